"""Sorting files and folders into recordings and label files."""

import os
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.base.messages import counted, listed
from hamlet.data.labels.files import holds_labels, is_label_file
from hamlet.data.labels.files.naming import bids_entities, code_in_name, inherits, without_suffix
from hamlet.toolkit.eeg.readers.formats import (
    COMPANIONS,
    FORMATS_IN_WORDS,
    is_recording,
    recording_name,
)
from hamlet.toolkit.tabular.cells import name_key

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods", ".csv.gz", ".tsv.gz")
_BIDS_TABLES = ("participants", "sessions", "scans", "channels", "electrodes", "physio", "stim")
# They hold copies of the recordings, before or after processing.
_BIDS_SIDE_FOLDERS = {"derivatives", "sourcedata", "code", "stimuli"}
# TUH annotates a recording in several forms. The first of these that is there says the most.
_TUH_SUFFIXES = (".csv", ".tse", ".rec", ".csv_bi", ".tse_bi")


@dataclass
class Files:
    recordings: list[Path] = field(default_factory=list)
    labels: list[Path] = field(default_factory=list)
    # Those of `labels` that were named one by one, and so are no strays.
    named_labels: set[Path] = field(default_factory=set)
    # What cannot be imported, with the cause.
    refused: dict[Path, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def find_files(paths: Sequence[Path], label_paths: Sequence[Path] = ()) -> Files:
    """Sort what a command names.

    A folder gives its recordings and, unless label files are named, the BIDS, TUH or CHB-MIT
    annotations among them. Any other table in it is read only if it is named.
    """
    files = Files(named_labels=set(label_paths))
    in_folders: list[Path] = []
    for path in paths:
        if path.is_dir():
            in_folders += _walk(path)
        elif not path.exists():
            files.refused[path] = "there is no such file or folder."
        elif not _take_recording(files, path, is_named=True):
            _take_other(files, path)
    others = [path for path in in_folders if not _take_recording(files, path)]

    for path in label_paths:
        if not path.exists():
            raise InvalidInputError(f"{path}: there is no such file or folder.")
        files.labels += _label_files(_walk(path)) if path.is_dir() else [path]
    if not files.labels:
        _take_annotations(files, others)
    _warn_of_unknown(files, others)
    return _finish(files)


def find_uploaded_files(folder: Path) -> Files:
    """Sort an upload. Every table in it was chosen, so each is read as labels."""
    files = Files()
    others = [path for path in _walk(folder) if not _take_recording(files, path)]
    files.labels = _label_files(others)
    _warn_of_unknown(files, others)
    return _finish(files)


class AnnotatedRecordings:
    """Finds the recordings that an annotation file is named after."""

    def __init__(self, recordings: Sequence[Path]) -> None:
        self._recordings = recordings
        self._by_stem = defaultdict(list)
        for path in recordings:
            stem = without_suffix(recording_name(path))
            # CHB-MIT and Siena have one file for each patient.
            for key in {name_key(stem), name_key(code_in_name(stem) or stem)}:
                self._by_stem[key].append(path)

    def of(self, label_file: Path) -> list[Path]:
        stem = name_key(label_file.stem).removesuffix("-summary").removeprefix("seizures-list-")
        entities = bids_entities(label_file.name)
        return self._by_stem.get(without_suffix(stem)) or [
            path
            for path in self._recordings
            if inherits(recording_name(path), entities) and label_file.parent in path.parents
        ]


def _take_annotations(files: Files, others: list[Path]) -> None:
    """Nobody asked for these files, so only those named after a recording at hand are taken."""
    annotated = AnnotatedRecordings(files.recordings)
    unread = []
    for path in _label_files(others):
        if _is_annotation(path) and (not files.recordings or annotated.of(path)):
            files.labels.append(path)
        else:
            unread.append(path.name)
    if unread:
        files.warnings.append(f"Not read: {listed(unread)}. Name label files with --labels.")


def _warn_of_unknown(files: Files, others: list[Path]) -> None:
    """They may be recordings in another format, or data files that have lost their header."""
    known = {(path.parent, path.stem) for path in files.recordings}
    unknown = [
        path.name
        for path in others
        if (path.parent, path.stem) not in known
        and path.suffix.lower() not in ("", ".json", ".md")
        and not (_has_table_suffix(path) or _is_annotation(path))
    ]
    if unknown:
        files.warnings.append(
            f"Passed over {counted(len(unknown), 'file')} that Hamlet cannot read as a recording: "
            f"{listed(unknown)}."
        )


def _walk(folder: Path) -> Iterator[Path]:
    for parent, folders, names in os.walk(folder, onerror=_raise):
        skipped = _BIDS_SIDE_FOLDERS if "dataset_description.json" in names else set()
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in skipped)
        # Hidden files include the "._ward3.edf" that macOS leaves on shared drives.
        yield from (Path(parent, name) for name in sorted(names) if name[0] != ".")


def _raise(error: OSError) -> None:
    raise error


def _take_recording(files: Files, path: Path, is_named: bool = False) -> bool:
    """Take the file if it is a recording, or refuse it if it should be one and cannot be read."""
    if path.suffix.lower() in (".eeg", ".fdt") and not (is_recording(path) or _has_header(path)):
        files.refused[path] = _lacks_header(path)
    elif not is_recording(path, whatever_its_suffix=is_named):
        return False
    elif (as_text := path.name.encode(errors="replace").decode()) != path.name:
        files.refused[path.with_name(as_text)] = "its name is not UTF-8 text. Rename the file."
    elif not path.is_file():
        files.refused[path] = "it is no ordinary file, or a link to one that is not there."
    else:
        files.recordings.append(path)
    return True


def _take_other(files: Files, path: Path) -> None:
    is_companion = path.suffix.lower() in COMPANIONS
    if _is_annotation(path) or _has_table_suffix(path) or (not is_companion and holds_labels(path)):
        files.labels.append(path)
    elif not is_companion:
        files.refused[path] = (
            f"Hamlet does not know this kind of file. It reads {FORMATS_IN_WORDS}."
        )
    elif not _has_header(path):
        files.refused[path] = _lacks_header(path)


def _has_header(path: Path) -> bool:
    """A header may name a data file of another stem, so any header in the folder will do."""
    suffixes = COMPANIONS[path.suffix.lower()]
    return any(other.suffix.lower() in suffixes for other in path.parent.iterdir())


def _lacks_header(path: Path) -> str:
    headers = " or ".join(path.stem + suffix for suffix in COMPANIONS[path.suffix.lower()])
    cause = f"it cannot be read without its header. Put {headers} beside it, and import that."
    is_eeg = path.suffix.lower() == ".eeg"
    return f"it is no Nihon Kohden file, and as BrainVision data {cause}" if is_eeg else cause


def _is_annotation(path: Path) -> bool:
    return path.is_file() and is_label_file(path)


def _has_table_suffix(path: Path) -> bool:
    return path.name.lower().endswith(_TABLE_SUFFIXES)


def _is_table(path: Path) -> bool:
    """Whether it may be a table of labels that the user made."""
    is_bids = path.name.removesuffix(".gz").rpartition("_")[2].removesuffix(".tsv") in _BIDS_TABLES
    is_note = path.stem.upper().startswith(("README", "LICENSE", "CHANGES", "SHA256SUMS"))
    is_spreadsheet = _has_table_suffix(path) and not path.name.startswith("~$")
    if not is_spreadsheet or _is_annotation(path):
        return False
    # Sampled BIDS tables are gzipped, and far too long to look into.
    return not (is_bids or is_note) or (path.suffix != ".gz" and holds_labels(path))


def _label_files(paths: Iterable[Path]) -> list[Path]:
    paths = list(paths)
    return [*filter(_is_table, paths), *_one_form_each(filter(_is_annotation, paths))]


def _one_form_each(annotations: Iterable[Path]) -> list[Path]:
    def rank(path: Path) -> int:
        suffix = path.suffix.lower()
        return _TUH_SUFFIXES.index(suffix) if suffix in _TUH_SUFFIXES else len(_TUH_SUFFIXES)

    forms = defaultdict(list)
    for path in annotations:
        forms[path.parent, path.stem].append(path)
    return [min(paths, key=rank) for paths in forms.values()]


def _finish(files: Files) -> Files:
    files.labels = _distinct(files.labels)
    parts = _later_parts(files.recordings)
    files.recordings = [path for path in _distinct(files.recordings) if path not in parts]
    if not (files.recordings or files.labels or files.refused):
        nothing = f"Found no recording. Hamlet reads {FORMATS_IN_WORDS}."
        raise InvalidInputError(" ".join([nothing, *files.warnings]))
    return files


def _distinct(paths: list[Path]) -> list[Path]:
    return list({(path.parent.resolve(), path.name): path for path in paths}.values())


def _later_parts(recordings: list[Path]) -> set[Path]:
    """The files that continue a split FIF recording, and are none themselves."""
    candidates = [path for path in recordings if path.name.lower().endswith((".fif", ".fif.gz"))]
    parts: set[Path] = set()
    if len(candidates) > 1:
        from hamlet.toolkit.eeg.readers.fif import later_parts

        for path in candidates:
            # Opening the recording reports the cause.
            with suppress(InvalidInputError):
                parts.update(later_parts(path))
    return parts
