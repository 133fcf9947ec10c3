"""Label files written on the spot, and recordings for them to label."""

from datetime import date, time

import numpy as np
import pytest
import xlsxwriter
from sqlalchemy import select

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files import LabelOptions, match_recordings, read_label_file
from hamlet.data.labels.importing import add_labels
from hamlet.data.labels.placement import Timeline, place_rows
from hamlet.data.recordings.operations import store_recording
from hamlet.data.recordings.tables import Recording
from hamlet.data.sequences.tables import Sequence
from hamlet.loop.rounds.moving import name_patient
from hamlet.platform.projects.patients import patient_for
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ

HEADER = "recording,patient,start,duration,label\n"
MORNING = Timeline("r", [(0, 240 * SFREQ)], date(2024, 3, 1), time(10))


def write(folder, content, name="labels.csv"):
    path = folder / name
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def write_workbook(folder, **sheets):
    """Each sheet is a list of rows. A cell is a value, or a value and its number format."""
    path = folder / "labels.xlsx"
    with xlsxwriter.Workbook(path) as workbook:
        for name, rows in sheets.items():
            sheet = workbook.add_worksheet(name)
            for line, row in enumerate(rows):
                for column, cell in enumerate(row):
                    value, shown = cell if isinstance(cell, tuple) else (cell, "General")
                    sheet.write(line, column, value, workbook.add_format({"num_format": shown}))
    return path


def read(path, classes=DEFAULT_CLASSES, **options):
    return read_label_file(path, classes, LabelOptions(**options))


def timed_labels(table):
    rows = (row for labels in table.recordings.values() for row in labels.rows)
    return [(*(round(seconds, 4) for seconds in row.elapsed), row.label) for row in rows]


def add_recording(session, project, name, seconds=64, patient=None):
    """Noise, cut into unlabelled sequences."""
    shape = (len(ELECTRODES), seconds * SFREQ)
    signal = np.random.default_rng(len(name)).normal(0, 20, shape).astype(np.float32)
    owner = patient_for(session, project, patient)
    recording = store_recording(session, project, owner, name, signal, ELECTRODES)
    add_labels(session, project, recording)
    return recording


def import_labels(session, project, *paths, **options):
    """Adds the files' rows and commits. Returns each recording's summary."""
    found = session.scalars(select(Recording).filter_by(project_id=project.id))
    recordings = {recording.name: recording for recording in found}
    tables = [read(path, project.classes, **options) for path in paths]
    summaries = {}
    for name, labels in match_recordings(tables, recordings).recordings.items():
        recording = recordings[name]
        warnings = name_patient(session, project, recording, labels.patient)
        summaries[name] = add_labels(
            session, project, recording, labels.rows, LabelOptions(**options)
        )
        summaries[name].warnings += warnings
    session.commit()
    return summaries


def sequences_of(session, recording):
    """Each sequence's label, by its start in seconds."""
    found = select(Sequence.start_sample, Sequence.label).filter_by(recording_id=recording.id)
    return {start / SFREQ: label for start, label in session.execute(found)}


def placed(path, timeline=MORNING, classes=DEFAULT_CLASSES, **options):
    """The start, duration and label of each row that labels the recording, and all warnings."""
    table = read(path, classes, **options)
    rows = [row for labels in table.recordings.values() for row in labels.rows]
    placement = place_rows(rows, timeline, 16 * SFREQ, options.get("times"))
    spans = [
        (own.start / SFREQ, (own.stop - own.start) / SFREQ, own.row.label) for own in placement.rows
    ]
    return spans, "\n".join(table.warnings + placement.warnings)


def refusal(path, **arguments):
    """The message with which `placed` refuses the file."""
    with pytest.raises(InvalidInputError) as caught:
        placed(path, **arguments)
    return str(caught.value)
