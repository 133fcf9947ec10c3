"""What the names of files say about recordings and patients."""

import re

from hamlet.toolkit.tabular.cells import name_key

EXTENSION = re.compile(
    r"(\.(edf|bdf|eeg|lay|dat|vhdr|set|fif|parquet|rec|csv|csv_bi|tse|tse_bi|tsv|txt|xlsx?|gz))+$",
    re.IGNORECASE,
)
# What BIDS, MNE, EDFbrowser and people add to a recording's name.
_SUFFIX = re.compile(
    r"([_-](eeg|raw))?([_. -](events?|annotations?|annots?|labels?|markers?|notes))?$",
    re.IGNORECASE,
)
# The naming schemes of BIDS, TUH, TUEV's training and evaluation sets, CHB-MIT and Siena.
_PATIENTS = (
    re.compile(r"(sub-[a-zA-Z0-9]+)_"),
    re.compile(r"([a-z0-9]{8})_s\d{3}_t\d{3}"),
    re.compile(r"(000\d{5}|aaa[a-z]{5})_0000\d{4}(?!\w)"),
    re.compile(r"(?:bckg|gped|pled|spsw|eyem|artf)_(\d{3})_a_"),
    re.compile(r"(chb\d\d)[a-z]?_\d"),
    re.compile(r"(PN\d\d)-\d"),
)
# CHB-MIT recorded its first patient again, a year and a half later.
_SAME_PATIENT = {"chb21": "chb01"}
_BIDS_EVENTS = re.compile(r"((?:(?:sub|ses|task|acq|run)-[a-zA-Z0-9+]+_)+)events\.tsv")


def split_folder(name: str) -> tuple[str, str]:
    folder, _, file_name = name.replace("\\", "/").rpartition("/")
    return folder, file_name


def without_extension(name: str) -> str:
    """In the form in which names are compared, and without any folder."""
    return name_key(EXTENSION.sub("", name_key(split_folder(name)[1])))


def without_suffix(name: str) -> str:
    """Gives "ward3" for "ward3_eeg" and for "ward3_annotations"."""
    return _SUFFIX.sub("", name, count=1)


def code_in_name(name: str) -> str | None:
    """The code with which a public data set begins the names of a patient's files."""
    return next((match[1] for scheme in _PATIENTS if (match := scheme.match(name))), None)


def patient_in_name(name: str) -> str | None:
    code = code_in_name(name)
    return _SAME_PATIENT.get(code, code) if code else None


def bids_entities(events_file_name: str) -> frozenset[str]:
    """Such as "sub-01" and "task-icu". Empty for a file that is no BIDS events file."""
    match = _BIDS_EVENTS.fullmatch(events_file_name)
    return frozenset(match[1].split("_")[:-1] if match else ())


def inherits(recording_name: str, entities: frozenset[str]) -> bool:
    """In BIDS, an events file also serves the recordings whose names only add to its own."""
    return (
        bool(entities)
        and recording_name.startswith("sub-")
        and entities <= {*recording_name.split("_")}
    )
