"""How windows differ from the patient's background, and how much that looks like a seizure."""

import numpy as np
import torch
from numpy.typing import NDArray
from torch import Tensor

from hamlet.toolkit.eeg.frames import HOP_SAMPLES, N_MEASURES, Measures
from hamlet.toolkit.stats.arrays import Integers
from hamlet_worker.learning.detector.network import (
    Detector,
    describe_frames,
    masked_mean,
)

# A seizure lasts, so the context has a say: the same window is judged again when shifted by so many
# half windows. Fixed weights did better on new patients than a network that learnt its own.
_WEIGHTS = {-4: 0.2, -2: 0.5, 0: 1.0, 2: 0.5, 4: 0.2}
_OWN = list(_WEIGHTS).index(0)
# Quiet EEG around a short seizure must not wash it out.
_MOST_LOWERED = 1.5
_FEWEST_FRAMES = 2
_MOST_NEIGHBOUR_FRAMES = 8
# With fewer live channels, a rhythm cannot be told from one bad electrode.
_FEWEST_CHANNELS = 4
_WITHOUT_SIGNAL = -4.0


def window_frames(starts: Integers, window_samples: int) -> Integers:
    """The numbers of the frames that the detector reads, as (n, shifts, frames).

    Frame `i` begins at sample `i * HOP_SAMPLES` of the recording.
    """
    count = max(round(window_samples / HOP_SAMPLES) - 1, _FEWEST_FRAMES)
    firsts = (2 * starts + window_samples - count * HOP_SAMPLES) // (2 * HOP_SAMPLES)
    step = min(count + 1, _MOST_NEIGHBOUR_FRAMES) / 2
    shifts = np.rint(step * np.array(list(_WEIGHTS))).astype(np.int64)
    return np.asarray(firsts[:, None, None] + shifts[:, None] + np.arange(count))


def find_changes(
    detector: Detector, measures: Measures, background: Measures, frames: Integers
) -> NDArray[np.float32]:
    """(n, N_CHANGES) for the windows whose `window_frames` index `measures`.

    A row holds the log-odds of a seizure, as if seizures were as common as not. Then come the
    window's measures: their change from the background on the mean channel and on the channel
    where it is largest, and their own values on the mean channel.
    """
    features, live = describe_frames(torch.from_numpy(measures), torch.from_numpy(background))
    windows = torch.from_numpy(frames)
    coverage = (live.sum(dim=(-2, -1)) >= _FEWEST_CHANNELS)[windows].float().mean(-1)
    weights = coverage * torch.tensor(list(_WEIGHTS.values()))
    opinions = detector(features, live, windows.flatten(0, 1)).view_as(weights)
    log_odds = (opinions * weights).sum(1) / weights.sum(1)
    log_odds = log_odds.maximum(opinions[:, _OWN] - _MOST_LOWERED)
    log_odds = torch.where(coverage[:, _OWN] > 0, log_odds, _WITHOUT_SIGNAL)
    summary = _summarise(features[windows[:, _OWN]], live[windows[:, _OWN]])
    return torch.cat([log_odds[:, None], summary], dim=1).numpy()


def _summarise(features: Tensor, live: Tensor) -> Tensor:
    channels, ever_live = masked_mean(features, live, 1), live.amax(1)
    own, change = channels[..., :N_MEASURES], channels[..., N_MEASURES : 2 * N_MEASURES]
    means = [masked_mean(each, ever_live, 1) for each in (change, own)]
    return torch.cat([means[0], change.amax(1), means[1]], dim=1)
