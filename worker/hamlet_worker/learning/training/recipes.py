"""How long and how hard an embedding is trained."""

import math
from dataclasses import dataclass, replace

from hamlet.loop.rounds.settings import Embedding, Start

# With fewer labels, all that training the starter's trunk adds is time and learning by heart.
_ROWS_FOR_TRUNK = 1000
# A later round has a few hundred new answers at most, which do not pay for moving a trained trunk.
_ROWS_FOR_TRUNK_AGAIN = 5000
_BATCH_SIZE = 32
_EPOCHS_TO_STOP_IN = 10
_GENTLE_TRUNK_RATE = 1e-4


@dataclass(frozen=True)
class Recipe:
    epochs: int
    # Peak learning rates. A trunk without one is frozen.
    trunk_rate: float | None
    top_rate: float
    classifier_rate: float


def choose_recipe(
    embedding: Embedding, start: Start, n_rows: int, epochs: int | None, new_classes: bool = False
) -> Recipe:
    """`new_classes` says that the classifier has yet to learn some class from nothing."""
    again = start is Start.LAST_ROUND and not new_classes
    small = embedding is Embedding.DEFAULT and n_rows < (
        _ROWS_FOR_TRUNK_AGAIN if again else _ROWS_FOR_TRUNK
    )
    if embedding is Embedding.OUTSIDE:
        recipe = Recipe(epochs_for(400, n_rows, least=1, most=50), None, 0.0, 2e-2)
    elif start is Start.SCRATCH:
        recipe = Recipe(epochs_for(400, n_rows, least=8, most=30), 3e-3, 3e-3, 3e-3)
    elif small and new_classes:
        recipe = Recipe(epochs_for(120, n_rows, least=4, most=30), None, 3e-4, 1e-2)
    elif small and start is Start.STARTER:
        recipe = Recipe(epochs_for(100, n_rows, least=4, most=15), None, 1e-4, 5e-4)
    elif small:
        recipe = Recipe(epochs_for(50, n_rows, least=2, most=5), None, 1e-4, 5e-4)
    elif start is Start.STARTER or new_classes:
        recipe = Recipe(5, 1e-3, 1e-3, 1e-2 if new_classes else 1e-3)
    else:
        recipe = Recipe(epochs_for(40, n_rows, least=1, most=10), 5e-4, 5e-4, 5e-4)
    return replace(recipe, epochs=epochs or recipe.epochs)


def for_channel_stopping(recipe: Recipe, epochs: int | None) -> Recipe:
    """Filters can only be frozen if they learn, and need epochs in which to run out of patience."""
    return replace(
        recipe,
        epochs=epochs or max(recipe.epochs, _EPOCHS_TO_STOP_IN),
        trunk_rate=recipe.trunk_rate or _GENTLE_TRUNK_RATE,
    )


def epochs_for(
    steps: int, n_rows: int, least: int, most: int, batch_size: int = _BATCH_SIZE
) -> int:
    """The epochs that make about `steps` batches."""
    return min(max(round(steps / math.ceil(n_rows / batch_size)), least), most)
