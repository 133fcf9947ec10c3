import numpy as np
import pytest

from hamlet.toolkit.eeg.descriptors.appearance import (
    ALIKE,
    APPEARANCE_SIZE,
    appearance_of,
    compare,
    is_measured,
    map_positions,
)
from tests.support.patterns import (
    EVERYWHERE,
    LEFT_TEMPORAL,
    RIGHT_TEMPORAL,
    discharges,
    sine,
    window,
)


def likeness(one, *others):
    return compare(appearance_of(one), np.stack([appearance_of(other) for other in others]))


@pytest.mark.parametrize("waveform", [sine, discharges])
def test_similarity_falls_as_the_frequency_moves_away(waveform):
    others = (window(waveform(hertz), seed=1) for hertz in (1, 1.25, 1.6, 2.4))
    similarity = likeness(window(waveform(1)), *others).similarity
    assert (np.diff(similarity) < 0).all()
    assert similarity[0] > 0.95 > ALIKE > similarity[-1]


def test_neither_a_tenth_of_the_size_nor_background_looks_alike():
    seizure = window(sine(3, 360), noise_microvolts=40)
    assert likeness(seizure, seizure / 10, window(0)).similarity.max() < 0.3


def test_field_and_shape_count():
    same, generalized, smooth = likeness(
        window(discharges(1), LEFT_TEMPORAL),
        window(discharges(1), LEFT_TEMPORAL, seed=1),
        window(discharges(1), EVERYWHERE),
        window(sine(1), LEFT_TEMPORAL),
    ).similarity
    assert max(generalized, smooth) < same - 0.2


def test_only_the_other_hemisphere_is_mirrored_and_it_looks_alike():
    fields = (LEFT_TEMPORAL, RIGHT_TEMPORAL, EVERYWHERE)
    found = likeness(*(window(sine(2), field) for field in (LEFT_TEMPORAL, *fields)))
    assert found.mirrored.tolist() == [False, True, False]
    assert 0.9 < found.similarity[1] < found.similarity[0] == 1


def test_a_flat_window_is_no_example_of_anything():
    assert not is_measured(appearance_of(np.zeros((16, 3200), np.float32)))


@pytest.mark.parametrize("n_times", [200, 201, 333, 700])
def test_any_window_from_one_second_has_an_appearance(n_times):
    appearance = appearance_of(window(sine(6))[:, :n_times])
    assert appearance.shape == (APPEARANCE_SIZE,)
    assert is_measured(appearance)


def test_a_pattern_lies_beside_its_mirror_image_on_the_map():
    windows = window(sine(1), LEFT_TEMPORAL), window(sine(1), RIGHT_TEMPORAL), window(sine(3))
    left, right, faster = map_positions(np.stack([appearance_of(each) for each in windows]))
    assert np.linalg.norm(left - right) < np.linalg.norm(left - faster) / 5
