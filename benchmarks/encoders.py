"""How fast does each encoder train, and how well? Beside braindecode's EEGNet, in the same run.

    pip install --no-deps --target peers braindecode==1.8.1 einops skorch tabulate pandas \\
        h5py torchinfo mne_bids docstring_inheritance
    PYTHONPATH=peers python -m benchmarks.encoders
"""

import argparse
import sys
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from unittest.mock import MagicMock

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.cli.context import print_table
from hamlet.simulation.cohort import simulate_cohort
from hamlet.toolkit.eeg.montages import MIRRORED
from hamlet_worker.learning.encoders import create_encoder
from hamlet_worker.learning.encoders.augmentation import augment
from hamlet_worker.learning.encoders.inputs import N_CHANNELS, prepare_inputs, split_inputs
from hamlet_worker.learning.training.precision import fast_precision

SEQUENCES_PER_PATIENT = 8
BATCH_SIZE = 32
LEARNING_RATE = 3e-3


@dataclass(frozen=True)
class Contender:
    name: str
    model: nn.Module
    inputs: Tensor
    vary: Callable[[Tensor], Tensor]


def eegnet(n_times: int) -> nn.Module:
    # braindecode imports these for its other models; torchaudio would replace our torch.
    unused = ("torchaudio", "torchaudio.functional", "torchaudio.transforms", "wfdb")
    sys.modules.update(dict.fromkeys((*unused, "linear_attention_transformer"), MagicMock()))
    with warnings.catch_warnings(action="ignore"):
        from braindecode.models import EEGNet

    model: nn.Module = EEGNet(n_chans=N_CHANNELS, n_outputs=len(DEFAULT_CLASSES), n_times=n_times)
    return model


def ours(name: str, inputs: Tensor) -> Contender:
    encoder = create_encoder(name)
    model = nn.Sequential(encoder, nn.Linear(encoder.embedding_size, len(DEFAULT_CLASSES)))
    return Contender(name, model, inputs, lambda batch: augment(batch, torch.default_generator))


def flip_some(batch: Tensor) -> Tensor:
    return torch.where(torch.rand(len(batch), 1, 1) < 0.5, batch[:, MIRRORED], batch)


def windows_per_second(contender: Contender, labels: Tensor, epochs: int) -> float:
    """Train on the first `len(labels)` windows, augmentation and optimiser included."""
    optimiser = torch.optim.AdamW(contender.model.parameters(), fused=True)
    batches = [
        rows for _ in range(epochs) for rows in torch.split(torch.randperm(len(labels)), BATCH_SIZE)
    ]
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, LEARNING_RATE, len(batches))
    start = time.perf_counter()
    for rows in batches:
        with fast_precision(labels.device):
            logits = contender.model(contender.vary(contender.inputs[rows]))
        optimiser.zero_grad()
        torch.autograd.backward(functional.cross_entropy(logits.float(), labels[rows]))
        optimiser.step()
        schedule.step()
    return epochs * len(labels) / (time.perf_counter() - start)


@torch.no_grad()
def accuracy(contender: Contender, labels: Tensor) -> float:
    """On the last `len(labels)` windows."""
    batches = torch.split(contender.inputs[-len(labels) :], BATCH_SIZE)
    logits = torch.cat([contender.model.eval()(batch) for batch in batches])
    return (logits.argmax(1) == labels).float().mean().item()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--patients", type=int, default=150)
    parser.add_argument("--epochs", type=int, default=4)
    options = parser.parse_args()

    cohort = list(simulate_cohort(options.patients, SEQUENCES_PER_PATIENT, error_rate=0))
    windows = np.concatenate([recording.windows() for recording in cohort])
    labels = torch.tensor([DEFAULT_CLASSES.index(x) for r in cohort for x in r.true_labels])
    n_training = round(0.8 * options.patients) * SEQUENCES_PER_PATIENT
    start = time.perf_counter()
    inputs = torch.from_numpy(prepare_inputs(windows))
    print(f"Preparing inputs, once: {len(inputs) / (time.perf_counter() - start):.0f} windows/s")

    torch.manual_seed(0)
    centred = windows - windows.mean(-1, keepdims=True)
    full_rate = torch.from_numpy(centred / np.median(centred.std(-1), axis=-1)[:, None, None])
    band, _ = split_inputs(inputs)
    contenders = [
        Contender("EEGNet, 200 Hz", eegnet(full_rate.shape[-1]), full_rate, flip_some),
        Contender("EEGNet, our 50 Hz signal", eegnet(band.shape[-1]), band, flip_some),
        ours("cnn", inputs),
        ours("default", inputs),
    ]
    rates = [windows_per_second(c, labels[:n_training], options.epochs) for c in contenders]
    rows = [
        (c.name, f"{rate:.0f}", f"{rate / rates[0]:.1f}", f"{accuracy(c, labels[n_training:]):.0%}")
        for c, rate in zip(contenders, rates, strict=True)
    ]
    print_table(("model", "windows/s", "times EEGNet", "accuracy, unseen patients"), rows)


if __name__ == "__main__":
    main()
