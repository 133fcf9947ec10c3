"""Fitting an edit to episodes that a colleague has changed since its author looked."""

from dataclasses import dataclass, field
from enum import Enum, auto

from hamlet.data.episodes.spans import Span


class Clash(Enum):
    # The two changed different things, and the episode takes both changes.
    MERGED = auto()
    # They changed the same thing, and both versions stand.
    BOTH_STAND = auto()
    # The colleague removed the episode, and the edit's version stands.
    RESTORED = auto()


@dataclass
class Fitted:
    removed: list[Span]
    added: list[Span]
    # The colleague's versions, which the edit must leave alone.
    spared: list[Span] = field(default_factory=list)
    clash: Clash | None = None


def fit_edit(removed: list[Span], added: list[Span], current: list[Span]) -> Fitted:
    """`removed` and `added` are paired in order if there are as many of each."""
    stale = [span for span in removed if span not in current]
    if not stale:
        return Fitted(removed, added)
    versions = {old: _later_versions(old, current, removed) for old in stale}
    if len(removed) == len(added):
        pairs = [
            _merge(old, new, versions[old]) if old in versions else (old, new)
            for old, new in zip(removed, added, strict=True)
        ]
        if merged := [pair for pair in pairs if pair] if all(pairs) else None:
            return Fitted([old for old, _ in merged], [new for _, new in merged], [], Clash.MERGED)
    spared = [span for spans in versions.values() for span in spans]
    clash = Clash.BOTH_STAND if spared else Clash.RESTORED
    new = [span for span in added if span not in current]
    return Fitted([span for span in removed if span in current], new, spared, clash)


def _later_versions(old: Span, current: list[Span], removed: list[Span]) -> list[Span]:
    """What has become of an episode: those of its class that overlap it, or else any within it."""
    near = [
        span
        for span in current
        if span.overlap(old) and span not in removed and (span.label is None) == (old.label is None)
    ]
    same_class = [span for span in near if span.label == old.label]
    return same_class or [span for span in near if old.covers_half_of(span)]


def _merge(old: Span, ours: Span, versions: list[Span]) -> tuple[Span, Span] | None:
    """The colleague's version and one with both changes, unless both changed the same thing."""
    if len(versions) != 1:
        return None
    (theirs,) = versions
    if any(len({*values}) == 3 for values in zip(old, ours, theirs, strict=True)):
        return None
    merged = Span(
        theirs.start if ours.start == old.start else ours.start,
        theirs.stop if ours.stop == old.stop else ours.stop,
        theirs.label if ours.label == old.label else ours.label,
    )
    return (theirs, merged) if merged.length > 0 else None
