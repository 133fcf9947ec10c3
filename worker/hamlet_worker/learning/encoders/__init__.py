"""The embedding functions, by name."""

from collections.abc import Callable

from hamlet.base.errors import InvalidInputError
from hamlet_worker.learning.encoders.base import Encoder
from hamlet_worker.learning.encoders.cae import AutoEncoder
from hamlet_worker.learning.encoders.cnn import PaperCnn
from hamlet_worker.learning.encoders.default import DefaultEncoder

__all__ = ["ENCODERS", "AutoEncoder", "Encoder", "create_encoder"]

ENCODERS: dict[str, Callable[[], Encoder]] = {
    "default": DefaultEncoder,
    "cnn": PaperCnn,
    "cae": AutoEncoder,
}


def create_encoder(name: str) -> Encoder:
    """A new encoder, its weights drawn from torch's global generator."""
    if name not in ENCODERS:
        raise InvalidInputError(
            f'There is no embedding called "{name}". Choose one of {", ".join(ENCODERS)}.'
        )
    return ENCODERS[name]()
