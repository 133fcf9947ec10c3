"""Which format a file has, and which module opens it. Its content counts for more than its name."""

import gzip
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers.compressed import is_gzipped
from hamlet.toolkit.eeg.readers.edf_header import holds_only_annotations, is_edf
from hamlet.toolkit.eeg.readers.limits import check_duration
from hamlet.toolkit.eeg.readers.source import ReadOptions, Source

# A file with one of these is taken for a recording even if it is damaged, and then refused.
_SUFFIXES = (".edf", ".bdf", ".lay", ".vhdr", ".set", ".fif", ".parquet")
# Other formats use these too, and some recorders write none.
_SHARED_SUFFIXES = (".rec", ".eeg", ".gz", "")
_NIHON_KOHDEN_SIGNATURES = (b"EEG-", b"QI-4", b"DAE-")
# The tag that identifies a FIF file: its kind, its type and its size.
_FIF_SIGNATURE = bytes.fromhex("000000640000001f00000014")
_HEAD_BYTES = 1024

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


def recording_name(path: Path) -> str:
    """The file's name without its extension, of which ".fif.gz" is one."""
    return Path(path.stem).stem if path.suffix.lower() == ".gz" else path.stem


def is_recording(path: Path, whatever_its_suffix: bool = False) -> bool:
    """By default a suffix such as .bak rules a file out, so that a folder gives no copies."""
    suffix = path.suffix.lower()
    if suffix not in (*_SUFFIXES, *_SHARED_SUFFIXES) and not whatever_its_suffix:
        return False
    if not path.is_file():
        return suffix in (*_SUFFIXES, ".rec", ".eeg")
    try:
        head = _read_head(path)
    except OSError:
        # Opening it as a recording reports the cause.
        return bool(suffix)
    if holds_only_annotations(head):
        return False
    return suffix in _SUFFIXES or _usual_suffix(path, head) is not None


@contextmanager
def open_source(path: Path, options: ReadOptions | None = None) -> Iterator[Source]:
    """Opens a recording of any format. The caller puts the file's name before an error's text."""
    suffix = _usual_suffix(path, _read_head(path)) or path.suffix.lower()
    with _opener_for(suffix)(path, options or ReadOptions()) as source:
        if not source.stretches:
            raise InvalidInputError("it holds no samples. Copy or export it again.")
        last = source.stretches[-1]
        check_duration(last.onset_second + last.duration_seconds)
        yield source


def _read_head(path: Path) -> bytes:
    try:
        with gzip.open(path) if is_gzipped(path) else path.open("rb") as file:
            return file.read(_HEAD_BYTES)
    except (gzip.BadGzipFile, zlib.error, EOFError):
        return b""


def _usual_suffix(path: Path, head: bytes) -> str | None:
    """That of the format with which the file begins, for the formats that have a signature."""
    if head.startswith(_FIF_SIGNATURE):
        return ".fif"
    # The version is only a zero and blanks, which a file of samples may begin with too.
    if is_edf(head) and head[252:256].strip(b" \0").isdigit():
        return ".edf"
    # The companions of a Nihon Kohden file begin as it does.
    if head.startswith(_NIHON_KOHDEN_SIGNATURES) and path.suffix.lower() in (".eeg", *_SUFFIXES):
        return ".eeg"
    return None


def _opener_for(suffix: str) -> Callable[[Path, ReadOptions], AbstractContextManager[Source]]:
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
