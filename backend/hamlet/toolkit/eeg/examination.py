"""Deciding how to convert a file, or that it cannot be converted without guessing."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg import scaling
from hamlet.toolkit.eeg.arrays import keep_freed_memory
from hamlet.toolkit.eeg.conversion import Conversion, GridStretch, lay_on_grid
from hamlet.toolkit.eeg.electrodes import ECG
from hamlet.toolkit.eeg.layout import Row
from hamlet.toolkit.eeg.pauses import flat_warnings, marked_pauses
from hamlet.toolkit.eeg.readers.source import Source
from hamlet.toolkit.eeg.selection import Selection
from hamlet.toolkit.eeg.survey import ChannelSurvey, Survey, survey
from hamlet.toolkit.eeg.units import Unit, parse_unit

# A channel that never swings by this share of the others' typical amplitude is not connected.
_DEAD_SHARE = 0.01
# A channel whose typical amplitude is this far from the others' deserves a look.
_ODD_FACTOR = 100


@dataclass(frozen=True)
class Corrections:
    """What the user knows and the file does not say."""

    unit: Unit | None = None
    invert: bool = False
    # From a lead to the label, or number from 1, of the channel that holds it.
    channels: Mapping[str, str] = field(default_factory=dict)
    flat_as_gap: bool = False


def examine(
    source: Source,
    corrections: Corrections,
    progress: Callable[[float], None] = lambda fraction: None,
) -> Conversion:
    """Reads all samples once. Errors read on from the file's name."""
    if source.why_unnamed and not corrections.channels:
        raise InvalidInputError(
            f"{source.why_unnamed} Say which of its {len(source.channels)} channels holds each "
            "electrode, as in --channel Fp1=1 --channel F7=2, or export it as EDF."
        )
    selection = Selection(source.channels, corrections.channels)
    # What the header alone rules out is refused before hours of signal are read.
    selection.rows()
    scaling.require_units((source.channels[index] for index in selection.scalp()), corrections.unit)

    keep_freed_memory()
    found = survey(source, selection.leads, progress)
    warnings = list(source.warnings)
    units = _settle_channels(source, selection, found.channels, corrections.unit, warnings)
    rows = selection.rows()
    sign = -1 if corrections.invert else 1
    used = sorted({index for row in rows for index in (row.plus, row.minus) if index is not None})
    gains = {index: sign * units[index].microvolts for index in used}

    gaps = found.blanks + (found.flats if corrections.flat_as_gap else [])
    with_pauses = lay_on_grid(source.stretches, gaps)
    pauses = marked_pauses(source, found.flats, source.channels[used[0]].sfreq)
    on_grid = lay_on_grid(source.stretches, gaps + pauses) if pauses else with_pauses
    if not on_grid:
        raise InvalidInputError("it holds no samples. Copy or export it again.")
    warnings += selection.warnings([row.name for row in rows])
    warnings += _signal_warnings(selection, found, gains)
    warnings += flat_warnings(source, [flat for flat in found.flats if flat not in gaps + pauses])
    digest = _digest(source, rows, gains, found, with_pauses)
    return Conversion(source, rows, gains, on_grid, digest, warnings, with_pauses)


def _settle_channels(
    source: Source,
    selection: Selection,
    surveys: Mapping[int, ChannelSurvey],
    given: Unit | None,
    warnings: list[str],
) -> dict[int, Unit]:
    """Drop dead channels and copies from the selection, and return the units of the rest."""
    for index in list(selection.leads):
        if not surveys[index].peak_to_peak > 0:
            selection.drop(index, "flat")

    scalp = {index: source.channels[index] for index in selection.scalp()}
    units = scaling.choose_units(scalp, surveys, given, warnings)
    typical = scaling.typical_of(surveys[i].typical * unit.microvolts for i, unit in units.items())
    for index, unit in units.items():
        if surveys[index].peak_to_peak * unit.microvolts < _DEAD_SHARE * typical:
            selection.drop(index, "nearly flat")

    # The ECG and the ears never stand in a recording's way. They follow the scalp's correction.
    corrected = {parse_unit(scalp[index].unit): unit for index, unit in units.items()}
    for index in sorted(selection.leads.keys() - scalp.keys()):
        stated = parse_unit(source.channels[index].unit)
        settled = corrected.get(stated, stated)
        if settled and scaling.is_possible(surveys[index], settled):
            units[index] = settled
        else:
            selection.drop(index, "unknown scale")
    selection.drop_copies(surveys)
    return units


def _signal_warnings(selection: Selection, found: Survey, gains: Mapping[int, float]) -> list[str]:
    electrodes = [index for index in gains if selection.leads[index].electrode != ECG]
    typicals = {index: found.channels[index].typical * abs(gains[index]) for index in electrodes}
    typical = scaling.typical_of(typicals.values())
    gap_seconds = float(sum(stop - start for start, stop in found.blanks))

    tests: dict[str, Callable[[int], bool]] = {
        f"Swings of over {scaling.LARGE_MICROVOLTS // 1000} mV, probably artefacts": lambda index: (
            found.channels[index].peak_to_peak * abs(gains[index]) > scaling.LARGE_MICROVOLTS
        ),
        f"A typical amplitude over {_ODD_FACTOR} times above or below the others'": lambda index: (
            max(typicals[index] / typical, typical / typicals[index]) > _ODD_FACTOR
        ),
        "Missing values (NaN), which are masked": lambda index: (
            found.channels[index].missing_seconds > gap_seconds
        ),
    }
    warnings = []
    for finding, test in tests.items():
        if names := [str(selection.leads[index]) for index in electrodes if test(index)]:
            where = "all channels" if len(names) == len(electrodes) else ", ".join(names)
            warnings.append(f"{finding}: {where}.")
    return warnings


def _digest(
    source: Source,
    rows: list[Row],
    gains: Mapping[int, float],
    found: Survey,
    on_grid: list[GridStretch],
) -> str:
    """Stored with each recording: a change here makes known files look like different ones."""
    digest = hashlib.sha256()
    for row in rows:
        digest.update(row.name.encode())
        for sign, index in ((1, row.plus), (-1, row.minus)):
            if index is not None:
                digest.update(f"{sign * gains[index]:g} {source.channels[index].sfreq}".encode())
                digest.update(found.channels[index].digest)
    for start, stop, _ in on_grid:
        digest.update(f"{start}-{stop},".encode())
    return digest.hexdigest()
