"""Whether a model leans on the right references (the paper's section 4.3.3)."""

import numpy as np
import torch

from hamlet.loop.rounds.report_schemas import Interpretability
from hamlet.toolkit.stats.arrays import Floats
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.steps.fitting import Fitted

HEAVIEST = 16
_MOST_ROWS = 1000


def reference_weights(fitted: Fitted) -> Floats:
    """(k, references) The mean gradient of each class's logit with respect to each similarity.

    The logits are the head's. After the detector's say, that of Seizure is mostly a copy of its
    rivals', and would seem to lean on their references.
    """
    model, rows = fitted.model, fitted.assignment.training
    embeddings = fitted.embeddings[rows[:: 1 + len(rows) // _MOST_ROWS]]
    embeddings = embeddings.to(model.embedder.device)
    similarities = model.memory(embeddings).requires_grad_()
    logits = model.head(model.memory.direction(embeddings), similarities, model.memory.labels)
    gradients = [
        torch.autograd.grad(logit, similarities, retain_graph=True)[0].sum(dim=0)
        for logit in logits.mean(dim=0)
    ]
    return torch.stack(gradients).cpu().double().numpy()


def interpretability(dataset: Dataset, fitted: Fitted) -> list[Interpretability]:
    """For each class in the memory, the share of its heaviest references that belong to it."""
    weights = reference_weights(fitted)
    labels = dataset.labels[fitted.reference_rows]
    scores = []
    for label, size in zip(*np.unique(labels, return_counts=True), strict=True):
        heaviest = np.argsort(-weights[label], kind="stable")[: min(HEAVIEST, size)]
        share = float(np.mean(labels[heaviest] == label))
        scores.append(
            Interpretability(label=dataset.classes[label], heaviest=len(heaviest), share=share)
        )
    return scores


def memory_map(fitted: Fitted) -> Floats:
    """(references, 2) Where each lies on the memory's first two principal components."""
    directions = fitted.model.memory.directions.cpu().double().numpy()
    centred = directions - directions.mean(axis=0)
    components = np.linalg.eigh(centred.T @ centred).eigenvectors[:, [-1, -2]]
    return np.asarray(centred @ components)
