"""The shipped weights. These tests fail if the inputs or the encoder change without them."""

import numpy as np
import pytest
import torch

from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.examples import simulate_example
from hamlet.simulation.patients import CH_NAMES
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet.toolkit.eeg.montages import to_bipolar
from hamlet_worker.learning.encoders import pretraining
from hamlet_worker.learning.encoders.inputs import prepare_inputs
from hamlet_worker.learning.encoders.starter import STARTER_PATH, load_starter

LABELS = np.arange(120) % len(DEFAULT_CLASSES)


@pytest.fixture(scope="module")
def signals():
    """Referential, 16 s, from a seed that pre-training does not use."""
    rng = np.random.default_rng(2024)
    return np.stack([simulate_example(rng, DEFAULT_CLASSES[i], 16 * SFREQ).signal for i in LABELS])


@pytest.fixture(scope="module")
def answers(signals):
    return classify(signals)


@torch.no_grad()
def classify(signals):
    inputs = prepare_inputs(np.stack([to_bipolar(signal, CH_NAMES) for signal in signals]))
    return load_starter()(torch.from_numpy(inputs)).argmax(1).numpy()


def test_it_is_under_two_megabytes():
    assert STARTER_PATH.stat().st_size < 2_000_000


@pytest.mark.parametrize("window_seconds", [10, 16])
def test_it_reads_new_simulated_patients(signals, window_seconds):
    assert np.mean(classify(signals[..., : window_seconds * SFREQ]) == LABELS) > 0.8


def test_polarity_and_gain_change_no_answer(signals, answers):
    assert np.array_equal(classify(-37 * signals), answers)


@pytest.mark.parametrize("mains_hz", [50, 60])
def test_a_millivolt_of_mains_noise_changes_no_answer(signals, answers, mains_hz):
    pickup = np.random.default_rng(0).uniform(0, 1000, (len(CH_NAMES), 1))
    mains = pickup * np.sin(2 * np.pi * mains_hz * np.arange(16 * SFREQ) / SFREQ + 1)
    assert np.array_equal(classify(signals + mains), answers)


@pytest.mark.parametrize("value", [0, np.nan])
def test_a_dead_electrode_changes_few_answers(signals, answers, value):
    damaged = signals.copy()
    damaged[np.arange(len(signals)), np.arange(len(signals)) % len(ELECTRODES)] = value
    assert np.mean(classify(damaged) == answers) > 0.9


def test_pretraining_with_one_seed_gives_the_same_weights(tmp_path):
    threads = torch.get_num_threads()
    paths = [tmp_path / f"{name}.safetensors" for name in ("first", "again", "other")]
    for path, seed in zip(paths, (3, 3, 4), strict=True):
        pretraining.main(path, windows=12, epochs=2, seed=seed)
    torch.set_num_threads(threads)

    first, again, other = (load_starter(path).classifier.weight for path in paths)
    assert torch.equal(first, again)
    assert not torch.equal(first, other)
