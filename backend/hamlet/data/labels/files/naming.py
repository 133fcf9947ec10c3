"""What the names of files say about recordings and patients."""

import re
import unicodedata

_EXTENSION = re.compile(
    r"\.(edf|bdf|eeg|lay|dat|vhdr|set|fif|fif\.gz|parquet|rec|csv|csv_bi|tse|tse_bi|tsv|xlsx)$"
)
_BIDS_SUFFIX = re.compile(r"(_eeg)?(_events|_annotations)?$")
# BIDS, TUH and CHB-MIT.
_PATIENT = re.compile(r"sub-[a-zA-Z0-9]+(?=_)|[a-z0-9]{8}(?=_s\d{3}_t\d{3})|chb\d\d(?=[a-z]?_\d)")


def split_folder(name: str) -> tuple[str, str]:
    folder, _, file_name = name.replace("\\", "/").rpartition("/")
    return folder, file_name


def folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).strip().casefold()


def without_extension(name: str) -> str:
    return _EXTENSION.sub("", folded(split_folder(name)[1]))


def without_bids_suffix(name: str) -> str:
    return _BIDS_SUFFIX.sub("", name)


def patient_in_name(name: str) -> str | None:
    """The patient, where a public data set's naming scheme gives one."""
    match = _PATIENT.match(name)
    return match[0] if match else None
