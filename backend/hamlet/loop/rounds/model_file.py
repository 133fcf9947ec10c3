"""The model file, in which a model leaves Hamlet: safetensors, with a description in its header.

A tensor is named `PART/NAME`. The parts are the main network, the screen if the round had one, and
the seizure detector. Reading and writing the file needs no torch and no database.
"""

import hashlib
import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Self

import numpy as np
import safetensors.numpy
from numpy.typing import NDArray
from pydantic import BaseModel, Field, model_validator
from safetensors import SafetensorError

from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.report_schemas import Evaluation, Performance, ReliabilityBin, SetSize
from hamlet.loop.rounds.settings import Embedding
from hamlet.toolkit.eeg.electrodes import SFREQ
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

# Raise it when an earlier release would misread the file, and go on reading the earlier ones.
FORMAT_VERSION = 1
MOST_BYTES = 200_000_000
MAIN, SCREEN, DETECTOR = "main", "screen", "detector"

_KEY = "hamlet_model"
_LENGTH_BYTES = 8
_GET_AGAIN = "Copy it again, or make it anew with `hamlet export PROJECT model`."

Weights = dict[str, NDArray[Any]]


class ModelCard(BaseModel):
    """For the people who use the model. Scoring needs none of it."""

    source: str = Field(description='"round 2" or "self-training 1".')
    trained_on: date
    # The order of every list below that is by class. A merge since has not changed it.
    classes: list[str]
    training_set: SetSize | None = None
    test_set: SetSize | None = None
    evaluation: Evaluation | None = None
    performance: Performance | None = None
    # How well the probabilities are calibrated.
    reliability: list[ReliabilityBin] = []
    limits: list[str]


class InputRecipe(BaseModel):
    """What the networks read. `version` names the exact steps, as with a stored model."""

    version: int
    sfreq: int = SFREQ
    ch_names: list[str] = list(BIPOLAR_NAMES)


class ModelDescription(BaseModel):
    format_version: int = FORMAT_VERSION
    release: str
    classes: list[str] = Field(min_length=2, max_length=100)
    # The class of each output of the main network. After a merge, several have the same one.
    outputs: list[str]
    # The output that the screen decides on.
    aside_output: int | None = None
    window_seconds: float = Field(ge=1, le=120)
    embedding: Embedding
    inputs: InputRecipe
    card: ModelCard

    @model_validator(mode="after")
    def _check_outputs(self) -> Self:
        has_aside = self.aside_output is None or 0 <= self.aside_output < len(self.outputs)
        if not (has_aside and set(self.outputs) <= set(self.classes)):
            raise ValueError("the outputs do not fit the classes")
        return self

    @property
    def window_samples(self) -> int:
        return round(self.window_seconds * SFREQ)


@dataclass(frozen=True)
class ModelFile:
    description: ModelDescription
    parts: dict[str, Weights]

    def to_bytes(self) -> bytes:
        """The same model always gives the same bytes."""
        tensors = {
            f"{part}/{name}": values
            for part, weights in self.parts.items()
            for name, values in weights.items()
        }
        header = self.description.model_dump(mode="json") | {"sha256": _checksum(tensors)}
        return safetensors.numpy.save(tensors, {_KEY: json.dumps(header)})

    @classmethod
    def from_bytes(cls, content: bytes, file_name: str) -> Self:
        """Raises InvalidInputError, which names the file and what is wrong with it."""
        try:
            header = _read_header(content)
            tensors = safetensors.numpy.load(content)
            description = ModelDescription.model_validate(header)
        except InvalidInputError as error:
            raise InvalidInputError(f"{file_name}: {error}") from None
        except (
            SafetensorError,
            AttributeError,
            LookupError,
            RecursionError,
            TypeError,
            ValueError,
        ):
            raise damaged(file_name) from None
        parts: dict[str, Weights] = {}
        for key, values in tensors.items():
            part, _, name = key.partition("/")
            parts.setdefault(part, {})[name] = values
        needed = {MAIN, DETECTOR, *([] if description.aside_output is None else [SCREEN])}
        if header.get("sha256") != _checksum(tensors) or parts.keys() != needed:
            raise damaged(file_name)
        return cls(description, parts)


def read_model_file(path: Path) -> ModelFile:
    if (size := path.stat().st_size) > MOST_BYTES:
        raise InvalidInputError(
            f"{path.name}: it is no model file of Hamlet's. Those take at most "
            f"{MOST_BYTES // 10**6} MB, and it takes {size // 10**6:,} MB."
        )
    with path.open("rb") as file:
        return ModelFile.from_bytes(file.read(MOST_BYTES), path.name)


def damaged(file_name: str) -> InvalidInputError:
    return InvalidInputError(f"{file_name}: the model file is damaged. {_GET_AGAIN}")


def _read_header(content: bytes) -> dict[str, Any]:
    """Hamlet's entry in the header. The library alone would not tell a cut file from a foreign."""
    start = _LENGTH_BYTES + int.from_bytes(content[:_LENGTH_BYTES], "little")
    if not content:
        raise InvalidInputError(f"the file is empty. {_GET_AGAIN}")
    if content[_LENGTH_BYTES : _LENGTH_BYTES + 1] != b"{" or start > MOST_BYTES:
        raise InvalidInputError(
            "it is no model file of Hamlet's, which is in the safetensors format. "
            "`hamlet export PROJECT model` writes one."
        )
    if len(content) < start:
        raise InvalidInputError(f"the file is cut short, within its header. {_GET_AGAIN}")
    entries = json.loads(content[_LENGTH_BYTES:start])
    metadata = entries.pop("__metadata__", None) or {}
    if _KEY not in metadata:
        raise InvalidInputError(
            "it holds another program's weights, and is no model file of Hamlet's. To use another "
            "encoder, give a round its embeddings with --outside-embeddings."
        )
    header: dict[str, Any] = json.loads(metadata[_KEY])
    if header["format_version"] > FORMAT_VERSION:
        raise InvalidInputError(
            f"a newer release of Hamlet wrote it, in format {header['format_version']}, and this "
            f"one reads up to format {FORMAT_VERSION}. Update Hamlet."
        )
    size = start + max(entry["data_offsets"][1] for entry in entries.values())
    if len(content) < size:
        raise InvalidInputError(
            f"the file is cut short: it has {len(content):,} of its {size:,} bytes. {_GET_AGAIN}"
        )
    return header


def _checksum(tensors: Weights) -> str:
    digest = hashlib.sha256()
    for name in sorted(tensors):
        digest.update(name.encode())
        digest.update(np.ascontiguousarray(tensors[name]).tobytes())
    return digest.hexdigest()
