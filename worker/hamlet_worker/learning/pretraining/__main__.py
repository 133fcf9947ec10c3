"""Makes the starter: `python -m hamlet_worker.learning.pretraining DATA`."""

from pathlib import Path
from typing import Annotated

import numpy as np
import torch
import typer
from safetensors.torch import save_file

from hamlet_worker.learning.pretraining.detector import N_SIMULATED, train_detector
from hamlet_worker.learning.pretraining.patterns import EPOCHS, N_WINDOWS, train_pattern_network
from hamlet_worker.learning.pretraining.takes import real_takes, simulated_takes
from hamlet_worker.learning.weights import DETECTOR_PATH, PATTERNS_PATH

_CREDIT = (
    "CHB-MIT (Shoeb 2009), eegmat (Zyma et al. 2019) and IIIC clips (Jing et al. 2023), "
    "ODC-By 1.0; Siena (Detti et al. 2020), CC BY 4.0; VE-CAM-S, MIT; and simulated EEG"
)


def main(
    data: Annotated[Path, typer.Argument(exists=True, file_okay=False, help="See docs/data.md.")],
    output: Annotated[Path, typer.Option(file_okay=False)] = DETECTOR_PATH.parent,
    patterns: Annotated[bool, typer.Option(help="Train the pattern network too.")] = True,
    seed: Annotated[int, typer.Option(min=0)] = 0,
) -> None:
    """Train the starter's seizure detector and its pattern network."""
    output.mkdir(parents=True, exist_ok=True)
    # With one thread, sums are taken in one order and a seed gives the same weights again.
    torch.set_num_threads(1)
    typer.echo("Training the seizure detector", err=True)
    takes = [*real_takes(data), *simulated_takes(np.random.default_rng(seed), N_SIMULATED)]
    detector = train_detector(takes, seed)
    save_file(detector.state_dict(), output / DETECTOR_PATH.name, {"learnt from": _CREDIT})
    if patterns:
        typer.echo("Training the pattern network", err=True)
        network = train_pattern_network(N_WINDOWS, EPOCHS, seed)
        save_file(
            network.state_dict(), output / PATTERNS_PATH.name, {"learnt from": "simulated EEG"}
        )


if __name__ == "__main__":
    typer.run(main)
