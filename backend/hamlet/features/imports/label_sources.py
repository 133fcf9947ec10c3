"""Reading an import's label files, and sorting their rows by recording."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path

from sqlalchemy.orm import Session

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import listed, quoted
from hamlet.data.labels.files import (
    LabelOptions,
    RecordingLabels,
    UnknownLabelsError,
    is_label_file,
    is_stray,
    match_recordings,
    read_label_file,
)
from hamlet.data.labels.files.problems import LabelFileError
from hamlet.data.labels.files.readings import FileReading, LeftOut, RowsReading, add_left_out
from hamlet.data.labels.files.tables.columns import refuse_absent_choices
from hamlet.features.imports.discovery import AnnotatedRecordings, Files
from hamlet.features.imports.people import settle_people
from hamlet.features.imports.reports import RecordingReport
from hamlet.platform.projects.tables import Project
from hamlet.toolkit.eeg.readers.formats import recording_name


@dataclass
class Labels:
    by_recording: dict[str, RecordingLabels] = field(default_factory=dict)
    # The recordings whose labels are in doubt, and the label files that are left out, with the
    # whole message.
    refused: dict[Path, str] = field(default_factory=dict)
    # Why nothing at all may go in.
    fatal_errors: list[str] = field(default_factory=list)
    unknown: Counter[str] = field(default_factory=Counter)
    readings: list[FileReading] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def readings_after(self, reports: Iterable[RecordingReport]) -> list[FileReading]:
        """How each file was read, with what its recordings then settled and left out."""
        readings = [reading.model_copy(deep=True) for reading in self.readings]
        by_file = {reading.file: reading for reading in readings}
        for report in reports:
            placed = report.labels.rows if report.labels else self._all_left_out(report.name)
            for file_name, how in placed.times.items():
                if file_name in by_file and how not in by_file[file_name].times:
                    by_file[file_name].times.append(how)
            for left_out in placed.left_out:
                if left_out.file in by_file:
                    add_left_out(by_file[left_out.file], left_out)
        return readings

    def _all_left_out(self, name: str) -> RowsReading:
        left_out = LeftOut()
        for row in self.by_recording.get(name, RecordingLabels()).rows:
            left_out.add(row.file_name, row.line, "the recording was refused")
        return RowsReading(left_out=left_out.report())


def read_labels(
    session: Session,
    files: Files,
    project: Project,
    known_names: Collection[str],
    options: LabelOptions,
) -> Labels:
    """A broken table stops the import, since any recording may have rows in it.

    A broken BIDS, TUH or CHB-MIT annotation file holds back only the recordings that it is for.
    """
    labels = Labels()
    tables = []
    for path in files.labels:
        try:
            tables.append(read_label_file(path, project.classes, options))
            labels.warnings += tables[-1].warnings
            labels.readings.append(tables[-1].reading)
        except InvalidInputError as error:
            is_unasked = files.recordings and path not in files.named_labels
            if is_unasked and is_stray(path, project.classes, options):
                labels.refused[path] = f"Left out, as it is no table of labels. {error}"
            else:
                _note_failure(labels, files, path, error)
    try:
        if names := [column.name for reading in labels.readings for column in reading.columns]:
            refuse_absent_choices(options.columns, names)
    except InvalidInputError as error:
        labels.fatal_errors.append(str(error))
    if not labels.fatal_errors:
        new_names = [recording_name(path) for path in (*files.recordings, *files.refused)]
        try:
            matched = match_recordings(tables, known_names, new_names)
            labels.by_recording = matched.recordings
            labels.warnings += matched.warnings + settle_people(
                session, project, matched.recordings
            )
        except InvalidInputError as error:
            labels.fatal_errors.append(str(error))
    _refuse_namesakes(labels, files)
    return labels


def _note_failure(labels: Labels, files: Files, path: Path, error: InvalidInputError) -> None:
    if isinstance(error, UnknownLabelsError):
        labels.unknown.update(error.counts)
    if isinstance(error, LabelFileError) and error.reading:
        labels.readings.append(error.reading)
    annotated = AnnotatedRecordings(files.recordings).of(path)
    # A file that is named after no recording may be meant for the only one.
    if not is_label_file(path) or (not annotated and len(files.recordings) == 1):
        labels.fatal_errors.append(str(error))
    elif not annotated:
        labels.refused[path] = str(error)
    for recording in annotated:
        labels.refused[recording] = f"{recording.name}: its labels cannot be read. {error}"


def _refuse_namesakes(labels: Labels, files: Files) -> None:
    """Labels go by name, so with two files of one name they could land on the wrong signal."""
    by_name = defaultdict(list)
    for path in files.recordings:
        by_name[recording_name(path)].append(path)
    for name, paths in by_name.items():
        if len(paths) > 1 and name in labels.by_recording:
            candidates = listed([f"{path.parent.name}/{path.name}" for path in paths])
            for path in paths:
                labels.refused[path] = (
                    f"{path.name}: the labels for {quoted(name)} could be for any of {candidates}. "
                    "Give the files different names."
                )
