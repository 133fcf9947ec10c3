"""Names, references, units and dead electrodes."""

import numpy as np
import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.montages import BIPOLAR_NAMES, BIPOLAR_PAIRS
from hamlet.toolkit.eeg.names import Lead, parse_label
from hamlet.toolkit.eeg.units import Unit
from tests.support.recording_files import (
    assert_reads_true,
    convert,
    edf_channel,
    edf_channels,
    potential,
    true_bipolar,
    write_edf,
)

LEFT = ELECTRODES[:8]


@pytest.fixture
def write(tmp_path):
    return lambda channels: write_edf(tmp_path / "ward3.edf", channels)


def difference(first, second, label=None):
    return edf_channel(
        lambda seconds: potential(first, seconds) - potential(second, seconds),
        label=label or f"{first}-{second}",
    )


def but(*left_out):
    return edf_channels([name for name in ELECTRODES if name not in left_out])


def masked(bipolar):
    return [name for name, row in zip(BIPOLAR_NAMES, bipolar, strict=True) if np.isnan(row).all()]


@pytest.mark.parametrize(
    ("label", "lead"),
    [
        ("EEG FP1-REF", ("Fp1", "")),
        ("EEG Fp1-LE", ("Fp1", "LE")),
        ("Fp1.", ("Fp1", "")),
        ("Cz..", ("Cz", "")),
        ("POL T7", ("T3", "")),
        ("eeg_p8", ("T6", "")),
        ("T3/T7", ("T3", "")),
        ("T8-P8-1", ("T4", "T6")),
        ("EEG F7 - T7", ("F7", "T3")),
        ("C3:M2", ("C3", "A2")),
        ("EEG EKG1-REF", ("ECG", "")),
        ("ECG II", ("ECG", "")),
    ],
)
def test_a_label_gives_its_electrode_and_reference(label, lead):
    assert parse_label(label) == Lead(*lead)


@pytest.mark.parametrize(
    "label", ["", "EEG", "POL $A1", "FC3", "C30", "T1", "EMG C3", "EEG Fpz-Cz"]
)
def test_other_channels_are_not_taken_for_electrodes(label):
    assert parse_label(label) is None


def test_channels_may_come_in_any_order_and_spelling(write):
    modern = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
    channels = [
        edf_channel(name, label=f"EEG {modern.get(name, name).upper()}-REF")
        for name in sorted(ELECTRODES)
    ]
    assert assert_reads_true(write(channels)).ch_names == list(ELECTRODES)


def test_a_bipolar_file_keeps_its_derivations_in_either_direction(write):
    pairs = [pair[:: (-1) ** number] for number, pair in enumerate(BIPOLAR_PAIRS)]
    conversion = assert_reads_true(write([difference(*pair) for pair in [*pairs, ("C3", "Cz")]]))
    assert conversion.ch_names == [*BIPOLAR_NAMES, "C3-Cz"]


def test_an_electrode_that_is_the_reference_is_zero_and_not_missing(write):
    channels = [difference(name, "C3") for name in ELECTRODES if name != "C3"]
    assert assert_reads_true(write(channels)).ch_names == list(ELECTRODES)


def test_each_side_may_have_its_own_ear_as_reference(write):
    channels = [
        difference(name, "Fz", f"{name}-A1")
        if name in LEFT
        else difference(name, "Pz", f"{name}-A2")
        for name in ELECTRODES[:16]
    ]
    assert assert_reads_true(write(channels)).ch_names[:16] == list(BIPOLAR_NAMES)


def test_electrodes_with_different_references_are_never_subtracted(write):
    _, bipolar = convert(write([difference("F7", "Cz", "F7-LE"), *but("F7")]))
    assert masked(bipolar) == ["Fp1-F7", "F7-T3"]


def test_the_ears_and_the_ecg_are_kept(write):
    extras = [edf_channel("Cz", label=label) for label in ("EKG", "M2", "M1", "ECG2", "EOG")]
    assert convert(write(extras + but()))[0].ch_names == [*ELECTRODES, "A1", "A2", "ECG"]


def test_a_grid_contact_is_not_the_scalp_site_of_the_same_name(write):
    grid = [edf_channel("Cz", label=f"C{number}") for number in range(1, 9)]
    assert masked(convert(write(grid + but("C3", "C4")))[1]) == ["F3-C3", "C3-P3", "F4-C4", "C4-P4"]


def test_identical_or_flat_duplicates_are_passed_over(write):
    channels = [edf_channel(np.zeros_like, label="T3"), *but(), edf_channel("T4", label="T8")]
    assert_reads_true(write(channels))


def test_a_repeated_label_gives_the_first_and_says_how_to_take_the_other(write):
    path = write([*but(), edf_channel("Cz", label="T3")])
    assert "--channel T3=20" in assert_reads_true(path).warnings[0]


def test_two_names_for_one_electrode_with_different_signals_need_a_choice(write):
    path = write([edf_channel("Cz", label="T7"), *but()])
    with pytest.raises(InvalidInputError, match="--channel T3=1 or --channel T3=4"):
        convert(path)
    assert assert_reads_true(path, channels={"T3": "4"}).warnings == []


def test_the_user_may_name_the_channel_of_an_electrode(write):
    channels = [edf_channel(name, label=f"{name}-LE") for name in ELECTRODES if name != "O1"]
    path = write([edf_channel("O1", label="01-LE"), *channels])
    assert_reads_true(path, channels={"O1": "01-le"})
    with pytest.raises(InvalidInputError, match="0 such channels"):
        convert(path, channels={"O1": "99"})


def test_a_few_missing_or_dead_electrodes_are_masked_and_named(write):
    hum = edf_channel(lambda seconds: 7 + 0.02 * np.sin(seconds * 100), label="P4")
    dead = [edf_channel(np.ones_like, label="T5"), hum]
    conversion, bipolar = convert(write(dead + but("F7", "T5", "P4")))

    assert masked(bipolar) == ["Fp1-F7", "F7-T3", "T3-T5", "T5-O1", "C4-P4", "P4-O2"]
    np.testing.assert_allclose(bipolar[4, 20:-20], true_bipolar(20, 780)[4], atol=0.1)
    assert "Missing or dead: F7, T5, P4." in conversion.warnings[-1]


def test_too_few_electrodes_are_refused_by_name(write):
    with pytest.raises(InvalidInputError, match="electrodes F7, T3, T5, F8, T4 are missing"):
        convert(write(but("F7", "T3", "T5", "F8", "T4")))


def test_a_file_that_is_flat_throughout_is_refused_as_such(write):
    with pytest.raises(InvalidInputError, match=r"Left out \(flat\)"):
        convert(write([edf_channel(np.zeros_like, label=name) for name in ELECTRODES]))


@pytest.mark.parametrize(
    ("unit", "limit"),
    [
        *((spelling, "500") for spelling in ("UV", "uv", "µV", "\u03bcV", b"\xb5V", b"\x83\xcaV")),
        *(("mV", "0.5"), ("V", "0.0005"), ("nV", "500000")),
    ],
)
def test_each_channel_is_converted_before_any_is_subtracted(write, unit, limit):
    some = edf_channels(ELECTRODES[::2], unit=unit, physical=(f"-{limit}", limit))
    assert assert_reads_true(write(some + edf_channels(ELECTRODES[1::2]))).warnings == []


def test_a_blank_unit_is_never_guessed(write):
    path = write([edf_channel("T3", label="EEG T3", unit=""), *but("T3")])
    with pytest.raises(InvalidInputError, match=r'"EEG T3" has the unit "".*--unit uV'):
        convert(path)
    assert_reads_true(path, unit=Unit.MICROVOLT)


def test_a_given_unit_leaves_alone_a_channel_whose_own_is_plausible(write):
    in_millivolts = edf_channels(LEFT, unit="mV", physical=("-0.5", "0.5"))
    path = write(in_millivolts + edf_channels(ELECTRODES[8:], unit=""))
    assert_reads_true(path, unit=Unit.MICROVOLT)


@pytest.mark.parametrize(
    ("fields", "right"),
    [({"unit": "mV"}, "uV"), ({"unit": "V"}, "uV"), ({"physical": ("-0.5", "0.5")}, "mV")],
)
def test_an_implausible_amplitude_is_refused_with_the_unit_that_would_fit(write, fields, right):
    path = write(edf_channels(**fields))
    with pytest.raises(InvalidInputError, match=f"implausible.* Import it with --unit {right} if"):
        convert(path)
    assert f"were read as {right}" in assert_reads_true(path, unit=Unit(right)).warnings[0]


def test_the_user_may_insist_on_an_implausible_unit(write):
    conversion, bipolar = convert(write(edf_channels(unit="mV")), unit=Unit.MILLIVOLT)
    assert np.abs(bipolar).max() > 50_000
    assert "implausible" in conversion.warnings[0]


@pytest.mark.parametrize(
    "artefact",
    [lambda seconds: 40_000.0 * (seconds < 0.5), lambda seconds: 7000 * np.sin(377 * seconds)],
    ids=["40 mV step", "7 mV of mains"],
)
def test_large_artefacts_only_warn(write, artefact):
    wide = {"physical": ("-50000", "50000"), "microvolts": (-50_000, 50_000)}
    channels = [
        edf_channel(lambda t, name=name: potential(name, t) + artefact(t), label=name, **wide)
        for name in ELECTRODES
    ]
    assert convert(write(channels))[0].warnings == [
        "Swings of over 10 mV, probably artefacts: all channels."
    ]


def test_an_ecg_of_unknown_scale_is_left_out_and_blocks_nothing(write):
    conversion = assert_reads_true(write([edf_channel("Cz", label="EKG", unit=""), *but()]))
    assert conversion.warnings == ['Left out (unknown scale): "EKG".']


def test_polarity_is_inverted_on_request(write):
    assert_reads_true(write(but()), sign=-1, invert=True)
