"""A model leaves as a file, scores recordings elsewhere, and starts another project."""

import csv
import hashlib
import io
import json
import subprocess
import sys

import numpy as np
import onnxruntime
import pytest
import safetensors.numpy
from sqlalchemy import select

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.model_file import ModelFile
from hamlet.loop.rounds.starting_model import load_starting_model
from hamlet.loop.rounds.tables import Prediction
from hamlet.platform.projects.operations import get_project
from hamlet.workflows.launch.rounds import launch_prediction
from hamlet_worker.learning.encoders import create_encoder
from hamlet_worker.learning.model.classifier import Model
from hamlet_worker.learning.model.embedder import Embedder
from hamlet_worker.learning.model.memory import Memory
from hamlet_worker.learning.steps.loading import load_model
from hamlet_worker.learning.steps.starting import starting_embedder
from hamlet_worker.learning.weights import DETECTOR_PATH
from hamlet_worker.score.rows import ScoredRecording
from hamlet_worker.to_onnx import write_onnx
from tests.support.recording_files import time_keeping, write_edf

# As the first release with model files wrote it. Never edit it: later releases must read it.
FORMAT_1 = {
    "format_version": 1,
    "release": "0.2.0",
    "classes": ["sz", "bckg"],
    "outputs": ["sz", "bckg", "bckg"],
    "aside_output": None,
    "window_seconds": 8.0,
    "embedding": "default",
    "inputs": {"version": 2, "sfreq": 200, "ch_names": []},
    "card": {"source": "round 1", "trained_on": "2026-12-24", "classes": [], "limits": []},
}


@pytest.fixture(scope="module")
def write_format_1():
    """`write_format_1(**changes)` makes the bytes without Hamlet's writer, of a 0.1.0 network."""
    network = Model(Embedder(create_encoder("default"), 3), Memory(4, 96))
    parts = {"main": network.to_bytes(), "detector": DETECTOR_PATH.read_bytes()}
    tensors = {
        f"{part}/{name}": values
        for part, weights in parts.items()
        for name, values in safetensors.numpy.load(weights).items()
    }
    digest = hashlib.sha256(b"".join(n.encode() + tensors[n].tobytes() for n in sorted(tensors)))

    def write(**changes):
        header = FORMAT_1 | {"sha256": digest.hexdigest()} | changes
        return safetensors.numpy.save(tensors, {"hamlet_model": json.dumps(header)})

    return write


def table(text):
    return list(csv.DictReader(io.StringIO(text)))


def probabilities(rows):
    return np.array([[float(row[f"p_{name}"]) for name in DEFAULT_CLASSES] for row in rows])


def test_the_file_scores_as_predict_does_here_and_in_a_project_that_starts_from_it(
    session, project, store, cohort, run_round, run_jobs, cli, client_for, admin, expert, tmp_path
):
    assert "no finished round" in cli("export", "icu", "model").stderr
    store(project, cohort())
    run_round(project, epochs=1, set_aside="Other", scoring="in-sample")
    recording, model = tmp_path / "new.edf", tmp_path / "model.safetensors"
    write_edf(recording, stretches=((0, 70), (90, 130)), lists=time_keeping, reserved="EDF+D")
    (tmp_path / "cut.edf").write_bytes(recording.read_bytes()[:300])

    def predicted_in(name):
        assert cli("import", name, recording).exit_code == 0
        launch_prediction(session, get_project(session, name))
        run_jobs()
        return table(cli("export", name, "predictions", "--recording", "new").stdout)

    predicted = predicted_in("icu")
    assert cli("export", "icu", "model", "--output", model).exit_code == 0
    scored = subprocess.run(
        [sys.executable, "-m", "hamlet", "score", model, recording, tmp_path / "cut.edf"],
        capture_output=True,
        text=True,
    )

    rows = table(scored.stdout)
    assert (scored.returncode, "Error: cut.edf: " in scored.stderr) == (1, True), scored.stderr
    first_columns = ("recording", "start", "duration", "predicted")
    assert [[row[key] for key in first_columns] for row in rows] == [
        [row[key] for key in first_columns] for row in predicted
    ]
    np.testing.assert_allclose(probabilities(rows), probabilities(predicted), atol=1e-6)
    content = model.read_bytes()
    assert client_for(admin).get("/projects/icu/exports/model?round=1").content == content
    assert client_for(expert).get("/projects/icu/exports/model").status_code == 403
    card = ModelFile.from_bytes(content, "model").description.card
    assert (card.source, card.training_set.patients > 0) == ("round 1", True)
    header = content[8 : 8 + int.from_bytes(content[:8], "little")].decode()
    names = table(cli("export", "icu", "labels").stdout)
    assert not any(row[key] in header for row in names for key in ("patient", "recording"))

    assert cli("project", "create", "next", "--model", model).exit_code == 0
    np.testing.assert_allclose(probabilities(predicted_in("next")), probabilities(rows), atol=1e-6)
    following = get_project(session, "next")
    run_round(following, task="label", budget=2)
    store(following, cohort()[:3])
    round_ = run_round(following, epochs=1, scoring="in-sample")
    assert round_.report["started_from"] == "a model file"
    assert session.scalars(select(Prediction).filter_by(round_id=round_.id)).first()
    assert "keeps no model" in cli("export", "next", "model", "--round", "1").stderr


def test_format_1_opens_and_scores_with_a_network_of_the_first_release(write_format_1, dataset):
    loaded = load_model(ModelFile.from_bytes(write_format_1(), "old"), "old")

    # Its weights say nothing, and two of its three outputs were merged.
    np.testing.assert_allclose(loaded.scorer(dataset.readings).probabilities[0], [1 / 3, 2 / 3])


def test_onnx_runtime_gives_the_networks_probabilities(
    write_format_1, dataset, tmp_path, monkeypatch
):
    monkeypatch.setattr("hamlet_worker.learning.training.precision._has_bfloat16", lambda _: False)
    file = ModelFile.from_bytes(write_format_1(), "old")
    network = Model(Embedder.from_starter(["Seizure", "LPD", "Other"]), Memory(4, 160))
    file.parts["main"] = safetensors.numpy.load(network.to_bytes())
    loaded, readings = load_model(file, "old"), dataset.readings

    write_onnx(loaded, tmp_path / "model.onnx")

    runtime = onnxruntime.InferenceSession(tmp_path / "model.onnx")
    expected = loaded.scorer(readings).probabilities
    assert expected[:, 0].std() > 0.1
    for row in range(0, len(readings), 8):
        window = {"inputs": readings.inputs[[row]].astype("f4"), "changes": readings.changes[[row]]}
        np.testing.assert_allclose(runtime.run(None, window)[0][0], expected[row], atol=1e-4)


def test_a_bad_file_is_refused_with_its_cause(write_format_1):
    good = write_format_1()
    causes = {
        b"": "empty",
        good[:100]: "cut short",
        good[:-1]: "cut short",
        good[:-1] + bytes([good[-1] ^ 1]): "damaged",
        b"PK\x03\x04" + bytes(100): "no model file",
        safetensors.numpy.save({"weight": np.zeros(2)}): "another program's",
        write_format_1(format_version=2): "newer release",
        write_format_1(inputs={"version": 99}): "newer release",
        write_format_1(outputs=["sz", "bckg"]): "damaged",
        write_format_1(embedding="cnn"): "damaged",
        write_format_1(aside_output=0): "damaged",
    }
    for content, cause in causes.items():
        with pytest.raises(InvalidInputError, match=f"^bad: .*{cause}"):
            load_model(ModelFile.from_bytes(content, "bad"), "bad")


def test_other_classes_and_windows_are_adapted_or_refused(write_format_1, session, cli, tmp_path):
    (model := tmp_path / "model").write_bytes(write_format_1())

    refused = cli("project", "create", "a", "--model", model, "--classes", "Wake,Sleep")
    adapted = cli(
        *("project", "create", "a", "--model", model),
        *("--classes", "Other,LPD,Seizure", "--window", "16"),
    )

    assert (refused.exit_code, "none of these classes" in refused.stderr) == (1, True)
    assert "does not know LPD" in adapted.stderr
    assert "windows of 8 s" in adapted.stderr
    file = load_starting_model(session, get_project(session, "a"))
    assert file.description.outputs == ["Seizure", "Other", "Other"]
    weights = starting_embedder(file, file.description.classes).encoder.trunk.waves.weight
    assert (
        weights.detach().numpy() == file.parts["main"]["embedder.encoder.trunk.waves.weight"]
    ).all()


def test_an_episode_ends_at_another_class_or_a_gap_and_other_makes_none():
    seizure = np.array([0.9, 0.7, 0.8, 0.1, 0.6])
    starts = np.array([0, 200, 600, 800, 1000])
    scored = ScoredRecording("=a", ["sz", "Other"], 200, starts, np.c_[seizure, 1 - seizure])

    assert list(scored.episodes()) == [
        ["'=a", "0", "2", "sz", "0.8000"],
        ["'=a", "3", "1", "sz", "0.8000"],
        ["'=a", "5", "1", "sz", "0.6000"],
    ]
