import numpy as np
import pytest
import torch

from benchmarks.channels.paper import EXPERIMENTS, channel_accuracies
from hamlet_worker.learning.model.noisy_or import log_noisy_or, window_log_odds


@pytest.fixture
def logits():
    return torch.tensor(np.random.default_rng(0).normal(-2, 2, (50, 16, 3)))


def test_a_window_shows_a_pattern_unless_no_channel_does(logits):
    log_any, log_none = log_noisy_or(logits)
    none = (1 - logits.sigmoid()).prod(dim=1)
    torch.testing.assert_close(log_any.exp(), 1 - none)
    torch.testing.assert_close(log_none.exp(), none)


def test_a_class_is_its_own_pattern_and_no_other(logits):
    shown = 1 - (1 - logits.sigmoid()).prod(dim=1)
    alone = [torch.where(torch.arange(3) == label, shown, 1 - shown).prod(1) for label in range(4)]
    expected = torch.stack(alone, dim=1) / sum(alone)[:, None]
    with_background = torch.nn.functional.pad(window_log_odds(logits), (0, 1))
    torch.testing.assert_close(with_background.softmax(dim=1), expected)


@pytest.mark.parametrize(("logit", "slope"), [(-200.0, 1 / 16), (200.0, 1.0)])
def test_a_model_that_is_sure_can_still_be_corrected(logit, slope):
    logits = torch.full((1, 16, 1), logit, requires_grad=True)
    window_log_odds(logits).sum().backward()
    torch.testing.assert_close(logits.grad, torch.full_like(logits, slope), atol=1e-4, rtol=0)


def test_window_labels_teach_the_channels_nearly_as_well_as_channel_labels():
    from_windows, from_channels = channel_accuracies(EXPERIMENTS["four Gaussians"], seed=0)
    assert from_windows > from_channels - 0.02 > 0.94
