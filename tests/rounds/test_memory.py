import numpy as np
import torch

from hamlet_worker.learning.model.memory import N_REFERENCES, fill_memory


def fill(embeddings, labels, confirmed=None, supported=None):
    nobody = np.zeros(len(labels), dtype=bool)
    return fill_memory(
        torch.tensor(embeddings, dtype=torch.float32),
        labels,
        nobody if confirmed is None else confirmed,
        ~nobody if supported is None else supported,
        seed=0,
    )


def points(n):
    return np.random.default_rng(0).normal(size=(n, 8))


def test_classes_have_equal_room_however_common_they_are():
    labels = np.repeat([0, 1, 2, 4], [900, 300, 200, 150])
    _, rows = fill(points(len(labels)), labels)
    assert len(set(rows)) == N_REFERENCES
    assert np.bincount(labels[rows]).tolist() == [128, 128, 128, 0, 128]


def test_every_reference_is_a_real_sequence():
    embeddings, labels = points(700), np.arange(700) % 2
    memory, rows = fill(embeddings, labels)
    similarities = memory(torch.tensor(embeddings[rows], dtype=torch.float32))
    np.testing.assert_allclose(similarities.diagonal(), 1, atol=1e-5)
    assert memory.labels.tolist() == labels[rows].tolist()


def test_a_rare_form_of_a_class_gets_a_reference():
    labels = np.arange(3000) % 6
    embeddings = np.eye(8)[labels] + 0.02 * points(3000)
    embeddings[-1] = np.eye(8)[7]
    assert 2999 in fill(embeddings, labels)[1]


def test_doubted_labels_stay_out_unless_confirmed_or_all_that_a_class_has():
    labels = np.array([0, 0, 0, 1, 1])
    supported = np.array([True, False, False, False, False])
    confirmed = np.array([False, True, False, False, False])
    assert fill(points(5), labels, confirmed, supported)[1].tolist() == [0, 1, 3, 4]


def test_a_confirmed_sequence_is_chosen_before_its_neighbours():
    labels = np.arange(3000) % 6
    confirmed = np.arange(3000) < 6
    assert set(range(6)) <= set(fill(points(3000), labels, confirmed)[1])


def test_identical_windows_take_one_place():
    labels = np.arange(1000) % 2
    assert len(fill(np.eye(8)[labels], labels)[1]) == 2
