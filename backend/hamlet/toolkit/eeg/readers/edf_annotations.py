"""The time-stamped annotation lists of EDF+, which give each record's onset and people's notes."""

import re

from hamlet.toolkit.eeg.readers.fields import decode
from hamlet.toolkit.eeg.readers.source import Annotation

_SECONDS = rb"(?:\d{1,15}(?:[.,]\d*)?|[.,]\d+)"
_TIME_KEEPING = re.compile(rb"([+-]?%s)(?:\x15%s)?\x14\x14?" % (_SECONDS, _SECONDS))
_LIST = re.compile(rb"([+-]%s)(?:\x15(%s)?)?\x14" % (_SECONDS, _SECONDS))


def record_onset(raw: bytes) -> float | None:
    """Seconds after the header's start time, from the entry that opens each record."""
    match = _TIME_KEEPING.match(raw)
    return _seconds(match[1]) if match else None


def parse_annotations(raw: bytes, encoding: str | None = None) -> list[Annotation]:
    """Onsets count from the header's start time. What cannot be parsed is passed over."""
    annotations = []
    for entry in raw.rstrip(b"\0").split(b"\0"):
        head = _LIST.match(entry)
        # Nihon Kohden leaves out the NUL that ends the time-keeping entry, which has no text.
        if head and entry[head.end() :].startswith(b"\x14"):
            head = _LIST.match(entry, head.end() + 1) or head
        if head:
            onset, duration = _seconds(head[1]), _seconds(head[2] or b"0")
            texts = (decode(text, encoding).strip() for text in entry[head.end() :].split(b"\x14"))
            annotations += [Annotation(onset, duration, text) for text in texts if text]
    return annotations


def _seconds(raw: bytes) -> float:
    return float(raw.replace(b",", b"."))
