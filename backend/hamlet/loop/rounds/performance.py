"""How well predictions agree with labels."""

import numpy as np

from hamlet.loop.rounds.report_schemas import Performance, ReliabilityBin
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet.toolkit.stats.intervals import MIN_SEQUENCES

_MOST_BINS = 8


def measure_performance(labels: Integers, predicted: Integers, n_classes: int) -> Performance:
    """Both arrays hold class indices, at least one. Absent classes leave the balance alone."""
    confusion = np.bincount(labels * n_classes + predicted, minlength=n_classes**2)
    confusion = confusion.reshape(n_classes, n_classes)
    sensitivity = [
        float(right / total) if total else None
        for right, total in zip(confusion.diagonal(), confusion.sum(axis=1), strict=True)
    ]
    return Performance(
        sequences=len(labels),
        accuracy=float(np.mean(labels == predicted)),
        balanced_accuracy=float(np.mean([share for share in sensitivity if share is not None])),
        sensitivity=sensitivity,
        confusion=confusion.tolist(),
    )


def measure_reliability(stated: Floats, came_true: Booleans) -> list[ReliabilityBin]:
    """Bins of equal size, from the least sure up; none if there are too few to fill one."""
    n_bins = min(len(stated) // MIN_SEQUENCES, _MOST_BINS)
    bins = np.array_split(np.argsort(stated, kind="stable"), n_bins) if n_bins else []
    return [
        ReliabilityBin(
            sequences=len(rows), stated=stated[rows].mean(), observed=came_true[rows].mean()
        )
        for rows in bins
    ]
