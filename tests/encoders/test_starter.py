"""The shipped weights. These tests fail if the inputs or the networks change without them."""

import numpy as np
import pytest
import torch

from benchmarks.reading import InMemory, join
from hamlet.base.classes import DEFAULT_CLASSES
from hamlet.simulation.courses import simulate_course
from hamlet.simulation.examples import simulate_example
from hamlet.simulation.patients import CH_NAMES
from hamlet.toolkit.eeg.electrodes import ELECTRODES, SFREQ
from hamlet_worker.learning import weights
from hamlet_worker.learning.data.starter_classes import as_project_classes
from hamlet_worker.learning.detector.background import read_background
from hamlet_worker.learning.detector.network import load_detector
from hamlet_worker.learning.pretraining.detector import train_detector
from hamlet_worker.learning.pretraining.patterns import train_pattern_network
from hamlet_worker.learning.pretraining.takes import simulated_takes
from hamlet_worker.learning.steps.scoring import StarterScorer

LABELS = np.arange(90) % len(DEFAULT_CLASSES)
SEIZURE = DEFAULT_CLASSES.index("Seizure")


@pytest.fixture(scope="module")
def signals():
    """Referential, 16 s, from a seed that pre-training does not use."""
    rng = np.random.default_rng(2024)
    return np.stack([simulate_example(rng, DEFAULT_CLASSES[i], 16 * SFREQ).signal for i in LABELS])


@pytest.fixture(scope="module")
def answers(signals):
    return score(signals).probabilities.argmax(1)


@pytest.fixture(scope="module")
def quiet():
    """Two minutes of each of twelve patients."""
    rng = np.random.default_rng(7)
    return np.stack([simulate_course(rng, "Other", 112 * SFREQ, 16 * SFREQ) for _ in range(12)])


def score(signals, window_seconds=None):
    """Each signal is a patient's only recording, and by default one window."""
    detector, seconds = load_detector(), window_seconds or signals.shape[-1] / SFREQ
    recordings = (InMemory(signal.astype(np.float32), CH_NAMES) for signal in signals)
    return StarterScorer(DEFAULT_CLASSES)(join(each.read(detector, seconds) for each in recordings))


def classify(signals):
    return score(signals).probabilities.argmax(1)


def test_it_is_under_two_megabytes():
    assert weights.PATTERNS_PATH.stat().st_size + weights.DETECTOR_PATH.stat().st_size < 2_000_000


def test_it_reads_lone_clips_of_new_simulated_patients(signals, answers):
    assert np.mean(answers == LABELS) > 0.8
    assert np.mean(classify(signals[..., : 10 * SFREQ]) == LABELS) > 0.8
    assert score(signals[:1]).embeddings.shape == (1, weights.STARTER_WIDTH)


def test_polarity_changes_no_answer(signals, answers):
    assert np.array_equal(classify(-signals), answers)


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


@pytest.mark.parametrize("fault", ["gap", "flat", "noisy electrode", "no occipital electrodes"])
def test_a_fault_in_the_recording_is_no_confident_seizure(quiet, fault):
    damaged, middle = quiet.copy(), slice(40 * SFREQ, 75 * SFREQ)
    if fault == "noisy electrode":
        damaged[:, 2, middle] += np.random.default_rng(0).normal(0, 300, (len(quiet), 35 * SFREQ))
    elif fault == "no occipital electrodes":
        damaged[:, [ELECTRODES.index("O1"), ELECTRODES.index("O2")]] = np.nan
    else:
        damaged[..., middle] = np.nan if fault == "gap" else 0
    assert score(damaged, 16).probabilities[:, SEIZURE].max() < 0.7


def test_the_background_hardly_depends_on_how_much_of_the_signal_is_seizure():
    def background(quiet_seconds, seizure_seconds):
        signal = simulate_course(np.random.default_rng(1), "Seizure", 200 * SFREQ, 200 * SFREQ)
        part = signal[:, (200 - quiet_seconds) * SFREQ : (200 + seizure_seconds) * SFREQ]
        return read_background([InMemory(part, CH_NAMES)])[:, :10]

    ward, half, status = background(200, 2), background(200, 200), background(0, 200)
    assert np.abs(half - ward).max() < np.abs(status - ward).max() / 3
    assert np.isnan(background(10, 0)).all()


def test_patterns_that_a_project_lacks_count_as_its_other():
    starter = np.array([[0.4, 0.3, 0.1, 0.0, 0.0, 0.2]])
    np.testing.assert_allclose(
        as_project_classes(starter, ["bckg", "Spindle", "SZ", "lpd"]), [[0.3, 0, 0.4, 0.3]]
    )


def test_pretraining_with_one_seed_gives_the_same_weights():
    takes = list(simulated_takes(np.random.default_rng(0), 7))

    def trained(seed):
        networks = train_pattern_network(12, 2, seed), train_detector(takes, seed, 1, steps=10)
        return [next(network.parameters()) for network in networks]

    first, again, other = map(trained, (3, 3, 4))
    assert all(map(torch.equal, first, again))
    assert not any(map(torch.equal, first, other))
