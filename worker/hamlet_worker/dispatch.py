"""Which task carries out which kind of job."""

from collections.abc import Callable
from typing import Any

from hamlet.platform.jobs.running import RunningJob
from hamlet.platform.jobs.tables import JobKind

Task = Callable[[RunningJob], dict[str, Any] | None]


def task_for(kind: JobKind) -> Task:
    """Imported when needed, so that a worker which only imports files never loads torch."""
    match kind:
        case JobKind.PREVIEW_IMPORT:
            from hamlet_worker.tasks import preview_import

            return preview_import.run
        case JobKind.RUN_IMPORT:
            from hamlet_worker.tasks import run_import

            return run_import.run
        case JobKind.RUN_ROUND:
            from hamlet_worker.tasks import run_round

            return run_round.run
        case JobKind.FIT_FOLD:
            from hamlet_worker.tasks import fit_fold

            return fit_fold.run
        case JobKind.PREDICT:
            from hamlet_worker.tasks import predict

            return predict.run
        case JobKind.SELF_TRAIN:
            from hamlet_worker.tasks import self_train

            return self_train.run
        case JobKind.ASK_LABELS:
            from hamlet_worker.tasks import ask_labels

            return ask_labels.run
        case JobKind.ACCEPT_LABELS:
            from hamlet_worker.tasks import accept_labels

            return accept_labels.run
        case JobKind.MEASURE:
            from hamlet_worker.tasks import measure

            return measure.run
