"""Working through batches on all cores, with a thread for each batch."""

from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from typing import TypeVar

import torch
from threadpoolctl import threadpool_limits

from hamlet.base.machine import allowance

# One thread reads and stores, and cannot keep more than these busy.
_MOST_THREADS = 4

Item = TypeVar("Item")
Result = TypeVar("Result")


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
