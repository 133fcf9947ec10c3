"""Whether a range can be an episode of a recording, and if not, why."""

from itertools import pairwise

from hamlet.base.errors import InvalidInputError
from hamlet.data.episodes.spans import Span
from hamlet.data.episodes.windows import Windows
from hamlet.toolkit.eeg.electrodes import SFREQ


def check_range(span: Span, replaced: list[Span], windows: Windows) -> None:
    """`replaced` are the episodes that it takes the place of; an imported one may span a gap."""
    timeline = windows.timeline
    named = f"The range from {clock(span.start)} to {clock(span.stop)}"
    if span.length <= 0:
        raise InvalidInputError(f"{named} has no length. Put its end after its onset.")
    if span.start < 0:
        raise InvalidInputError(f"{named} starts before the recording does. Start it at 0:00:00.")
    if span.stop > timeline.n_samples:
        raise InvalidInputError(
            f"{named} runs past the end of the recording at {clock(timeline.n_samples)}."
            " End it there at the latest."
        )
    new_parts = span.without(replaced)
    for (_, stop), (start, _) in pairwise([(0, 0), *timeline.stretches]):
        if any(part.overlap(Span(stop, start)) for part in new_parts):
            raise InvalidInputError(
                f"{named} runs over a gap with no signal, from {clock(stop)} to {clock(start)}."
                " Mark each side of the gap by itself."
            )
    if span.label is not None and not windows.by_rule(span):
        raise InvalidInputError(
            f"{named} lies in a stretch of signal with no whole window of"
            f" {windows.length / SFREQ:g} s, so it cannot be labelled."
        )


def clock(sample: int) -> str:
    """A time in a recording as h:mm:ss, with a fraction of a second if there is one."""
    seconds, rest = divmod(abs(sample), SFREQ)
    fraction = f"{rest / SFREQ:.3f}".strip("0") if rest else ""
    sign = "-" if sample < 0 else ""
    return f"{sign}{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}{fraction}"
