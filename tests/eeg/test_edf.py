"""EDF and BDF as recorders and exporters really write them."""

from datetime import date, time

import edfio
import mne
import numpy as np
import pytest

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.readers import edf
from hamlet.toolkit.eeg.readers.formats import open_source
from tests.support.recording_files import (
    assert_reads_true,
    convert,
    edf_channel,
    edf_channels,
    potentials,
    time_keeping,
    write_edf,
)

GAPPED = ((0, 3), (10, 2), (75.5, 3))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "ward3.edf"


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_samples_are_those_that_mne_reads(tmp_path, suffix):
    path = write_edf(tmp_path / f"ward3{suffix}")
    with open_source(path) as source:
        ours = source.read(range(19), 100, 900)
    theirs = mne.io.read_raw(path, verbose="error").get_data(start=100, stop=900) * 1e6
    np.testing.assert_allclose(ours, theirs, atol=1e-3)


def test_a_file_written_by_edfio_is_read_with_its_annotations(path):
    signals = [
        edfio.EdfSignal(row, 256, label=name, physical_dimension="uV")
        for name, row in zip(ELECTRODES, potentials([(0, 4)], 256), strict=True)
    ]
    notes = [edfio.EdfAnnotation(0.5, 2, "seizure"), edfio.EdfAnnotation(3, None, "Körper")]
    edfio.Edf(signals, annotations=notes, starttime=time(8, 0, 1, 250_000)).write(path)

    source = assert_reads_true(path).source
    assert source.annotations == [(0.5, 2, "seizure"), (3, 0, "Körper")]
    assert source.start_time == time(8, 0, 1, 250_000)


@pytest.mark.parametrize("flag", ["EDF+D", "EDF+C", ""])
def test_gaps_follow_from_the_onsets_whatever_the_flag_says(path, flag):
    write_edf(path, stretches=GAPPED, lists=time_keeping, reserved=flag)
    assert_reads_true(path, GAPPED)


def test_a_discontinuous_flag_and_jittering_onsets_make_no_gap(path):
    write_edf(path, lists=lambda at: time_keeping(at + 0.004 * (at % 2)), reserved="EDF+D")
    assert_reads_true(path)


def test_onsets_that_drift_set_the_pace_so_that_late_labels_do_not_slide(path):
    slow_clock = edf_channels()
    for channel in slow_clock:
        channel["signal"] = lambda seconds, true=channel["signal"]: true(seconds * 1.005)
    write_edf(path, slow_clock, [(0, 20)], lists=lambda at: time_keeping(at * 1.005))
    assert_reads_true(path, [(0, 20.1)])


def test_records_that_go_back_in_time_are_refused(path):
    write_edf(path, stretches=[(0, 3), (1, 2)], lists=time_keeping)
    with pytest.raises(InvalidInputError, match="go back by 2 s after 3 s"):
        convert(path)


def test_a_continuous_file_may_stamp_every_record_alike(path):
    write_edf(path, lists=lambda _: time_keeping(0))
    assert "same onset" in assert_reads_true(path).warnings[0]


def test_a_discontinuous_file_without_onsets_is_refused(path):
    with pytest.raises(InvalidInputError, match="no onset"):
        convert(write_edf(path, reserved="EDF+D"))


def test_a_start_between_seconds_moves_the_clock_and_the_annotations(path):
    write_edf(
        path, lists=lambda at: time_keeping(at + 0.75) + b"+2.75\x14LPD\x14\0" * (at == 0).item()
    )
    source = assert_reads_true(path).source
    assert source.start_time == time(23, 59, 30, 750_000)
    assert source.annotations == [(2, 0, "LPD")]


def test_nihon_kohden_annotations_need_no_nul_after_the_time_keeping_entry(path):
    def lists(onset):
        return b"+%.6f\x14\x14+%.6f\x151.5\x14Anf\xe4lle\x14\0" % (onset, onset + 0.5)

    write_edf(path, stretches=GAPPED, lists=lists, reserved="EDF+D")
    assert assert_reads_true(path, GAPPED).source.annotations[3] == (10.5, 1.5, "Anfälle")


@pytest.mark.parametrize(
    "fields",
    [
        {"physical": ("-500,25", "500,25"), "microvolts": (-500.25, 500.25)},
        {"physical": ("500", "-500"), "microvolts": (500, -500)},
        {"physical": ("500", "-500"), "digital": (32767, -32767)},
        {"physical": ("-5e2", "+5.0E+02")},
        {"physical": (b"-500\0\0\0\0", b"  500")},
    ],
    ids=["decimal comma", "negative gain", "both reversed", "exponent", "odd padding"],
)
def test_ranges_are_read_however_they_are_written(path, fields):
    assert_reads_true(
        write_edf(path, edf_channels(ELECTRODES[:9], **fields) + edf_channels(ELECTRODES[9:]))
    )


@pytest.mark.parametrize("physical", [("0", "0"), ("", ""), ("nan", "inf")])
def test_a_channel_without_a_range_is_masked_and_never_read_as_counts(path, physical):
    channels = [edf_channel("Fp1", physical=physical), *edf_channels(ELECTRODES[1:])]
    conversion, bipolar = convert(write_edf(path, channels))
    assert np.isnan(bipolar).all(axis=1).nonzero()[0].tolist() == [0, 4]
    assert 'range): "Fp1"' in conversion.warnings[0]


def test_a_broken_channel_that_is_not_used_is_no_obstacle(path):
    broken = edf_channel("Cz", label="SpO2", unit="%", physical=("0", "0"), sfreq=1)
    assert assert_reads_true(write_edf(path, [broken, *edf_channels()])).warnings == []


@pytest.mark.parametrize(
    "header",
    [
        {"n_records": -1},
        {"duration": "1,000"},
        {"header_bytes": 256},
        {"patient": "X M 02-AUG-1951 Müller".encode("latin-1")},
    ],
)
def test_harmless_faults_in_the_header_change_nothing(path, header):
    assert assert_reads_true(write_edf(path, **header)).warnings == []


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ({}, date(2024, 3, 9)),
        ({"date": "00.00.00"}, None),
        ({"date": "24.04.89"}, date(1989, 4, 24)),
        ({"date": "06.11.yy", "recording": "Startdate 06-NOV-2090 X X X"}, date(2090, 11, 6)),
        ({"date": "01.01.85", "recording": "Startdate X X X X"}, None),
    ],
)
def test_the_start_date_may_be_withheld_and_the_time_still_counts(path, header, expected):
    with open_source(write_edf(path, **header)) as source:
        assert (source.start_date, source.start_time) == (expected, time(23, 59, 30))


def test_a_truncated_file_is_read_only_on_request(path):
    path.write_bytes(write_edf(path).read_bytes()[:-100])
    with pytest.raises(InvalidInputError, match=r"truncated.* 4 s .* 3 s.*--use-file-size"):
        convert(path)
    assert "announces 4 s" in assert_reads_true(path, [(0, 3)], use_file_size=True).warnings[0]


def test_a_file_longer_than_its_header_says_is_read_only_on_request(path):
    write_edf(path, n_records=2)
    with pytest.raises(InvalidInputError, match=r"longer than it says.*--use-file-size"):
        convert(path)
    assert_reads_true(path, use_file_size=True)


def test_an_unclosed_file_loses_only_its_last_partial_record(path):
    path.write_bytes(write_edf(path, n_records=-1).read_bytes()[:-100])
    assert "no whole record" in assert_reads_true(path, [(0, 3)]).warnings[0]


@pytest.mark.parametrize(
    ("header", "cause"),
    [
        ({"n_records": 99_999_999}, "limit is 31 days"),
        ({"duration": "1e30"}, "limit is 31 days"),
        ({"n_signals": 9999}, "1 to 1,024"),
        ({"n_signals": 18}, "header"),
        ({"duration": 0}, "duration of a data record"),
        ({"duration": 4}, "sampled at 64 Hz"),
        ({"version": "%PDF-1.7"}, "does not begin with an EDF"),
    ],
)
def test_impossible_claims_are_refused(path, header, cause):
    with pytest.raises(InvalidInputError, match=cause):
        convert(write_edf(path, **header))


def test_a_gap_of_years_is_refused(path):
    write_edf(path, stretches=[(0, 2), (10**9, 2)], lists=time_keeping)
    with pytest.raises(InvalidInputError, match="limit is 31 days"):
        convert(path)


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
@pytest.mark.parametrize("read_bytes", [1000, 70_000])
def test_records_are_read_in_bounded_parts(tmp_path, monkeypatch, suffix, read_bytes):
    monkeypatch.setattr(edf, "_READ_BYTES", read_bytes)
    path = write_edf(tmp_path / f"long{suffix}", stretches=[(0, 20)], record_seconds=2)
    assert_reads_true(path, [(0, 20)])


def test_a_file_that_was_copied_as_text_is_refused(path):
    path.write_bytes(write_edf(path).read_bytes().replace(b"\n", b"\r\n"))
    with pytest.raises(InvalidInputError, match="copied as text"):
        convert(path)
