"""What share of one core's matrix-multiply peak does training the default encoder reach?

    python -m benchmarks.arithmetic

Only the operations of matrix products and convolutions are counted, but all of a step is timed.
"""

import time

import numpy as np
import torch
from torch.utils.flop_counter import FlopCounterMode

from benchmarks.encoders import ours, windows_per_second
from benchmarks.round_speed import describe_processor
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.cohort import simulate_cohort
from hamlet_worker.learning.encoders.inputs import prepare_inputs
from hamlet_worker.learning.training.precision import fast_precision

_SIDE = 2048


def peak_operations_per_second() -> float:
    """The best of ten large products, in the precision that training uses."""
    square = torch.randn(_SIDE, _SIDE)
    seconds = []
    with fast_precision(square.device):
        square = square @ square / _SIDE
        for _ in range(10):
            started = time.perf_counter()
            torch.mm(square, square)
            seconds.append(time.perf_counter() - started)
    return 2 * _SIDE**3 / min(seconds)


def main() -> None:
    torch.set_num_threads(1)
    cohort = list(simulate_cohort(40, 8, error_rate=0))
    inputs = prepare_inputs(np.concatenate([each.windows() for each in cohort]))
    labels = torch.tensor([DEFAULT_CLASSES.index(x) for each in cohort for x in each.true_labels])
    encoder = ours("default", torch.from_numpy(inputs))
    with FlopCounterMode(display=False) as counter:
        windows_per_second(encoder, labels, epochs=1)
    rate = windows_per_second(encoder, labels, epochs=10)
    reached, peak = rate * counter.get_total_flops() / len(labels), peak_operations_per_second()
    print(describe_processor())
    print(f"{rate:.0f} windows a second on one thread")
    print(f"{reached / 1e9:.0f} of {peak / 1e9:.0f} GFLOP/s, or {reached / peak:.0%}")


if __name__ == "__main__":
    main()
