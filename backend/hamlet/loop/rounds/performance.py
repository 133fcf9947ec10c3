"""How well predictions agree with labels."""

import numpy as np

from hamlet.loop.rounds.report_schemas import Performance
from hamlet.toolkit.stats.arrays import Integers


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
