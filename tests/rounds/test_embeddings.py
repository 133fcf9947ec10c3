"""Embeddings go out, and an outside encoder's come in."""

import io
import runpy
import sys
import zipfile
from importlib.util import find_spec
from pathlib import Path
from unittest.mock import MagicMock

import numpy as np
import pytest
from sqlalchemy import select

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.loop.rounds.operations import finished_round
from hamlet.loop.rounds.tables import Prediction
from hamlet.workflows.launch.rounds import launch_prediction
from tests.support.busy_project import dump_tables
from tests.support.rounds import add_sequences

PATH = "/projects/icu/outside-embeddings"


def npz(**arrays):
    file = io.BytesIO()
    np.savez(file, **arrays)
    return file.getvalue()


@pytest.fixture
def client(client_for, admin):
    return client_for(admin)


def download(client, kind, **options):
    response = client.get(f"/projects/icu/exports/{kind}", params=options)
    return dict(np.load(io.BytesIO(response.content)))


def test_a_round_learns_from_outside_embeddings_and_scores_the_unlabelled(
    session, project, store, cohort, run_round, run_jobs, flags_of, client, cli
):
    truth = store(project, cohort()[:11])
    unlabelled = store(project, cohort()[11:], label=lambda _: None)
    pieces = [download(client, "signals", with_unlabelled=True, piece=f"{k}/2") for k in (1, 2)]
    ids, labels = (np.concatenate([p[key] for p in pieces]) for key in ("sequences", "labels"))
    assert sorted(ids) == sorted(truth | unlabelled)
    assert set(ids[labels == ""]) == set(unlabelled)
    rng = np.random.default_rng(0)
    classes = [DEFAULT_CLASSES.index((truth | unlabelled)[id_]) for id_ in ids]
    vectors = 1000 + rng.normal(size=(6, 200))[classes] + rng.normal(size=(len(ids), 200))

    stored = client.put(
        PATH, params={"filename": "lab.npz"}, content=npz(sequences=ids, embeddings=vectors)
    )
    round_ = run_round(project, embedding="outside", budget=10)
    launch_prediction(session, project)
    run_jobs()

    assert stored.json()["sequences"] == len(ids)
    flags = flags_of(round_)
    assert np.mean([flag.suggested == truth[flag.sequence_id] for flag in flags]) >= 0.8
    assert all(flag.reference_ids for flag in flags)
    assert any("lab.npz" in each and "cannot know" in each for each in round_.report["warnings"])
    predicted = dict(session.execute(select(Prediction.sequence_id, Prediction.predicted)).all())
    assert np.mean([predicted[id_] == label for id_, label in unlabelled.items()]) >= 0.75
    exported = download(client, "embeddings")
    assert sorted(exported["sequences"]) == sorted(ids)
    np.testing.assert_allclose(np.linalg.norm(exported["embeddings"], axis=1), 1, atol=0.01)
    assert "without your encoder" in cli("export", "icu", "model").stderr

    assert client.put(PATH, content=npz(**exported)).status_code == 200
    job = launch_prediction(session, project)
    run_jobs()
    assert "replaced them since" in job.error


def test_a_bad_file_is_refused_with_its_cause_and_changes_nothing(
    session, project, client, cli, tmp_path
):
    ids = np.array([each.id for each in add_sequences(session, project)])
    good = np.random.default_rng(0).normal(size=(len(ids), 4))
    launched = client.post("/projects/icu/rounds", json={"embedding": "outside"})
    assert "no outside embedding" in launched.json()["detail"]
    assert client.put(PATH, content=npz(sequences=ids, embeddings=good)).status_code == 200
    absurd = io.BytesIO(npz(sequences=ids))
    with zipfile.ZipFile(absurd, "a") as archive, archive.open("embeddings.npy", "w") as file:
        layout = {"descr": "<f4", "fortran_order": False, "shape": (10**9, 512)}
        np.lib.format.write_array_header_1_0(file, layout)
    causes = {
        "NaN": npz(sequences=ids, embeddings=np.where(good > 1, np.nan, good)),
        "repeats": npz(sequences=np.r_[ids[1:], ids[1]], embeddings=good),
        "unknown ids": npz(sequences=ids + 1, embeddings=good),
        "no row for": npz(sequences=ids[1:], embeddings=good[1:]),
        "pickled": npz(sequences=ids, embeddings=good.astype(object)),
        "too large": absurd.getvalue(),
        "width of 5,000": npz(sequences=ids, embeddings=np.zeros((len(ids), 5000))),
        "one row for each id": npz(sequences=ids, embeddings=good.T),
        "whole numbers": npz(sequences=ids + 0.5, embeddings=good),
        "are the same": npz(sequences=ids, embeddings=good * 0),
        'no array "sequences"': npz(ids=ids, embeddings=good),
        "cut short": npz(sequences=ids, embeddings=good)[:-50],
    }
    before = dump_tables(session)

    for cause, content in causes.items():
        (path := tmp_path / "bad.npz").write_bytes(content)
        refused = cli("round", "run", "icu", "--outside-embeddings", path)
        assert (refused.exit_code, cause in refused.stderr) == (1, True), refused.stderr

    assert client.put(PATH, content=causes["NaN"]).status_code == 422
    assert dump_tables(session) == before


@pytest.mark.skipif(not find_spec("braindecode"), reason="see benchmarks/encoders.py to add it")
@pytest.mark.filterwarnings("ignore")
def test_the_example_takes_a_braindecode_model_there_and_back(
    session, project, store, cohort, tmp_path, monkeypatch
):
    # braindecode imports these for its other models; torchaudio would replace our torch.
    unused = ("torchaudio", "torchaudio.functional", "torchaudio.transforms", "wfdb")
    for name in (*unused, "linear_attention_transformer"):
        monkeypatch.setitem(sys.modules, name, MagicMock())
    store(project, cohort())
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent))
    monkeypatch.setattr(sys, "argv", ["", "icu"])

    runpy.run_path(Path(__file__).parents[2] / "docs/examples/outside_encoder.py")

    assert finished_round(session, project).report["started_from"] == "outside embeddings"
