"""Which reader opens which file."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from importlib import import_module
from pathlib import Path

from hamlet.eeg.readers.edf_header import is_edf
from hamlet.eeg.readers.limits import check_duration
from hamlet.eeg.readers.source import Source
from hamlet.errors import InvalidInputError

# Each names a module with `open_<name>(path, use_file_size)`. They are imported when needed,
# since MNE and Arrow are slow to load and EDF needs neither.
_READERS = {
    ".edf": "edf",
    ".bdf": "edf",
    ".rec": "edf",
    ".eeg": "nihon_kohden",
    ".lay": "persyst",
    ".vhdr": "brainvision",
    ".set": "eeglab",
    ".fif": "fif",
    ".parquet": "parquet",
}
_NIHON_KOHDEN_SIGNATURES = (b"EEG-", b"QI-4", b"DAE-")

# The files that a reader finds by itself, and the suffixes of the headers that they serve.
COMPANIONS = {
    ".dat": (".lay", ".vhdr"),
    ".eeg": (".vhdr",),
    ".vmrk": (".vhdr",),
    ".fdt": (".set",),
    ".21e": (".eeg",),
    ".pnt": (".eeg",),
    ".log": (".eeg",),
}
FORMATS_IN_WORDS = (
    "EDF, BDF, Nihon Kohden (.eeg), Persyst (.lay), BrainVision (.vhdr), EEGLAB (.set), FIF and "
    "Parquet"
)


def is_recording(path: Path) -> bool:
    """By the suffix and, where two formats share one, by the first bytes."""
    suffix = path.suffix.lower()
    if suffix not in (".eeg", ".rec"):
        return suffix in _READERS
    try:
        with path.open("rb") as file:
            first_bytes = file.read(8)
    except OSError:
        # Opening it as a recording reports the cause.
        return True
    if suffix == ".rec":
        return len(first_bytes) == 8 and is_edf(first_bytes)
    return first_bytes.startswith(_NIHON_KOHDEN_SIGNATURES)


@contextmanager
def open_source(path: Path, use_file_size: bool = False) -> Iterator[Source]:
    """Errors read on from the file's name, which the caller puts before them."""
    name = _READERS[path.suffix.lower()]
    reader: Callable[[Path, bool], AbstractContextManager[Source]] = getattr(
        import_module(f"hamlet.eeg.readers.{name}"), f"open_{name}"
    )
    with reader(path, use_file_size) as source:
        if not source.stretches:
            raise InvalidInputError("it holds no samples. Copy or export it again.")
        last = source.stretches[-1]
        check_duration(last.onset_second + last.duration_seconds)
        yield source
