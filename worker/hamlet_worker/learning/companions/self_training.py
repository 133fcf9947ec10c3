"""Self-training: decode, add the most confident, retrain, evaluate, and repeat.

Every pass trains a round's model afresh from the same start, so that passes differ only in their
pool, and a gain cannot come from having trained for longer.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np

from hamlet.loop.rounds.performance import measure_performance
from hamlet.loop.rounds.report_schemas import Performance
from hamlet.loop.rounds.settings import RoundSettings
from hamlet.loop.self_training.report_schemas import Pass
from hamlet.loop.self_training.settings import Scheme
from hamlet.toolkit.stats.arrays import Floats, Integers, one_hot
from hamlet_worker.learning.companions.held_out import Roles
from hamlet_worker.learning.companions.pool import Decoded
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.steps.fitting import Fitted, fit_model
from hamlet_worker.learning.training.progress import SILENT, Progress

_GROWTH = 0.5
# The threshold scheme tries the confidences at which each class would grow by these shares.
_GROWTHS_TRIED = (0.5, 1.0, 2.0)
_DECODING_SHARE = 0.3
_ROWS_BETWEEN_REPORTS = 1024


class Ending(StrEnum):
    FELL = "The last pass lowered the validation score."
    UNSURE = "No further prediction was confident enough."
    EXHAUSTED = "No unlabelled sequence was left."
    LAST_PASS = "It made all the passes that it was allowed."


@dataclass(frozen=True)
class Trial:
    """A model, the model labels that it learnt from, and its figures."""

    fitted: Fitted
    pool: Decoded
    figures: Pass

    @property
    def score(self) -> float:
        return self.figures.validation.balanced_accuracy


@dataclass(frozen=True)
class SelfTrained:
    # It has the embeddings of all `labels`.
    kept: Trial
    passes: list[Pass]
    # Those of a pass that fell are among them: it was the kept model that gave them.
    labels: Decoded
    ending: Ending


@dataclass(frozen=True)
class SelfTrainer:
    dataset: Dataset
    roles: Roles
    settings: RoundSettings

    def baseline(self, progress: Progress = SILENT) -> Trial:
        """Pass 0, on people's labels alone."""
        nothing = Decoded(np.zeros(0, dtype=np.int64), np.zeros((0, len(self.dataset.classes))))
        return self._train(0, nothing, nothing, nothing.least_confidences(), progress)

    def run(
        self, baseline: Trial, scheme: Scheme, most_passes: int, progress: Progress = SILENT
    ) -> SelfTrained:
        kept, passes = baseline, [baseline.figures]
        thresholds: Floats | None = None
        for number, part in enumerate(progress.split(*[1] * most_passes), start=1):
            waiting = np.setdiff1d(self.roles.candidates, kept.pool.rows)
            if not len(waiting):
                return SelfTrained(kept, passes, kept.pool, Ending.EXHAUSTED)
            decoded = self._decode(number, kept.fitted, waiting, part.part(0, _DECODING_SHARE))
            offers = self._offers(decoded, kept.pool, scheme, thresholds)
            if not offers:
                return SelfTrained(kept, passes, kept.pool, Ending.UNSURE)
            shares = part.part(_DECODING_SHARE, 1).split(*[1] * len(offers))
            trials = [
                (self._train(number, kept.pool, added, least, share), least)
                for (added, least), share in zip(offers, shares, strict=True)
            ]
            trial, least = max(trials, key=lambda tried: tried[0].score)
            passes.append(trial.figures)
            if trial.score < kept.score:
                self._embed(kept.fitted, trial.pool.rows[len(kept.pool.rows) :])
                return SelfTrained(kept, passes, trial.pool, Ending.FELL)
            kept, thresholds = trial, least if scheme is Scheme.THRESHOLD else None
        return SelfTrained(kept, passes, kept.pool, Ending.LAST_PASS)

    def _offers(
        self, decoded: Decoded, pool: Decoded, scheme: Scheme, thresholds: Floats | None
    ) -> list[tuple[Decoded, Floats]]:
        """What a pass might add, each with its thresholds. Only tuning has several to try."""
        if thresholds is not None:
            offers = [(decoded.by_threshold(thresholds), thresholds)]
        else:
            sizes = self.dataset.class_counts(self.roles.training) + pool.class_counts()
            growths = _GROWTHS_TRIED if scheme is Scheme.THRESHOLD else (_GROWTH,)
            chosen = [decoded.by_volume(growth * sizes) for growth in growths]
            offers = [(added, added.least_confidences()) for added in chosen]
        # Each holds the one before, so two of a size are the same.
        by_size = {len(added.rows): (added, least) for added, least in offers}
        return [offer for size, offer in by_size.items() if size]

    def _decode(self, number: int, fitted: Fitted, rows: Integers, progress: Progress) -> Decoded:
        model, parts = fitted.model, []
        for start in range(0, len(rows), _ROWS_BETWEEN_REPORTS):
            progress.at(f"Decoding the unlabelled sequences (pass {number})", start / len(rows))
            some = rows[start : start + _ROWS_BETWEEN_REPORTS]
            parts.append(model.probabilities(model.embedder.embed(self.dataset.readings, some)))
        return Decoded(rows, np.concatenate(parts))

    def _embed(self, fitted: Fitted, rows: Integers) -> None:
        """Add rows from outside its assignment to a model's embeddings."""
        fitted.embeddings[rows] = fitted.model.embedder.embed(self.dataset.readings, rows).cpu()

    def _train(
        self, number: int, before: Decoded, added: Decoded, thresholds: Floats, progress: Progress
    ) -> Trial:
        roles, pool = self.roles, before.joined(added)
        labels, targets = self.dataset.labels.copy(), self.dataset.targets.copy()
        labels[pool.rows] = pool.labels
        targets[pool.rows] = one_hot(pool.labels, len(self.dataset.classes))
        assignment = Assignment(
            f"pass {number}",
            training=np.union1d(roles.training, pool.rows),
            validation=roles.checkpointing,
            unlabelled=np.setdiff1d(roles.candidates, pool.rows),
            held_out=np.union1d(roles.validation, roles.test),
        )
        dataset = replace(self.dataset, labels=labels, targets=targets)
        fitted = fit_model(dataset, assignment, self.settings, progress=progress)
        figures = Pass(
            number=number,
            added=added.class_counts().tolist(),
            thresholds=[least if np.isfinite(least) else None for least in thresholds.tolist()],
            validation=self._performance(fitted, roles.validation),
            test=self._performance(fitted, roles.test) if len(roles.test) else None,
        )
        return Trial(fitted, pool, figures)

    def _performance(self, fitted: Fitted, rows: Integers) -> Performance:
        predicted = fitted.probabilities(rows).argmax(axis=1)
        return measure_performance(self.dataset.labels[rows], predicted, len(self.dataset.classes))
