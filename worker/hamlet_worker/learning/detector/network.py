"""The detector's networks: small ones, whose log-odds are averaged.

Each reads every channel of every frame with the same weights, so the side, the montage's order
and a missing channel make no difference to it.
"""

import torch
from safetensors.torch import load_file
from torch import Tensor, nn

from hamlet.toolkit.eeg.frames import N_BANDS, N_LEVELS, N_MEASURES
from hamlet_worker.learning import weights

_WIDTH = 40
_DROPOUT = 0.2
# About the mean and the spread of each measure in real EEG; the levels less their frame's mean.
_CENTRES = torch.tensor(
    [
        *(0.9, 0.6, 0.4, 0.2, 0, -0.2, -0.3, -0.3, -0.3, -0.5, 0.6),
        *(3.41, -1.47, 1.45, -1.42, 0.74, 1.3, 1.5, 0.37, 0.47, 0.49),
    ]
)
_SPREADS = torch.tensor(
    [0.7] * N_LEVELS + [0.43, 0.47, 0.75, 0.3, 0.65, 0.35, 0.48, 0.45, 0.17, 0.13]
)
_USUAL_LEVEL = 1.5
_IS_LEVEL = (torch.arange(N_MEASURES) < N_LEVELS).float()
# A shape varies more from frame to frame than a level does, so its change counts half.
_CHANGE_SCALES = (1 + _IS_LEVEL) / 2 / _SPREADS


def describe_frames(measures: Tensor, background: Tensor) -> tuple[Tensor, Tensor]:
    """What a network reads of `measures` (..., 16, N_MEASURES) against `background`.

    Returns the features (..., 16, 2 * N_MEASURES + 2) and whether each channel is live
    (..., 16, 1). The features are the measures, their change from the background, the frame's
    amplitude, and whether there is a background.
    """
    live = (~measures[..., :1].isnan()).float()
    known = (~background[..., :1].isnan()).float()
    measures = measures.nan_to_num()
    level = masked_mean(measures[..., :N_BANDS].mean(-1, keepdim=True), live, -2).unsqueeze(-2)
    features = (
        (measures - level * _IS_LEVEL - _CENTRES) / _SPREADS,
        (measures - background.nan_to_num()) * known * _CHANGE_SCALES,
        (level - _USUAL_LEVEL).expand_as(live),
        known.expand_as(live),
    )
    return torch.cat(features, dim=-1) * live, live


def masked_mean(values: Tensor, mask: Tensor, dim: int) -> Tensor:
    """The mean where `mask` is 1, or 0 where it never is."""
    return (values * mask).sum(dim) / mask.sum(dim).clamp(min=1)


class SeizureNetwork(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.channel = nn.Sequential(
            nn.Linear(2 * N_MEASURES + 2, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, _WIDTH), nn.ReLU()
        )
        self.frame = nn.Sequential(nn.Linear(2 * _WIDTH, _WIDTH), nn.ReLU())
        self.window = nn.Sequential(
            nn.Dropout(_DROPOUT), nn.Linear(2 * _WIDTH, _WIDTH), nn.ReLU(), nn.Linear(_WIDTH, 1)
        )

    def embed_frames(self, features: Tensor, live: Tensor) -> Tensor:
        """One vector for each frame, from the two results of `describe_frames`."""
        channels = self.channel(features) * live
        frames: Tensor = self.frame(
            torch.cat([masked_mean(channels, live, -2), channels.amax(-2)], dim=-1)
        )
        return frames

    def forward(self, frames: Tensor, present: Tensor) -> Tensor:
        """The log-odds of a seizure (n,), from `frames` (n, frames, width).

        `present` (n, frames, 1) is 0 for a frame with no live channel.
        """
        pooled = [masked_mean(frames, present, 1), (frames * present).amax(1)]
        log_odds: Tensor = self.window(torch.cat(pooled, dim=-1))
        return log_odds[:, 0]


class Detector(nn.Module):
    def __init__(self, networks: list[SeizureNetwork]) -> None:
        super().__init__()
        self.networks = networks
        self.members = nn.ModuleList(networks)

    @classmethod
    def from_state(cls, state: dict[str, Tensor]) -> "Detector":
        count = len({name.split(".")[1] for name in state})
        detector = cls([SeizureNetwork() for _ in range(count)])
        detector.load_state_dict(state)
        return detector.eval()

    @torch.no_grad()
    def forward(self, features: Tensor, live: Tensor, windows: Tensor) -> Tensor:
        """The log-odds (n,) of the `windows` (n, frames), which index a run of described frames."""
        present = live.amax(-2)[windows]
        opinions = [
            net(net.embed_frames(features, live)[windows], present) for net in self.networks
        ]
        return torch.stack(opinions).mean(dim=0)


def load_detector() -> Detector:
    """The starter's, on the CPU: it is too small to gain from another device."""
    return Detector.from_state(load_file(weights.DETECTOR_PATH))
