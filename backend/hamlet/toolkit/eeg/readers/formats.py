"""Which reader opens which file."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers.edf_header import is_edf
from hamlet.toolkit.eeg.readers.limits import check_duration
from hamlet.toolkit.eeg.readers.source import Source

_SUFFIXES = (".edf", ".bdf", ".rec", ".eeg", ".lay", ".vhdr", ".set", ".fif", ".parquet")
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
        return suffix in _SUFFIXES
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
    with _reader_for(path.suffix.lower())(path, use_file_size) as source:
        if not source.stretches:
            raise InvalidInputError("it holds no samples. Copy or export it again.")
        last = source.stretches[-1]
        check_duration(last.onset_second + last.duration_seconds)
        yield source


def _reader_for(suffix: str) -> Callable[[Path, bool], AbstractContextManager[Source]]:
    """Imported when needed, since MNE and Arrow are slow to load and EDF needs neither."""
    match suffix:
        case ".eeg":
            from hamlet.toolkit.eeg.readers.nihon_kohden import open_nihon_kohden

            return open_nihon_kohden
        case ".lay":
            from hamlet.toolkit.eeg.readers.persyst import open_persyst

            return open_persyst
        case ".vhdr":
            from hamlet.toolkit.eeg.readers.brainvision import open_brainvision

            return open_brainvision
        case ".set":
            from hamlet.toolkit.eeg.readers.eeglab import open_eeglab

            return open_eeglab
        case ".fif":
            from hamlet.toolkit.eeg.readers.fif import open_fif

            return open_fif
        case ".parquet":
            from hamlet.toolkit.eeg.readers.parquet import open_parquet

            return open_parquet
        case _:
            from hamlet.toolkit.eeg.readers.edf import open_edf

            return open_edf
