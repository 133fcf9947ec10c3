"""Fitting all of a round's models, on this worker and any others."""

from dataclasses import dataclass

from hamlet.loop.rounds.report_schemas import ModelComparison, Screen
from hamlet.loop.rounds.settings import Embedding, RoundSettings
from hamlet.platform.jobs.running import RunningJob
from hamlet_worker.learning.companions.channels import ChannelFit, fit_channels
from hamlet_worker.learning.comparisons.comparison import compare_models, comparison_cost
from hamlet_worker.learning.comparisons.screen import fit_screen
from hamlet_worker.learning.steps.cross_fitting import CrossFit, cross_fit
from hamlet_worker.learning.steps.fitting import EMBEDDING_SHARE, Fitted
from hamlet_worker.learning.training.progress import Progress
from hamlet_worker.parts import sharing_parts
from hamlet_worker.tasks.earlier_rounds import Lineage
from hamlet_worker.tasks.input_cache import InputCache
from hamlet_worker.tasks.round_models import RoundModels
from hamlet_worker.tasks.round_plan import Plan

# For the time left, in units of training one model.
_READING_COST = 1.0
_CHANNELS_COST = 0.1
_PUBLISHING_COST = 0.8


@dataclass(frozen=True)
class Learnt:
    fit: CrossFit
    channels: ChannelFit | None
    comparisons: list[ModelComparison]
    screen: Fitted | None
    screen_report: Screen | None


def learn(
    job: RunningJob, settings: RoundSettings, plan: Plan, lineage: Lineage
) -> tuple[Learnt, Progress]:
    """Each model embeds, picks its references and fits its head; see `steps.fitting.fit_model`.

    Returns what is left of the progress, too.
    """
    split = plan.split
    reading_cost = 0 if settings.embedding is Embedding.OUTSIDE else _READING_COST
    reading, folds, main, locating, screening, comparing, rest = Progress(job.report).split(
        reading_cost * InputCache(job.session, job.project, plan.cohort).missing_share(),
        max(len(plan.folds(settings)) - 1, 0),
        1,
        _CHANNELS_COST * settings.channels,
        bool(settings.set_aside),
        comparison_cost(settings),
        _PUBLISHING_COST,
    )
    with plan.open_dataset(job, settings, reading) as dataset:
        job.session.commit()
        models = RoundModels(job, dataset, settings, lineage, main)
        # Only the main model's references wait for the folds, so its embedding trains beside them.
        waiting = main.part(EMBEDDING_SHARE, EMBEDDING_SHARE)
        with sharing_parts(job, folds, waiting, n_rows=len(dataset.labels)):
            models.embed_ahead(split.main_assignment())
        fit = cross_fit(dataset, split, settings, models.get)
        channels = fit_channels(fit, settings.seed, locating) if settings.channels else None
        screen, screen_report = None, None
        if settings.set_aside:
            screen, screen_report = fit_screen(
                dataset, split, plan.aside, settings.set_aside, settings.seed, screening
            )
        comparisons = compare_models(fit, settings, comparing)
        return Learnt(fit, channels, comparisons, screen, screen_report), rest
