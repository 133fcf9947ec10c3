"""What a column's name says: what the column holds, and in which unit."""

import re
from functools import lru_cache

from hamlet.data.labels.files.times.moments import UNIT_SECONDS
from hamlet.toolkit.tabular import column_key
from hamlet.toolkit.tabular.cells import visible

# In HMS this starts an excerpt of 50 s, and the votes are about its middle 10 s.
HMS_OFFSET = "eeg_label_offset_seconds"

_CLOCK_FORMS = {"hms", "hmmss", "hhmmss", "clock"}
_TWO_PART_FORMS = {"mmss": "m:ss", "mss": "m:ss", "hhmm": "h:mm", "hmm": "h:mm"}
_UNIT_WORDS = {*UNIT_SECONDS, *_CLOCK_FORMS, *_TWO_PART_FORMS}
_SAMPLE_WORDS = {"sample", "samples", "idx", "index", "frame", "frames", "latency"}
# "start_epoch" is an epoch's number, but "epoch_start" and "start of epoch" are times.
_EPOCH_NUMBER = re.compile(r"(?<!of)(?<!the)(?<=.)(epoch|page)s?(no|nr|num|number)?$")
# The units whose length a table does not give.
COUNTED_UNITS = ("samples", "epochs")
_TIME_ROLES = ("start", "duration", "end")

# The usual names for each role, the most telling first. Those of times may end in a unit.
_USUAL = {
    "recording": "recording, recording name, recording id, eeg id, file, file name, file path,"
    " edf, edf file, eeg file, record, path",
    "patient": "patient, patient id, patient code, subject, subject id, participant id",
    "label": "label, class, expert consensus, event type, trial type, pattern, annotation, event,"
    " labels, description",
    "rater": "rater, rater id, annotator, expert, reviewer, reader, scorer",
    "start": f"{HMS_OFFSET}, start, onset, start time, onset time, begin, begin time",
    "duration": "duration, dur, length",
    "end": "end, stop, end time, stop time, offset",
    "date": "date, start date, onset date",
    "end-date": "end date, stop date, offset date",
    "origin": "orig time, origin, time origin, meas date",
    "segment": "segment, sequence",
    "sequence": "sequence",
}
_USUAL_KEYS = {
    role: {
        column_key(name) + unit: rank
        for rank, name in enumerate(names.split(","))
        for unit in ("", "inseconds", *_UNIT_WORDS)
        if role in _TIME_ROLES or not unit
    }
    for role, names in _USUAL.items()
}

# Any other name fits a role if it has one of the first words, and besides only the second.
_ID = "id code no nr num number"
_EVENT = "of the seizure sz event episode pattern label annotation segment window epoch"
_WHEN = f"{_EVENT} time times datetime timestamp t ts at in elapsed rel relative"
_RATERS = "rater annotator reviewer scorer reader expert labeler labeller grader observer coder"
_PHRASES = {
    "recording": ("recording file filename edf eeg clip", f"{_ID} name path"),
    "patient": ("patient pt pat subject subj sub participant", _ID),
    "label": ("label class pattern annotation event category type title text marker", "name eeg"),
    "rater": (
        f"{_RATERS} rated annotated reviewed scored labeled labelled marked read",
        f"{_ID} name initials by eeg",
    ),
    "start": ("start onset begin beginning from", _WHEN),
    "duration": ("duration dur length len", _WHEN),
    "end": ("end stop offset finish to until", _WHEN),
    "date": ("date datum fecha", f"{_EVENT} start onset"),
    "end-date": ("end stop offset", f"{_EVENT} date"),
    "segment": ("segment sequence seg item epoch window clip", f"{_ID} index"),
    "sequence": ("sequence", "id"),
}
# Words that make an ignored column worth a warning, unless it describes a person.
_HINTS = {
    "rater": f"{_RATERS} raters by author user username initials neurologist neurophysiologist"
    " epileptologist physician doctor dr clinician technician technologist tech judge befunder",
    "patient": "patient pt pat subject subj sub participant mrn pid case person record study"
    " paciente paziente",
    "date": "date datum fecha day",
}
_DESCRIPTIONS = (
    "age sex gender weight birth dob born diagnosis state status comment comments note notes"
    " confidence count votes type duration length"
)
# Such as "hh:mm" or "min:sec", in which R and MATLAB turn the colon into a dot or an underscore.
_CLOCK_PARTS = re.compile(
    r"(?<![a-z])(?P<hours>(?:hh?|hrs?|hours?)[:._ ])?(?:mm?|mins?|minutes?)"
    r"(?P<seconds>[:._ ](?:ss?|secs?|seconds?))?(?![a-z])"
)
_DATE_ORDER = re.compile(r"(d+|m+|y+)[./-](d+|m+)[./-](d+|y+)")


def usual_rank(role: str, name: str) -> int | None:
    """The position of a name among the role's usual ones, if it is one of them."""
    return _USUAL_KEYS[role].get(column_key(name))


def fits(role: str, name: str) -> bool:
    """Whether a name that is none of the usual ones says the role, as "Rater Name" does."""
    stems, fillers = (set(text.split()) for text in _PHRASES.get(role, ("", "")))
    own = _words(name) - (_UNIT_WORDS if role in _TIME_ROLES else set())
    own -= {"date"} if role in _TIME_ROLES and "time" in own else set()
    if role == "end-date" and "date" not in own:
        return False
    return bool(own & stems) and own <= stems | fillers


def is_bare_time(name: str) -> bool:
    """Such as "Time", which is a start only in a table that has no other."""
    own = _words(name) - _UNIT_WORDS - {*_EVENT.split(), "date", "day", "elapsed", "in"}
    return bool(own) and own <= {"time", "datetime", "timestamp"}


def hints_at(role: str, name: str) -> bool:
    own = _words(name)
    glued = {re.sub("(id|name)$", "", word) for word in own}
    return bool((own | glued) & {*_HINTS[role].split()}) and not is_description(name)


def is_description(name: str) -> bool:
    return not _words(name).isdisjoint(_DESCRIPTIONS.split())


def is_known(name: str) -> bool:
    roles = (role for role in _USUAL if usual_rank(role, name) is not None or fits(role, name))
    return any(roles) or is_bare_time(name)


def unit_of(name: str) -> str | None:
    """A key of UNIT_SECONDS, "m:ss", "h:mm", "h:mm:ss" or one of COUNTED_UNITS."""
    own = set(_words(name))
    # The unit may be glued on, as in "startms".
    for role in _TIME_ROLES if len(own) == 1 else ():
        if (rank := usual_rank(role, name)) is not None:
            own = {column_key(name).removeprefix(column_key(_USUAL[role].split(",")[rank]))}
    if own & _SAMPLE_WORDS and not own & _UNIT_WORDS:
        return "samples"
    for word in sorted(own & _UNIT_WORDS, key=len, reverse=True):
        return "h:mm:ss" if word in _CLOCK_FORMS else _TWO_PART_FORMS.get(word, word)
    return "epochs" if _EPOCH_NUMBER.search(column_key(name)) else None


def unit_seconds(name: str) -> float | None:
    """60 for "Duration (min)". None if the name gives no such unit."""
    return UNIT_SECONDS.get(unit_of(name) or "")


def holds_units(name: str) -> bool:
    """Such as "duration_unit", whose cells say what another column's numbers count."""
    own = _words(name) - {"time", "onset", *_TIME_ROLES, *_EVENT.split()}
    return own in ({"unit"}, {"units"})


def date_order_of(name: str) -> str | None:
    """Gives "dmy" for "Date (dd/mm/yyyy)"."""
    match = _DATE_ORDER.search(name.casefold())
    return "".join(part[0] for part in match.groups()) if match else None


@lru_cache(maxsize=4096)
def _words(name: str) -> frozenset[str]:
    """Gives "start", "time" and "mmss" for "StartTime (mm:ss)"."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", visible(name)).casefold()
    text = _CLOCK_PARTS.sub(_as_one_word, _DATE_ORDER.sub(" ", text))
    text = re.sub(r"(?<=ss)[.,]\w+", "", text)
    return frozenset(re.findall(r"[^\W\d_]+|\d+", text))


def _as_one_word(parts: re.Match[str]) -> str:
    hours, seconds = "h" * bool(parts["hours"]), "ss" * bool(parts["seconds"])
    return f"{hours}mm{seconds}" if hours or seconds else parts[0]
