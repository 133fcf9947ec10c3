"""Working through hours of signal that are read only once, on all cores."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from sqlalchemy.orm import Session
from threadpoolctl import threadpool_limits

from hamlet.base.machine import allowance
from hamlet.data.recordings.signal_store import Span, read_spans
from hamlet.data.recordings.tables import Recording
from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.filters import LOW_PASS_MARGIN, low_pass
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet_worker.learning.encoders.inputs import prepare_inputs

# 64 windows of 16 s, or about 16 MB.
BATCH_SAMPLES = 204_800
# Filtered at once: enough to save the calls for short windows, and little enough for the cache.
_STRETCH_SAMPLES = 6400
# One thread reads and stores, and cannot keep more than these busy.
_MOST_THREADS = 4

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Stretches:
    """Unfiltered runs of adjacent windows, with the filter's margins. It needs no session."""

    signals: list[Signal]
    ch_names: Sequence[str]
    window_samples: int

    @classmethod
    def read(
        cls, session: Session, recording: Recording, starts: list[int], window_samples: int
    ) -> "Stretches":
        """The windows that begin at these samples, which rise."""
        runs: list[list[int]] = []
        for start in starts:
            if runs and runs[-1][1] == start and start - runs[-1][0] < _STRETCH_SAMPLES:
                runs[-1][1] += window_samples
            else:
                runs.append([start, start + window_samples])
        spans = [
            Span(recording, start - LOW_PASS_MARGIN, stop + LOW_PASS_MARGIN) for start, stop in runs
        ]
        return cls(read_spans(session, spans), recording.ch_names, window_samples)

    def inputs(self) -> NDArray[np.float16]:
        """What `read_inputs` gives for the same windows, but for rounding."""
        return prepare_inputs(np.concatenate([self._windows(signal) for signal in self.signals]))

    def _windows(self, signal: Signal) -> NDArray[np.float32]:
        bipolar = low_pass(to_bipolar(signal, self.ch_names))[:, LOW_PASS_MARGIN:-LOW_PASS_MARGIN]
        return bipolar.reshape(len(bipolar), -1, self.window_samples).swapaxes(0, 1)


def in_threads(
    work: Callable[[Item], Result], items: Iterable[Item]
) -> Generator[Result, None, None]:
    """Like `map`. `items` is advanced in the caller's thread, and only a few steps ahead."""
    n_threads = min(allowance().cores, _MOST_THREADS)
    under_way: deque[Future[Result]] = deque()
    with _libraries_on_one_thread(), ThreadPoolExecutor(n_threads) as pool:
        for item in items:
            under_way.append(pool.submit(work, item))
            if len(under_way) > n_threads:
                yield under_way.popleft().result()
        while under_way:
            yield under_way.popleft().result()


@contextmanager
def _libraries_on_one_thread() -> Iterator[None]:
    """Their own threads would spin while they wait, and take the cores from ours."""
    before = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        with threadpool_limits(1, "blas"):
            yield
    finally:
        torch.set_num_threads(before)
