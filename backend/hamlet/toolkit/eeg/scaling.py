"""How many microvolts a channel's numbers stand for, checked against what EEG looks like."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from statistics import median

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.readers.source import Channel
from hamlet.toolkit.eeg.survey import ChannelSurvey
from hamlet.toolkit.eeg.units import Unit, parse_unit

# The RMS amplitude of a typical second, from a suppressed EEG to one full of artefacts.
# A wrong unit is off by a factor of 1,000, which takes any usual EEG out of this range.
PLAUSIBLE_MICROVOLTS = (0.3, 2000.0)
# Real artefacts reach tens of millivolts, so a swing beyond this only gets a warning.
LARGE_MICROVOLTS = 10_000
# No amplifier gives a kilovolt.
_IMPOSSIBLE_MICROVOLTS = 1e9


def require_units(channels: Iterable[Channel], given: Unit | None) -> None:
    for channel in channels:
        if not (given or parse_unit(channel.unit)):
            raise InvalidInputError(
                f'channel "{channel.label}" has the unit "{channel.unit}", so its scale is '
                "unknown. Import it with --unit uV or --unit mV."
            )


def choose_units(
    channels: Mapping[int, Channel],
    surveys: Mapping[int, ChannelSurvey],
    given: Unit | None,
    warnings: list[str],
) -> dict[int, Unit]:
    """The file's own unit, unless it is unknown or implausible; then the one that was given.

    So one `given` unit serves a folder in which only some of the files need it.
    """
    require_units(channels.values(), given)
    by_stated = defaultdict(list)
    for index, channel in channels.items():
        by_stated[parse_unit(channel.unit)].append(index)

    units: dict[int, Unit] = {}
    for stated, indices in by_stated.items():
        typical = typical_of(surveys[index].typical for index in indices)
        unit = stated if stated and _is_plausible(typical, stated) else given
        if unit is None:
            raise _implausible(channels[indices[0]], typical, stated or Unit.MICROVOLT)
        if stated and unit != stated:
            warnings.append(f"{len(indices)} channel(s) marked {stated} were read as {unit}.")
        if not _is_plausible(typical, unit):
            warnings.append(
                f"Read as {unit}, the typical amplitude is {typical * unit.microvolts:.3g} µV, "
                "which is implausible for EEG. Check the unit."
            )
        units |= dict.fromkeys(indices, unit)

    for index, unit in units.items():
        if not is_possible(surveys[index], unit):
            raise InvalidInputError(
                f'channel "{channels[index].label}" holds values that no amplifier gives, so the '
                "file is damaged. Copy or export it again."
            )
    return units


def is_possible(found: ChannelSurvey, unit: Unit) -> bool:
    return found.peak_to_peak * unit.microvolts < _IMPOSSIBLE_MICROVOLTS


def typical_of(amplitudes: Iterable[float]) -> float:
    """The median, passing over NaN."""
    return median([value for value in amplitudes if not math.isnan(value)] or [math.nan])


def _is_plausible(typical: float, unit: Unit) -> bool:
    lowest, highest = PLAUSIBLE_MICROVOLTS
    return math.isnan(typical) or lowest <= typical * unit.microvolts <= highest


def _implausible(channel: Channel, typical: float, stated: Unit) -> InvalidInputError:
    fitting = [f"--unit {unit}" for unit in Unit if _is_plausible(typical, unit)]
    remedy = (
        f"Import it with {' or '.join(fitting)} if the file's unit is wrong, or"
        if fitting
        else "Import it"
    )
    return InvalidInputError(
        f'in the unit {stated}, channels such as "{channel.label}" have a typical amplitude of '
        f"{typical * stated.microvolts:.3g} µV, which is implausible for EEG. "
        f"{remedy} with --unit {stated} to keep it as it is."
    )
