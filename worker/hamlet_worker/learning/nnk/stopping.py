"""Channel-wise early stopping, which needs no validation set (Bonet et al., 2021).

A channel here is a filter of the last convolution, not one of the EEG. Each is judged by how well
its activations alone let a label be interpolated from other patients' labels.
"""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from hamlet.loop.rounds.report_schemas import ChannelCurve
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.nnk.freezing import Freezer
from hamlet_worker.learning.nnk.weights import N_NEIGHBOURS, nnk_weights
from hamlet_worker.learning.training.loop import DivergedError, in_batches

_LEAST_PATIENCE = 2
# Of the most epochs that training may take.
_PATIENCE_SHARE = 0.2

# The same sample serves every epoch, so that a change of error is not one of luck. It grows with
# the training set, and so stays a small part of an epoch's time.
_SAMPLE_SHARE = 0.15
_LEAST_SAMPLE, _LARGEST_SAMPLE = 96, 2000
_SAMPLE_PER_QUERY = 3
_QUANTILES = 4
_PROBLEMS_AT_ONCE = 5000


def can_stop_by_channel(dataset: Dataset, rows: Integers) -> bool:
    """A label is interpolated from other patients, so there must be one."""
    return len(np.unique(dataset.patients[rows])) > 1


class ChannelStopper:
    """Freezes each filter of `block` once its error has not improved for `patience` epochs.

    `run(rows)` passes those rows through the network that holds the block.
    """

    def __init__(
        self,
        block: nn.Sequential,
        run: Callable[[Integers], object],
        dataset: Dataset,
        rows: Integers,
        epochs: int,
    ) -> None:
        self.patience = max(round(_PATIENCE_SHARE * epochs), _LEAST_PATIENCE)
        self.freezer = Freezer(block)
        self._block, self._run = block, run
        self._sample = _draw_sample(rows, dataset.patients[rows])
        device = self.freezer.frozen.device
        self._targets = torch.from_numpy(dataset.targets[self._sample]).to(device)
        self._patients = torch.from_numpy(dataset.patients[self._sample]).to(device)
        self._errors: list[list[float]] = [[] for _ in self.freezer.frozen]

    @property
    def finished(self) -> bool:
        return bool(self.freezer.frozen.all())

    def after_step(self) -> None:
        self.freezer.restore()

    def after_epoch(self) -> bool:
        learning = (~self.freezer.frozen).nonzero()[:, 0]
        activations = in_batches(self._activations, self._sample)[:, learning]
        if not activations.isfinite().all():
            raise DivergedError
        n_queries = max(len(self._sample) // _SAMPLE_PER_QUERY, 1)
        errors = channel_errors(activations, self._targets, self._patients, n_queries)
        waits = []
        for channel, error in zip(learning.tolist(), errors.tolist(), strict=True):
            history = self._errors[channel]
            history.append(error)
            waits.append(len(history) - 1 - history.index(min(history)))
        self.freezer.freeze(learning[torch.tensor(waits) >= self.patience])
        return min(waits) == 0

    def curves(self) -> list[ChannelCurve]:
        return [
            ChannelCurve(
                errors=np.round(errors, 4).tolist(), stopped_epoch=len(errors) if frozen else None
            )
            for errors, frozen in zip(self._errors, self.freezer.frozen.tolist(), strict=True)
        ]

    def _activations(self, rows: Integers) -> Tensor:
        caught: list[Tensor] = []
        with self._block.register_forward_hook(lambda _, __, output: caught.append(output)):
            self._run(rows)
        return caught[0].flatten(2).float()


def channel_errors(
    activations: Tensor, targets: Tensor, patients: Tensor, n_queries: int
) -> Tensor:
    """Each channel's leave-one-patient-out error, on the first `n_queries` rows.

    `activations` is (n, channels, time), `targets` (n, k) and `patients` (n,). The error is the
    weight that the interpolation gives to other labels than the query's.
    """
    # Neighbouring windows share their label and nearly their signal, and would always agree.
    strangers = patients[:n_queries, None] != patients
    agreement = targets[:n_queries] @ targets.T
    groups = torch.split(_directions(activations), max(_PROBLEMS_AT_ONCE // n_queries, 1))
    return 1 - torch.cat([_interpolate(group, strangers, agreement) for group in groups])


def _directions(activations: Tensor) -> Tensor:
    """(channels, n, quantiles) of unit length.

    A discharge can fall anywhere in a window, so activations are compared in order of size, not of
    time. They are centred, or the cosine could not tell a strong response from a weak one.
    """
    ordered = activations.sort(dim=-1).values
    quantiles = functional.adaptive_avg_pool1d(ordered, _QUANTILES)
    return functional.normalize(quantiles - quantiles.mean(dim=0), dim=-1).transpose(0, 1)


def _interpolate(directions: Tensor, strangers: Tensor, agreement: Tensor) -> Tensor:
    """(channels,) The mean `agreement` (queries, n) of a query with its weighted neighbours."""
    n_channels, n_rows, _ = directions.shape
    queries = directions[:, : len(strangers)]
    cosines = (queries @ directions.mT).masked_fill_(~strangers, -torch.inf)
    nearness, nearest = cosines.topk(min(N_NEIGHBOURS, n_rows), sorted=False)
    neighbours = directions[torch.arange(n_channels)[:, None, None], nearest]
    weights = nnk_weights(
        queries.flatten(0, 1), neighbours.flatten(0, 1), nearness.isfinite().flatten(0, 1)
    )
    agreed = agreement.expand(n_channels, -1, -1).gather(2, nearest)
    return (weights.view_as(agreed) * agreed).sum(dim=2).mean(dim=1)


def _draw_sample(rows: Integers, patients: Integers) -> Integers:
    """Shuffled, with patients in turn, so that one long recording cannot fill it."""
    size = min(max(round(_SAMPLE_SHARE * len(rows)), _LEAST_SAMPLE), _LARGEST_SAMPLE)
    shuffled = torch.randperm(len(rows)).numpy()
    by_patient = shuffled[np.argsort(patients[shuffled], kind="stable")]
    turns = np.arange(len(rows)) - np.searchsorted(patients[by_patient], patients[by_patient])
    return np.asarray(rows[by_patient[np.lexsort((shuffled, turns))[:size]]])
