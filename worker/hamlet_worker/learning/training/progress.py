"""Telling how far the work is, from deep inside it."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

# Called with the fraction that is done, the epoch and the number of epochs.
OnStep = Callable[[float, int, int], None]


class Progress(NamedTuple):
    """A stretch of the whole work. `report(stage, fraction, epoch, epochs)` raises to cancel."""

    report: Callable[[str, float, int | None, int | None], None]
    start: float = 0.0
    stop: float = 1.0

    def part(self, start: float, stop: float) -> "Progress":
        return Progress(self.report, self._overall(start), self._overall(stop))

    def split(self, *costs: float) -> list["Progress"]:
        """Stretches in a row, each as long as its cost asks for."""
        marks = [sum(costs[:index]) / sum(costs) for index in range(len(costs) + 1)]
        return list(map(self.part, marks, marks[1:]))

    def at(
        self, stage: str, fraction: float = 0.0, epoch: int | None = None, epochs: int | None = None
    ) -> None:
        self.report(stage, self._overall(fraction), epoch, epochs)

    def steps(self, stage: str) -> OnStep:
        return partial(self.at, stage)

    def _overall(self, fraction: float) -> float:
        return self.start + fraction * (self.stop - self.start)


SILENT = Progress(lambda *_: None)
