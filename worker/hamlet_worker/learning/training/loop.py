"""The one training loop, which every model, head and baseline goes through."""

import copy
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple, Protocol
from zlib import crc32

import numpy as np
import torch
from torch import Tensor, nn

from hamlet.base.errors import HamletError
from hamlet.loop.rounds.report_schemas import ChannelCurve, CurvePoint
from hamlet.toolkit.stats.arrays import Floats, Integers
from hamlet_worker.device import chosen_device
from hamlet_worker.learning.training.progress import OnStep

_WARM_UP_SHARE = 0.1
_LARGEST_GRADIENT = 5.0
_WEIGHT_DECAY = 0.01
_ROWS_AT_ONCE = 64


class DivergedError(HamletError):
    def __init__(self) -> None:
        super().__init__(
            "Training diverged: the model's numbers are no longer finite. Nothing was changed. "
            "Run the round again with another --seed, or with --start starter."
        )


class Validation(NamedTuple):
    loss: float
    accuracy: float | None


class Curve(NamedTuple):
    points: list[CurvePoint]
    kept_epoch: int
    channels: Sequence[ChannelCurve] = ()


class Stopper(Protocol):
    """Picks the checkpoint in place of validation, and can end training early."""

    @property
    def finished(self) -> bool: ...

    def after_step(self) -> None: ...

    def after_epoch(self) -> bool:
        """Whether this epoch is better than the checkpoint."""


@dataclass(frozen=True)
class Lesson:
    """What to train, on which rows, and how to tell that it went well."""

    # What a checkpoint holds.
    module: nn.Module
    # The parts of it that learn, each with its peak learning rate.
    rates: dict[nn.Module, float]
    rows: Integers
    # (len(rows),) How often each is drawn, in proportion.
    weights: Floats
    loss: Callable[[Integers], Tensor]
    validate: Callable[[], Validation] | None
    epochs: int
    batch_size: int = 32


def train(lesson: Lesson, on_step: OnStep, stopper: Stopper | None = None) -> Curve:
    """Train, and keep the `stopper`'s epoch, that of least validation loss, or else the last."""
    batch_size = min(lesson.batch_size, len(lesson.rows))
    steps = math.ceil(len(lesson.rows) / batch_size)
    groups = [{"params": part.parameters(), "lr": rate} for part, rate in lesson.rates.items()]
    optimiser = torch.optim.AdamW(groups, weight_decay=_WEIGHT_DECAY, fused=True)
    parameters = [parameter for part in lesson.rates for parameter in part.parameters()]

    points: list[CurvePoint] = []
    least_loss, kept_epoch, checkpoint = math.inf, lesson.epochs, None
    for epoch in range(1, lesson.epochs + 1):
        lesson.module.train()
        drawn = lesson.rows[_draw(lesson.weights, steps * batch_size)]
        total = 0.0
        for step, rows in enumerate(drawn.reshape(steps, batch_size), (epoch - 1) * steps):
            done = (step + 0.5) / (steps * lesson.epochs)
            on_step(done, epoch, lesson.epochs)
            for group, rate in zip(optimiser.param_groups, lesson.rates.values(), strict=True):
                group["lr"] = rate * _schedule(done)
            total += _step(optimiser, parameters, lesson.loss(rows))
            if stopper:
                stopper.after_step()
        lesson.module.eval()
        with torch.no_grad():
            result = lesson.validate() if lesson.validate else None
        points.append(_point(epoch, total / steps, result))
        loss = result.loss if result else math.inf
        if stopper.after_epoch() if stopper else loss < least_loss:
            least_loss, kept_epoch = loss, epoch
            checkpoint = copy.deepcopy(lesson.module.state_dict())
        if stopper and stopper.finished:
            break
    if checkpoint:
        lesson.module.load_state_dict(checkpoint)
    return Curve(points, kept_epoch)


def _step(optimiser: torch.optim.Optimizer, parameters: list[nn.Parameter], loss: Tensor) -> float:
    optimiser.zero_grad()
    torch.autograd.backward(loss)
    gradient = nn.utils.clip_grad_norm_(parameters, _LARGEST_GRADIENT, foreach=True)
    if not torch.isfinite(loss + gradient):
        raise DivergedError
    optimiser.step()
    return loss.item()


def _point(epoch: int, loss: float, result: Validation | None) -> CurvePoint:
    if result and not math.isfinite(result.loss):
        raise DivergedError
    return CurvePoint(
        epoch=epoch,
        loss=loss,
        validation_loss=result.loss if result else None,
        validation_accuracy=result.accuracy if result else None,
    )


def _schedule(done: float) -> float:
    """A short warm-up, then half a cosine."""
    return min(done / _WARM_UP_SHARE, 1.0) * (1 + math.cos(math.pi * done)) / 2


def _draw(weights: Floats, count: int) -> Integers:
    """Shuffled positions, each as often as its weight asks for, give or take one."""
    order = torch.randperm(len(weights)).numpy()
    marks = (np.arange(count) + torch.rand(()).item()) * weights.sum() / count
    found = np.searchsorted(np.cumsum(weights[order]), marks).clip(max=len(weights) - 1)
    return np.asarray(order[found][torch.randperm(count).numpy()])


@torch.no_grad()
def in_batches(compute: Callable[[Integers], Tensor], rows: Integers) -> Tensor:
    """Apply `compute` to a few of the `rows` at a time, so that memory stays flat."""
    starts = range(0, len(rows), _ROWS_AT_ONCE)
    return torch.cat([compute(rows[start : start + _ROWS_AT_ONCE]) for start in starts])


@contextmanager
def seeded(seed: int, name: str) -> Iterator[None]:
    """Give the model called `name` its own random numbers, whatever was fitted before it."""
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(crc32(f"{seed} {name}".encode()))
        yield


def best_device() -> torch.device:
    return torch.device(chosen_device().name)
