"""A window in a reader's words. It is measured from the signal, and no label has a part in it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hamlet.toolkit.eeg.arrays import Signal
from hamlet.toolkit.eeg.descriptors.band import BAND_SFREQ
from hamlet.toolkit.eeg.descriptors.faults import UsablePart, usable_part
from hamlet.toolkit.eeg.descriptors.fields import (
    Side,
    asymmetry,
    leading_hemisphere,
    region_of,
    side_of,
)
from hamlet.toolkit.eeg.descriptors.measures import Floats
from hamlet.toolkit.eeg.descriptors.trains import Pattern, Train, find_train
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES

# Each band by the frequency at which it ends; the ACNS counts 4 Hz as rhythmic delta.
_BANDS = {"delta": 4.05, "theta": 8.0, "alpha": 13.0, "beta": np.inf}
_POSSIBLE = 0.4
_CERTAIN = 0.75
# The ACNS asks for six cycles.
_FULL_COUNT = 6
_SHARP_CONTRAST = 2.2
_SUPPRESSED_MICROVOLTS = 10
_LOW_MICROVOLTS = 20


@dataclass(frozen=True)
class Description:
    text: str  # Such as "Periodic discharges at 1 Hz, left temporal, 120 µV".
    microvolts: float = 0  # Peak to peak, in `channel`, or else in the median channel.
    pattern: Pattern | None = None
    frequency_hz: float | None = None
    side: Side | None = None
    region: str | None = None
    marks: tuple[float, ...] = ()  # Each discharge or cycle counted, in seconds into the window.
    channel: str | None = None  # The bipolar channel that shows the pattern best.


def describe(signal: Signal, ch_names: Sequence[str] = BIPOLAR_NAMES) -> Description:
    """Describe `signal`: microvolts at 200 Hz, 1 s or more, NaN where there is none.

    Its rows are the electrodes or derivations in `ch_names`.
    """
    part = usable_part(signal, ch_names)
    faults = ", ".join(part.faults)
    if not part.is_enough:
        ending = "too little signal to measure" if part.share else "no signal to measure"
        return Description(f"{faults.capitalize()}; {ending}")
    train = find_train(part)
    found = _describe_train(part, train) if train.certainty > _POSSIBLE else _background(part)
    return replace(found, text=f"{found.text}; {faults}") if faults else found


def _describe_train(part: UsablePart, train: Train) -> Description:
    side = side_of(train.asymmetry)
    region = region_of(leading_hemisphere(train.field, part.usable, side))
    joint = ", mostly " if side == "generalized" else " "
    where = f"{side}{joint}{region}" if region else side
    on_side = {"left": [1, 0], "right": [0, 1], "generalized": [1, 1]}[side]
    channel = int((train.field * np.repeat(on_side, len(BIPOLAR_NAMES) // 2)).argmax())
    microvolts = _cycle_height(part.band[channel], train)
    parts = [f"{_name(train)} at {_hertz(train.frequency_hz)} Hz", where, f"{microvolts:.0f} µV"]
    if train.evolution_hz:
        first, last = train.evolution_hz
        change = "slowing" if last < first else "quickening"
        parts.insert(1, f"{change} from {_hertz(first)} to {_hertz(last)} Hz")
    if len(train.marks) < _FULL_COUNT:
        parts.append(f"only {len(train.marks)} counted")
    return Description(
        ", ".join(parts),
        microvolts,
        train.pattern,
        train.frequency_hz,
        side,
        region,
        tuple((train.marks + part.start_second).round(2).tolist()),
        BIPOLAR_NAMES[channel],
    )


def _name(train: Train) -> str:
    if train.pattern == "periodic":
        name = "periodic discharges" if train.steady else "roughly periodic discharges"
    else:
        band = next(name for name, end_hz in _BANDS.items() if train.frequency_hz < end_hz)
        sharp = train.cues.contrast > np.log(_SHARP_CONTRAST) and train.cues.coverage > 0.7
        name = f"{'sharply contoured ' if sharp else ''}rhythmic {band}"
    certain = train.certainty > _CERTAIN and len(train.marks) >= _FULL_COUNT - 1
    return name.capitalize() if certain else f"Possible {name}"


def _background(part: UsablePart) -> Description:
    seconds = np.array_split(part.band, max(part.band.shape[1] // BAND_SFREQ, 1), axis=1)
    sizes = np.median([np.ptp(second, axis=1) for second in seconds], axis=0)
    microvolts = float(np.median(sizes[part.usable]))
    remarks = [f"{microvolts:.0f} µV"]
    if microvolts < _LOW_MICROVOLTS:
        remarks.insert(0, "suppressed" if microvolts < _SUPPRESSED_MICROVOLTS else "low voltage")
    if (side := side_of(asymmetry(sizes, part.usable))) != "generalized":
        remarks.append(f"larger on the {side}")
    return Description(f"No regular pattern measured; {', '.join(remarks)}", microvolts)


def _cycle_height(channel: Floats, train: Train) -> float:
    """The median range of `channel` around the marks."""
    reach = round(BAND_SFREQ * min(0.6 / train.frequency_hz, 0.6))
    centres = np.rint(train.marks * BAND_SFREQ).astype(np.intp)
    around = (centres[:, None] + np.arange(-reach, reach + 1)).clip(0, len(channel) - 1)
    return float(np.median(np.ptp(channel[around], axis=1)))


def _hertz(frequency_hz: float) -> str:
    return f"{round(frequency_hz, 1):.2g}"
