"""What a reader of a round's flags should be told before they trust them."""

from collections.abc import Collection, Iterator

import numpy as np

from hamlet.base.messages import counted, listed
from hamlet.loop.rounds.report_schemas import Performance
from hamlet.loop.rounds.settings import RoundSettings, Scoring, Stopping
from hamlet_worker.learning.data.splits import N_FOLDS
from hamlet_worker.learning.nnk.weights import N_NEIGHBOURS
from hamlet_worker.learning.steps.cross_fitting import CrossFit

# Of the way from guessing to perfect balanced accuracy.
_LEAST_SKILL = 0.15
_SHORT_CLASS = 0.9


def cautions(
    fit: CrossFit,
    settings: RoundSettings,
    performance: Performance,
    n_flags: int,
    retired_classes: Collection[str],
) -> list[str]:
    return [
        *_about_scoring(fit, settings),
        *_about_classes(fit, settings, retired_classes),
        *_about_stopping(fit, settings),
        *_about_skill(performance),
        *_about_budget(settings.flags_wanted(int(fit.split.labelled.sum())), n_flags),
    ]


def _about_scoring(fit: CrossFit, settings: RoundSettings) -> Iterator[str]:
    if fit.folds:
        return
    yield (
        "The model scored the labels that it trained on, so it misses errors that it has learnt "
        "by heart, and its accuracy on them flatters."
    ) + (
        ""
        if settings.scoring is Scoring.IN_SAMPLE
        else f" Scoring out-of-fold takes labels of {N_FOLDS} patients or more."
    )


def _about_classes(
    fit: CrossFit, settings: RoundSettings, retired_classes: Collection[str]
) -> Iterator[str]:
    dataset = fit.dataset
    counts = dataset.class_counts()
    patients = {
        name: len(np.unique(dataset.patients[dataset.labels == label]))
        for label, name in enumerate(dataset.classes)
        if name != settings.set_aside and name not in retired_classes
    }
    if absent := [name for name, count in patients.items() if count == 0]:
        yield (
            f"The round learnt from no label of {listed(absent)}, so that is never predicted or "
            "suggested."
        )
    scored_apart = bool(fit.folds) or fit.split.tested.any()
    if scored_apart and (lone := [name for name, count in patients.items() if count == 1]):
        yield (
            f"Only one patient is labelled {listed(lone)}. The model that scores them has no "
            "example of it, so trust its opinion of those labels less."
        )
    if settings.balanced_size and counts.sum() < _SHORT_CLASS * settings.balanced_size:
        yield (
            f"The balanced set has {counts.sum():,} sequences, not {settings.balanced_size:,}, "
            "because some classes have too few."
        )


def _about_stopping(fit: CrossFit, settings: RoundSettings) -> Iterator[str]:
    if settings.stopping is not Stopping.NNK:
        return
    fewest = min(
        len(rows) - np.bincount(fit.dataset.patients[rows]).max()
        for rows in (fitted.assignment.training for fitted in (fit.main, *fit.folds))
    )
    if fewest == 0:
        yield (
            "NNK stopping judges each patient by the others, and a model had only one to learn "
            "from, so it kept its last epoch. Add labels of more patients."
        )
    elif fewest < N_NEIGHBOURS:
        yield (
            f"NNK stopping wants {N_NEIGHBOURS} neighbours from other patients, and had as few as "
            f"{fewest}, so its choice of epoch is rough."
        )


def _about_skill(performance: Performance) -> Iterator[str]:
    chance = 1 / sum(share is not None for share in performance.sensitivity)
    if performance.balanced_accuracy < chance + _LEAST_SKILL * (1 - chance):
        yield (
            f"The model does little better than guessing (balanced accuracy "
            f"{performance.balanced_accuracy:.0%}, chance {chance:.0%}), so its flags are not to "
            "be trusted. Check that the labels lie on the right signal, or add more of them."
        )


def _about_budget(wanted: int, n_flags: int) -> Iterator[str]:
    if n_flags < wanted:
        yield (
            f"The budget allowed {counted(wanted, 'flag')}, but the model doubts only "
            f"{counted(n_flags, 'label')} that no expert has reviewed."
        )
