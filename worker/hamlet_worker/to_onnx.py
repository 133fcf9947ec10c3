"""Writing a model file's networks as ONNX. `hamlet onnx` turns into this process."""

import logging
import sys
import warnings
from pathlib import Path

import torch
from torch import Tensor, nn

from hamlet.base.errors import HamletError
from hamlet.loop.rounds.model_file import MAIN, SCREEN, read_model_file
from hamlet_worker.learning.data.dataset import N_CHANGES
from hamlet_worker.learning.encoders.inputs import input_shape
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.steps.loading import LoadedModel, load_model
from hamlet_worker.learning.steps.scoring import ASIDE, PATTERN


class _Network(nn.Module):
    """What a loaded model's scorer computes, from tensors to tensors."""

    # (outputs, classes)
    grouping: Tensor
    # (outputs,) 1 for the output that the screen decides on.
    is_aside: Tensor

    def __init__(self, loaded: LoadedModel) -> None:
        super().__init__()
        own = loaded.description
        self.main, self.screen = loaded.networks[MAIN], loaded.networks.get(SCREEN)
        grouping = [[output == name for name in own.classes] for output in own.outputs]
        is_aside = [index == own.aside_output for index in range(len(own.outputs))]
        self.register_buffer("grouping", torch.tensor(grouping).float())
        self.register_buffer("is_aside", torch.tensor(is_aside).float())

    def forward(self, inputs: Tensor, changes: Tensor) -> Tensor:
        probabilities = _probabilities(self.main, inputs, changes)
        if self.screen is not None:
            screened = _probabilities(self.screen, inputs, changes)
            probabilities = probabilities * screened[:, PATTERN, None] * (1 - self.is_aside)
            probabilities = probabilities + screened[:, ASIDE, None] * self.is_aside
        return probabilities @ self.grouping


def _probabilities(model: Model, inputs: Tensor, changes: Tensor) -> Tensor:
    embedder = model.embedder
    embeddings = embedder.encoder(inputs)
    if embedder.fusion:
        embeddings = embedder.fusion.extend(embeddings, changes)
    logits: Tensor = model(embeddings)
    return (logits + model.log_prior).softmax(dim=1)


def write_onnx(loaded: LoadedModel, path: Path) -> None:
    """The graph scores one window: `inputs` (1, 16, width) and `changes` (1, 64), in float32."""
    window = loaded.description.window_samples
    example = torch.zeros(1, *input_shape(window)), torch.zeros(1, N_CHANGES)
    # The exporter tells of its own internals, about which a user can do nothing.
    logging.getLogger("torch.onnx").setLevel(logging.ERROR)
    with warnings.catch_warnings(action="ignore"), torch.no_grad():
        program = torch.onnx.export(
            _Network(loaded).cpu().eval(),
            example,
            input_names=["inputs", "changes"],
            output_names=["probabilities"],
            verbose=False,
        )
    assert program is not None
    # Each node's notes hold a stack trace, with this machine's paths.
    for node in program.model.graph:
        node.metadata_props.clear()
    program.model.metadata_props["hamlet_model"] = loaded.description.model_dump_json()
    program.save(path, external_data=False)


if __name__ == "__main__":
    source, target = map(Path, sys.argv[1:])
    try:
        write_onnx(load_model(read_model_file(source), source.name), target)
    except (HamletError, OSError) as error:
        sys.exit(f"Error: {error}")
