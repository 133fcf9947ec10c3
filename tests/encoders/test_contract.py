"""What every registered encoder must do."""

import numpy as np
import pytest
import torch
from safetensors.torch import load, save
from torch import nn

from hamlet.base.errors import InvalidInputError
from hamlet.loop.rounds.settings import Embedding
from hamlet.toolkit.eeg.montages import MIRRORED
from hamlet_worker.learning.encoders import ENCODERS, create_encoder
from hamlet_worker.learning.encoders.augmentation import augment
from hamlet_worker.learning.encoders.inputs import prepare_inputs


def noise_inputs(n, window_samples=800):
    windows = np.random.default_rng(0).normal(0, 20, (n, 16, window_samples))
    return torch.from_numpy(prepare_inputs(windows))


def seeded_encoder(name):
    torch.manual_seed(0)
    return create_encoder(name)


@pytest.fixture(params=ENCODERS)
def name(request):
    return request.param


@pytest.mark.parametrize("window_samples", [200, 333, 2000, 3200])
def test_any_window_from_one_second_trains_and_embeds(name, window_samples):
    encoder, inputs = seeded_encoder(name), noise_inputs(2, window_samples)
    for batch in (augment(inputs, torch.Generator()), inputs):
        embeddings = encoder(batch)
        assert embeddings.shape == (2, encoder.embedding_size)
        assert embeddings.isfinite().all()


def test_a_batch_of_one_short_window_can_be_trained_on(name):
    embeddings = seeded_encoder(name)(augment(noise_inputs(1, 200), torch.Generator()))
    assert embeddings.isfinite().all()


def test_an_embedding_does_not_depend_on_the_batch(name):
    encoder, inputs = seeded_encoder(name).eval(), noise_inputs(3)
    torch.testing.assert_close(encoder(inputs)[1:2], encoder(inputs[1:2]), atol=1e-5, rtol=1e-4)


def test_a_window_with_no_signal_has_a_finite_embedding_and_gradient(name):
    encoder = seeded_encoder(name)
    embeddings = encoder(torch.from_numpy(prepare_inputs(np.full((2, 16, 800), np.nan))))
    embeddings.sum().backward()
    assert embeddings.isfinite().all()
    assert all(weights.grad.isfinite().all() for weights in encoder.trunk.parameters())


def test_weights_survive_safetensors(name):
    encoder, inputs = seeded_encoder(name), noise_inputs(2)
    encoder(inputs)  # Moves the running statistics.
    copy = create_encoder(name)
    copy.load_state_dict(load(save(encoder.state_dict())))
    assert torch.equal(copy.eval()(inputs), encoder.eval()(inputs))


def test_bfloat16_gives_nearly_the_same_embedding(name):
    encoder, inputs = seeded_encoder(name).eval(), noise_inputs(2)
    with torch.autocast("cpu", torch.bfloat16):
        rounded = encoder(inputs)
    assert torch.cosine_similarity(rounded.float(), encoder(inputs)).min() > 0.99


def test_it_learns_to_tell_a_rhythm_from_noise(name):
    rng, labels = np.random.default_rng(0), torch.arange(48) % 2
    phases = 2 * np.pi * (2 * np.arange(400) / 200 + rng.random((48, 1, 1)))
    windows = rng.normal(0, 1, (48, 16, 400)) + labels.numpy()[:, None, None] * np.sin(phases)
    inputs = torch.from_numpy(prepare_inputs(windows))
    encoder = seeded_encoder(name)
    model = nn.Sequential(encoder, nn.Linear(encoder.embedding_size, 2))
    optimiser = torch.optim.Adam(model.parameters(), 3e-3)
    for _ in range(40):
        optimiser.zero_grad()
        nn.functional.cross_entropy(model(inputs[:32]), labels[:32]).backward()
        optimiser.step()
    assert (model.eval()(inputs[32:]).argmax(1) == labels[32:]).float().mean() > 0.9


def test_every_embedding_of_a_round_is_registered():
    assert set(ENCODERS) == set(Embedding) - {Embedding.OUTSIDE}


def test_an_unknown_name_is_refused_with_the_choices():
    with pytest.raises(InvalidInputError, match="default, cnn, cae"):
        create_encoder("resnet")


def test_the_default_encoder_is_blind_to_left_and_right():
    encoder, inputs = seeded_encoder("default").eval(), noise_inputs(2)
    torch.testing.assert_close(encoder(inputs[:, MIRRORED]), encoder(inputs), atol=1e-5, rtol=1e-4)


@pytest.mark.parametrize("window_samples", [200, 333, 800])
def test_the_auto_encoder_learns_to_reconstruct_without_labels(window_samples):
    encoder, inputs = seeded_encoder("cae"), noise_inputs(2, window_samples)
    optimiser = torch.optim.Adam(encoder.parameters(), 5e-3)
    losses = []
    for _ in range(25):
        optimiser.zero_grad()
        loss = encoder.reconstruction_loss(inputs)
        loss.backward()
        optimiser.step()
        losses.append(loss.item())
    assert losses[-1] < 0.8 * losses[0]
    assert all(weights.grad.any() for weights in encoder.trunk.parameters())
