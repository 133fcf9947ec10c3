"""The memory module: real sequences that stand for their classes (the paper's section 3.3)."""

import numpy as np
import torch
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits
from torch import Tensor, nn
from torch.nn import functional

from hamlet.toolkit.stats.arrays import Booleans, Integers
from hamlet_worker.learning.data.splits import equal_shares

N_REFERENCES = 512

_MOST_CANDIDATES = 4000
_KMEANS_ITERATIONS = 20


class Memory(nn.Module):
    centre: Tensor
    # (references, embedding size), centred and of unit length.
    directions: Tensor
    # (references,)
    labels: Tensor

    def __init__(self, n_references: int, embedding_size: int) -> None:
        super().__init__()
        self.register_buffer("centre", torch.zeros(embedding_size))
        self.register_buffer("directions", torch.zeros(n_references, embedding_size))
        self.register_buffer("labels", torch.zeros(n_references, dtype=torch.int64))

    def direction(self, embeddings: Tensor) -> Tensor:
        """Centred, or the part that all embeddings share would put every cosine near 1."""
        return functional.normalize(embeddings.to(self.centre.device) - self.centre, dim=1)

    def forward(self, embeddings: Tensor) -> Tensor:
        """The cosine similarities, (n, references)."""
        return self.direction(embeddings) @ self.directions.T


def fill_memory(
    embeddings: Tensor, labels: Integers, confirmed: Booleans, supported: Booleans, seed: int
) -> tuple[Memory, Integers]:
    """The memory for these rows, and the positions of its references among them.

    A mislabelled reference teaches the wrong lesson, so only rows that an expert `confirmed` or
    that a model `supported` are candidates, unless a class has none.
    """
    # Slow to load, and scoring does without. The limit below holds only for what is loaded.
    import sklearn.cluster  # noqa: F401

    centre = embeddings.mean(dim=0)
    directions = functional.normalize(embeddings - centre, dim=1)
    points = directions.cpu().numpy()
    present = np.unique(labels)
    chosen = []
    # Threads add up in any order, and the same seed must give the same references.
    with threadpool_limits(1):
        for label, room in zip(present, equal_shares(N_REFERENCES, len(present)), strict=True):
            trusted = (labels == label) & (confirmed | supported)
            rows = np.flatnonzero(trusted if trusted.any() else labels == label)
            chosen.append(rows[_spread_out(points[rows], confirmed[rows], room, seed)])
    positions = np.concatenate(chosen)

    memory = Memory(len(positions), embeddings.shape[1]).to(embeddings.device)
    memory.centre.copy_(centre)
    memory.directions.copy_(directions[positions])
    memory.labels.copy_(torch.from_numpy(labels[positions]))
    return memory, positions


def _spread_out(points: NDArray[np.float32], confirmed: Booleans, room: int, seed: int) -> Integers:
    """One point from each k-means cluster: a confirmed one if it has any, near its centre."""
    from sklearn.cluster import KMeans

    shuffled = np.random.default_rng(seed).permutation(len(points))
    rows = shuffled[np.argsort(~confirmed[shuffled], kind="stable")][:_MOST_CANDIDATES]
    # Flat windows, or a recording imported under two names, give the same point many times.
    rows = rows[np.sort(np.unique(points[rows].round(3), axis=0, return_index=True)[1])]
    if len(rows) <= room:
        return np.sort(rows)
    clustering = KMeans(room, n_init=1, max_iter=_KMEANS_ITERATIONS, random_state=seed)
    distances = clustering.fit_transform(points[rows].astype(np.float64)).min(axis=1)
    order = np.lexsort((distances, ~confirmed[rows]))
    firsts = np.unique(clustering.labels_[order], return_index=True)[1]
    return np.sort(rows[order[firsts]])
