"""Steps 1 to 3 of the paper's algorithm, for one model."""

from dataclasses import dataclass

import torch
from torch import Tensor

from hamlet.loop.rounds.report_schemas import LearningCurve
from hamlet.loop.rounds.settings import Embedding, RoundSettings, Start, Stopping
from hamlet.toolkit.stats.arrays import Booleans, Floats, Integers
from hamlet_worker.learning.data.dataset import Dataset
from hamlet_worker.learning.data.splits import Assignment
from hamlet_worker.learning.encoders import create_encoder
from hamlet_worker.learning.encoders.outside import OutsideEncoder
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.model.memory import fill_memory
from hamlet_worker.learning.nnk.stopping import can_stop_by_channel
from hamlet_worker.learning.steps.embedding import train_embedder
from hamlet_worker.learning.steps.starting import starting_embedder
from hamlet_worker.learning.training.loop import Curve, best_device, seeded, train
from hamlet_worker.learning.training.objective import EXCLUDED, Objective
from hamlet_worker.learning.training.progress import SILENT, OnStep, Progress
from hamlet_worker.learning.training.recipes import choose_recipe, epochs_for, for_channel_stopping

# Of the time that fitting a model takes.
EMBEDDING_SHARE = 0.85
_HEAD_STEPS = 40
_HEAD_BATCH_SIZE = 128
_HEAD_RATE = 1e-4


@dataclass(frozen=True)
class Embedded:
    """A model after its first step."""

    assignment: Assignment
    embedder: Embedder
    start: Start
    # (n, embedding size) By row of the dataset; zero for those that were not embedded.
    embeddings: Tensor
    curve: Curve


@dataclass(frozen=True)
class Fitted:
    assignment: Assignment
    model: Model
    embedding: Embedding
    start: Start
    # The dataset's row for each reference in the memory.
    reference_rows: Integers
    # (n, embedding size) By row of the dataset; zero for those that were not embedded. On the CPU,
    # or those of all a round's models would fill a GPU.
    embeddings: Tensor
    curves: list[LearningCurve]

    def probabilities(self, rows: Integers) -> Floats:
        return self.model.probabilities(self.embeddings[rows])


def fit_model(
    dataset: Dataset,
    assignment: Assignment,
    settings: RoundSettings,
    previous: Embedder | None = None,
    supported: Booleans | None = None,
    progress: Progress = SILENT,
) -> Fitted:
    """Train the embedding, fill the memory and train the head."""
    embedded = fit_embedding(dataset, assignment, settings, previous, progress)
    return fit_memory_and_head(dataset, embedded, settings, supported, progress)


def fit_embedding(
    dataset: Dataset,
    assignment: Assignment,
    settings: RoundSettings,
    previous: Embedder | None,
    progress: Progress,
) -> Embedded:
    """Step 1. `previous` is fine-tuned in place. `progress` is that of the whole model."""
    name = assignment.name
    assignment = as_trained(assignment, settings)
    by_channel = settings.stopping is Stopping.NNK and can_stop_by_channel(
        dataset, assignment.training
    )
    with seeded(settings.seed, name):
        embedder, start = _starting_point(dataset, assignment.training, settings, previous)
        objective = Objective(dataset, assignment, embedder.device)
        if embedder.fusion:
            embedder.fusion.log_prior.copy_(
                objective.log_prior.masked_fill(~objective.present, EXCLUDED)
            )
        new_classes = bool((objective.present & ~embedder.taught).any())
        recipe = choose_recipe(
            settings.embedding, start, len(assignment.training), settings.epochs, new_classes
        )
        if by_channel:
            recipe = for_channel_stopping(recipe, settings.epochs)
        on_step = progress.part(0, EMBEDDING_SHARE).steps(f"Training the embedding ({name})")
        curve = train_embedder(
            embedder, dataset, assignment, objective, recipe, on_step, by_channel
        )
    embeddings = embed_rows(embedder, dataset, assignment.labelled)
    return Embedded(assignment, embedder, start, embeddings, curve)


def fit_memory_and_head(
    dataset: Dataset,
    embedded: Embedded,
    settings: RoundSettings,
    supported: Booleans | None,
    progress: Progress,
) -> Fitted:
    """Steps 2 and 3. `progress` is that of the whole model.

    `supported` (n,) marks the labels that out-of-fold models agree with; without it, the model's
    own linear classifier judges the references.
    """
    assignment, embedder, embeddings = embedded.assignment, embedded.embedder, embedded.embeddings
    name, rows = assignment.name, assignment.training
    objective = Objective(dataset, assignment, embedder.device)
    with seeded(settings.seed, f"{name} head"):
        progress.at(f"Picking references ({name})", EMBEDDING_SHARE)
        if supported is None:
            supported = _predicted(embedder, objective, embeddings) == dataset.labels
        memory, positions = fill_memory(
            embeddings[rows],
            dataset.labels[rows],
            dataset.confirmed[rows],
            supported[rows],
            settings.seed,
        )

        model = Model(embedder, memory).to(embedder.device)
        usable = embedder.taught & torch.from_numpy(dataset.class_counts() > 0).to(embedder.device)
        model.log_prior.copy_(objective.log_prior.masked_fill(~usable, EXCLUDED))
        on_step = progress.part(0.95, 1).steps(f"Training the head ({name})")
        head_curve = _train_head(model, objective, embeddings, len(rows), on_step)
    curves = [
        LearningCurve(model=name, part=part, **each._asdict())
        for part, each in (("embedding", embedded.curve), ("head", head_curve))
    ]
    return Fitted(
        assignment,
        model.eval(),
        settings.embedding,
        embedded.start,
        rows[positions],
        embeddings.cpu(),
        curves,
    )


def as_trained(assignment: Assignment, settings: RoundSettings) -> Assignment:
    return assignment.without_validation() if settings.stopping is Stopping.NNK else assignment


def _starting_point(
    dataset: Dataset, rows: Integers, settings: RoundSettings, previous: Embedder | None
) -> tuple[Embedder, Start]:
    if settings.embedding is Embedding.OUTSIDE:
        training = dataset.readings.inputs[rows], dataset.labels[rows]
        encoder = OutsideEncoder.fit(*map(torch.from_numpy, training))
        embedder, start = Embedder(encoder, len(dataset.classes)), Start.SCRATCH
    elif previous is not None and settings.start is Start.LAST_ROUND:
        embedder, start = previous, Start.LAST_ROUND
    elif settings.embedding is Embedding.DEFAULT and settings.start is not Start.SCRATCH:
        file, classes = dataset.starting_model, dataset.classes
        embedder = starting_embedder(file, classes) if file else Embedder.from_starter(classes)
        start = Start.STARTER
    else:
        embedder = Embedder(create_encoder(settings.embedding), len(dataset.classes))
        start = Start.SCRATCH
    return embedder.to(best_device()), start


def embed_rows(embedder: Embedder, dataset: Dataset, rows: Integers) -> Tensor:
    """(n, embedding size) By row of the dataset; zero for all other rows."""
    shape = (len(dataset.labels), embedder.size)
    embeddings = torch.zeros(shape, device=embedder.device)
    embeddings[rows] = embedder.embed(dataset.readings, rows)
    return embeddings


@torch.no_grad()
def _predicted(embedder: Embedder, objective: Objective, embeddings: Tensor) -> Integers:
    logits: Tensor = embedder(embeddings)
    return logits.masked_fill(~objective.present, EXCLUDED).argmax(dim=1).cpu().numpy()


def _train_head(
    model: Model, objective: Objective, embeddings: Tensor, n_rows: int, on_step: OnStep
) -> Curve:
    # With no encoder to train, a second epoch would take a quarter of the model's time.
    least = 1 if isinstance(model.embedder.encoder, OutsideEncoder) else 2
    epochs = epochs_for(_HEAD_STEPS, n_rows, least=least, most=10, batch_size=_HEAD_BATCH_SIZE)
    lesson = objective.lesson(
        model.head,
        lambda rows: model(embeddings[rows]),
        {model.head: _HEAD_RATE},
        epochs,
        _HEAD_BATCH_SIZE,
    )
    return train(lesson, on_step)
