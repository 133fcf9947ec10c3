"""A window in a reader's words. It is measured by fixed rules, and knows no label and no model."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ, band_limit
from hamlet.toolkit.eeg.descriptors.measures import Floats
from hamlet.toolkit.eeg.descriptors.trains import Train, find_discharges, find_waves, is_smooth
from hamlet.toolkit.eeg.montages import BIPOLAR_PAIRS, MIRRORED

Pattern = Literal["periodic", "rhythmic"]
Side = Literal["left", "right", "generalized"]

_REGIONS = {
    "frontal": {"Fp1", "F3", "F7"},
    "temporal": {"F7", "T3", "T5"},
    "central": {"F3", "C3", "P3"},
    "posterior": {"T5", "P3", "O1"},
}
_N_LEFT = len(BIPOLAR_PAIRS) // 2
# Each band by the frequency at which it ends; the ACNS counts 4 Hz as rhythmic delta.
_BANDS = {"delta": 4.05, "theta": 8.0, "alpha": 13.0, "beta": np.inf}
_LATERALIZED_RATIO = 1.4
_PREDOMINANT_RATIO = 1.25
_EVOLUTION_RATIO = 1.35
_SUPPRESSED_MICROVOLTS = 10
_LOW_MICROVOLTS = 20


@dataclass(frozen=True)
class Description:
    text: str  # Such as "Periodic discharges at 1 Hz, left temporal, 120 µV".
    microvolts: float  # Peak to peak, in the channel that shows the pattern best.
    pattern: Pattern | None = None
    frequency_hz: float | None = None
    side: Side | None = None
    region: str | None = None


def describe(window: Signal) -> Description:
    """Describe `window`: (16, samples) bipolar microvolts at 200 Hz, 1 s or more, NaN allowed."""
    band = band_limit(window)
    if not band.any():
        return Description("No signal", 0)
    waves, discharges = find_waves(band), find_discharges(band)
    if discharges and not (waves and is_smooth(band, waves)):
        if discharges.regular:
            return _describe_train(band, discharges, "periodic", "Periodic discharges")
        if waves is None:
            return _describe_train(band, discharges, None, "Irregular transients")
    if waves is None:
        return _describe_background(band)
    sharp = discharges and abs(discharges.frequency_hz / waves.frequency_hz - 1) < 0.2
    name = f"{'Sharply contoured' if sharp else 'Rhythmic'} {_band_name(waves.frequency_hz)}"
    return _describe_train(band, waves, "rhythmic", name)


def _describe_train(band: Floats, train: Train, pattern: Pattern | None, name: str) -> Description:
    side, region = _locate(train.field, band)
    microvolts = float(_peak_to_peak(band, max(1, 1.2 / train.frequency_hz))[train.field.argmax()])
    joint = ", mostly " if side == "generalized" else " "
    place = f"{side}{joint}{region}" if region else side
    text = f"{name} {_pace(band, train, pattern)}, {place}, {microvolts:.0f} µV"
    return Description(text, microvolts, pattern, train.frequency_hz, side, region)


def _describe_background(band: Floats) -> Description:
    sizes = _peak_to_peak(band, 1)
    microvolts = float(np.median(sizes[sizes > 0]))
    side, _ = _locate(sizes, band)
    remarks = [f"{microvolts:.0f} µV"]
    if microvolts < _LOW_MICROVOLTS:
        remarks.insert(0, "suppressed" if microvolts < _SUPPRESSED_MICROVOLTS else "low voltage")
    if side != "generalized":
        remarks.append(f"larger on the {side}")
    return Description(f"No regular pattern measured; {', '.join(remarks)}", microvolts)


def _locate(field: Floats, band: Floats) -> tuple[Side, str | None]:
    alive, mirrored = np.ptp(band, axis=-1) > 0, list(MIRRORED)
    # A channel whose twin is dead says nothing about the side.
    paired = field * alive[mirrored] if (alive & alive[mirrored]).any() else field
    left, right = paired[:_N_LEFT], paired[mirrored][:_N_LEFT]
    # Square roots let the many channels of a real field outweigh one loose electrode.
    left_size, right_size = np.sqrt(left).sum() ** 2, np.sqrt(right).sum() ** 2
    if left_size > _LATERALIZED_RATIO * right_size:
        return "left", _region(left)
    if right_size > _LATERALIZED_RATIO * left_size:
        return "right", _region(right)
    return "generalized", _region(left + right)


def _region(field: Floats) -> str | None:
    """The region that stands out in a hemisphere's `field`, ordered as the left channels."""
    sizes = {
        region: field[[set(pair) <= electrodes for pair in BIPOLAR_PAIRS[:_N_LEFT]]].mean()
        for region, electrodes in _REGIONS.items()
    }
    largest = max(sizes, key=lambda region: sizes[region])
    return largest if sizes[largest] > _PREDOMINANT_RATIO * field.mean() else None


def _pace(band: Floats, train: Train, pattern: Pattern | None) -> str:
    find = find_waves if pattern == "rhythmic" else find_discharges
    first, second = (find(half) for half in np.array_split(band, 2, axis=-1))
    if first and second and first.regular and second.regular:
        slower, faster = sorted((first.frequency_hz, second.frequency_hz))
        # Twice the frequency is more often a harmonic, or every other discharge, than a change.
        if _EVOLUTION_RATIO < faster / slower < 1.8 and faster - slower >= 1:
            change = "slowing" if first.frequency_hz == faster else "quickening"
            return f"{change} from {first.frequency_hz:.2g} to {second.frequency_hz:.2g} Hz"
    return f"at {round(train.frequency_hz, 1):.2g} Hz"


def _band_name(frequency_hz: float) -> str:
    return next(name for name, end_hz in _BANDS.items() if frequency_hz < end_hz)


def _peak_to_peak(band: Floats, seconds: float) -> Floats:
    """Each channel's typical range within a stretch of `seconds`."""
    n_pieces = max(1, int(band.shape[-1] / BAND_SFREQ / seconds))
    ranges = [np.ptp(piece, axis=-1) for piece in np.array_split(band, n_pieces, axis=-1)]
    typical: Floats = np.median(ranges, axis=0)
    return typical
