"""Labels or episodes as other EEG software reads them: a ZIP archive, a file a recording."""

import re
import zipfile
from collections.abc import Callable, Iterator
from itertools import chain, groupby
from operator import itemgetter
from typing import NamedTuple

from sqlalchemy import select
from sqlalchemy.orm import Session

from hamlet.data.episodes.seizures import seizure_class
from hamlet.data.labels.files.class_names import ClassNames
from hamlet.data.labels.files.formats.tuh import CSV_COLUMNS
from hamlet.data.recordings.tables import Recording
from hamlet.features.exports.formats.cells import number_text
from hamlet.features.exports.formats.sink import zip_stream
from hamlet.features.exports.formats.text import delimited_cell
from hamlet.features.exports.rows import Rows
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.tabular.formulas import escape

_TUH_CODES = ("seiz", "pled", "gped", "lrda", "grda", "bckg", "artf")
_UNSAFE_IN_FILE_NAMES = re.compile(r"[/\\\x00-\x1f]")
_TSV_QUOTES = re.compile(r'[\t"\r\n]')
_CSV_QUOTES = re.compile(r'[,"\r\n]')


class _Event(NamedTuple):
    start: float
    duration: float
    label: str


# From a recording's name and its events to a file's name and content.
_FileWriter = Callable[[str, list[_Event]], tuple[str, bytes]]


def write_bids(session: Session, rows: Rows) -> Iterator[bytes]:
    def file(recording: str, events: list[_Event]) -> tuple[str, bytes]:
        lines = ["onset\tduration\ttrial_type"] + [
            f"{number_text(start)}\t{number_text(duration)}\t{delimited_cell(label, _TSV_QUOTES)}"
            for start, duration, label in events
        ]
        return _events_file_name(recording), _joined(lines)

    return _archive(session, rows, file)


def write_szcore(session: Session, rows: Rows) -> Iterator[bytes]:
    """SzCORE knows seizures and background only. Hamlet's exports carry no dates."""
    codes, seconds = _binary_codes(rows, "sz"), _recording_seconds(session, rows)

    def file(recording: str, events: list[_Event]) -> tuple[str, bytes]:
        lines = ["onset\tduration\teventType\tconfidence\tchannels\tdateTime\trecordingDuration"]
        lines += [
            f"{number_text(start)}\t{number_text(duration)}\t{codes[label]}"
            f"\tn/a\tn/a\tn/a\t{number_text(seconds[recording])}"
            for start, duration, label in events
        ]
        return _events_file_name(recording), _joined(lines)

    return _archive(session, rows, file)


def write_edf(session: Session, rows: Rows) -> Iterator[bytes]:
    from edfio import Edf, EdfAnnotation

    def file(recording: str, events: list[_Event]) -> tuple[str, bytes]:
        edf = Edf([], annotations=[EdfAnnotation(*event) for event in events])
        # The suffix keeps it from overwriting the recording when both land in one folder.
        return f"{recording}_annotations.edf", edf.to_bytes()

    return _archive(session, rows, file)


def write_tuh_csv(session: Session, rows: Rows) -> Iterator[bytes]:
    return _write_tuh_table(session, rows, _tuh_codes(rows.project.class_names_ever), ".csv")


def write_tuh_csv_bi(session: Session, rows: Rows) -> Iterator[bytes]:
    """The seizure corpus's two-class form."""
    return _write_tuh_table(session, rows, _binary_codes(rows, "seiz"), ".csv_bi")


def _write_tuh_table(
    session: Session, rows: Rows, codes: dict[str, str], ending: str
) -> Iterator[bytes]:
    seconds = _recording_seconds(session, rows)

    def file(recording: str, events: list[_Event]) -> tuple[str, bytes]:
        # A comment cannot be quoted, so a name that could split into cells stays out of it.
        is_plain = re.fullmatch(r"\w[\w .-]*", recording)
        lines = [
            "# version = csv_v1.0.0",
            f"# bname = {recording if is_plain else ''}",
            f"# duration = {seconds[recording]:.4f} secs",
            "# montage_file = nedc_eas_default_montage.txt",
            "#",
            ",".join(CSV_COLUMNS),
        ]
        lines += [
            f"TERM,{start:.4f},{start + duration:.4f},"
            f"{delimited_cell(codes[label], _CSV_QUOTES)},1.0000"
            for start, duration, label in events
        ]
        return recording + ending, _joined(lines)

    return _archive(session, rows, file)


def write_tuh_tse(session: Session, rows: Rows) -> Iterator[bytes]:
    codes = _tuh_codes(rows.project.class_names_ever)

    def file(recording: str, events: list[_Event]) -> tuple[str, bytes]:
        lines = ["version = tse_v1.0.0", ""] + [
            f"{start:.4f} {start + duration:.4f} {escape(codes[label])} 1.0000"
            for start, duration, label in events
        ]
        return f"{recording}.tse", _joined(lines)

    return _archive(session, rows, file)


def _archive(session: Session, rows: Rows, write_file: _FileWriter) -> Iterator[bytes]:
    columns = list(rows.columns)
    recording_of = itemgetter(columns.index("recording"))
    event_of = itemgetter(*map(columns.index, _Event._fields))

    def files() -> Iterator[tuple[str, list[bytes]]]:
        all_rows = chain.from_iterable(rows.batches(session))
        for recording, its_rows in groupby(all_rows, key=recording_of):
            name, content = write_file(recording, [_Event(*event_of(row)) for row in its_rows])
            yield _UNSAFE_IN_FILE_NAMES.sub("_", name), [content]

    return zip_stream(files(), zipfile.ZIP_DEFLATED)


def _events_file_name(recording: str) -> str:
    stem = recording.removesuffix("_eeg") if recording.startswith("sub-") else recording
    return f"{stem}_events.tsv"


def _recording_seconds(session: Session, rows: Rows) -> dict[str, float]:
    lengths = select(Recording.name, Recording.n_samples).filter_by(project_id=rows.project.id)
    return {name: n_samples / SFREQ for name, n_samples in session.execute(lengths)}


def _binary_codes(rows: Rows, seizure_code: str) -> dict[str, str]:
    seizure = seizure_class(rows.project)
    return {
        name: seizure_code if name == seizure else "bckg" for name in rows.project.class_names_ever
    }


def _tuh_codes(classes: list[str]) -> dict[str, str]:
    """TUH's code for each class that has one and would be read back from it; else its name."""
    names = ClassNames(classes)
    return {
        name: next((code for code in _TUH_CODES if names.find(code) == name), name)
        for name in classes
    }


def _joined(lines: list[str]) -> bytes:
    return "".join(f"{line}\n" for line in lines).encode()
