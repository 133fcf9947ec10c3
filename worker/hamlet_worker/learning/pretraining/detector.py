"""Training the seizure detector."""

from collections.abc import Iterable
from itertools import cycle, islice

import numpy as np
import torch
from numpy.random import Generator
from torch.nn import functional

from hamlet_worker.learning.detector.network import Detector, SeizureNetwork, describe_frames
from hamlet_worker.learning.pretraining.corpus import WINDOW_FRAMES, Corpus
from hamlet_worker.learning.pretraining.takes import Take

N_NETWORKS = 6
N_SIMULATED = 2800
STEPS = 900

_BATCH_SIZE = 64
_LEARNING_RATE = 4e-3
_WEIGHT_DECAY = 0.1
_LABEL_SMOOTHING = 0.02


def train_detector(
    takes: Iterable[Take], seed: int, n_networks: int = N_NETWORKS, steps: int = STEPS
) -> Detector:
    rng = np.random.default_rng(seed)
    torch.manual_seed(seed)
    corpus = Corpus(takes, rng)
    return Detector([_train_network(corpus, rng, steps) for _ in range(n_networks)]).eval()


def _train_network(corpus: Corpus, rng: Generator, steps: int) -> SeizureNetwork:
    network = SeizureNetwork()
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=_WEIGHT_DECAY, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _LEARNING_RATE, total_steps=steps, pct_start=0.15
    )
    for n_frames in islice(cycle(WINDOW_FRAMES), steps):
        batch = corpus.draw(rng, _BATCH_SIZE, n_frames)
        features, live = describe_frames(batch.measures, batch.backgrounds)
        log_odds = network(network.embed_frames(features, live), live.amax(-2))
        targets = _LABEL_SMOOTHING + (1 - 2 * _LABEL_SMOOTHING) * batch.targets
        optimiser.zero_grad()
        torch.autograd.backward(functional.binary_cross_entropy_with_logits(log_odds, targets))
        optimiser.step()
        schedule.step()
    return network
