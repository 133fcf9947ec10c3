"""Companion files that are missing or disagree, filled pauses, and formats in their rarer forms."""

import gzip
import re
import struct

import h5py
import mne
import numpy as np
import pytest
from eeglabio.raw import export_set

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.readers.formats import is_recording, open_source, recording_name
from tests.support.recording_files import (
    assert_reads_true,
    convert,
    edf_channel,
    potential,
    potentials,
    time_keeping,
    write_edf,
    write_nihon_kohden,
    write_nihon_kohden_log,
    write_persyst,
    write_through_mne,
)


def edit(path, pattern, replacement):
    content, count = re.subn(pattern, replacement, path.read_bytes())
    assert count
    path.write_bytes(content)
    return path


def refusal(path, **options):
    with pytest.raises(InvalidInputError) as caught:
        convert(path, **options)
    return str(caught.value)


def test_every_nihon_kohden_count_gives_the_microvolts_that_mne_reads(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.EEG", [(0, 7)])
    counts = np.resize(np.arange(2**16, dtype="<u2"), (19, 3500))
    frames = np.vstack([counts, counts[0]]).T.tobytes()
    path.write_bytes(path.read_bytes()[: -len(frames)] + frames)
    path.with_suffix(".21E").write_text("[ELECTRODE]\n0000=Fp1\n")
    with mne.use_log_level("error"):
        expected = (mne.io.read_raw_nihon(path).get_data() * 1e6).astype(np.float32)
    with open_source(path) as source:
        np.testing.assert_array_equal(source.read(range(19), 0, 3500), expected)


@pytest.mark.parametrize("content", [None, b"", b"[SYSTEM_SETUP]\r\n"])
def test_nihon_kohden_names_are_never_assumed_unasked(tmp_path, content):
    path = write_nihon_kohden(tmp_path / "a.EEG")
    names = path.with_suffix(".21E")
    names.unlink() if content is None else names.write_bytes(content)
    assert "--standard-names" in refusal(path)
    assert "standard electrode names" in assert_reads_true(path, standard_names=True).warnings[0]


def test_a_nihon_kohden_log_outlives_a_blanked_pnt_file_and_takes_an_encoding(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.EEG", [(0, 3), (40, 2)])
    path.with_suffix(".PNT").write_bytes(b"EEG-1100C V01.00".ljust(0x40, b"\0") + b"0" * 14)
    write_nihon_kohden_log(path, ("発作".encode("cp932"), "000004(240310000011)"))
    source = convert(path, encoding="cp932")[0].source
    assert (source.annotations, source.annotation_warnings) == ([(41, 0, "発作")], [])


def test_nihon_kohden_companions_of_another_recording_are_noticed(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.EEG")
    assert "is missing" in convert(path)[0].source.annotation_warnings[0]
    path.with_suffix(".PNT").write_bytes(bytes(0x40) + b"20240309120000")
    write_nihon_kohden_log(path, (b"LPD", "000001(240309120001)"), (b"LPD", "no time"))
    conversion, _ = convert(path)
    assert "12:00:00, and its own header as 23:59:30" in conversion.warnings[0]
    no_time, off_clock = conversion.source.annotation_warnings
    assert "1 note" in no_time
    assert "does not fit the recording's clock" in off_clock


def test_an_intact_nihon_kohden_file_is_not_called_damaged(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.EEG", [(0, 2), (2, 2)])
    content = bytearray(path.read_bytes())
    (second_block,) = struct.unpack_from("<I", content, 0x400 + 38)
    content[second_block + 0x27] = 22
    path.write_bytes(content)
    assert "block 2 has 19 after 19, and drops Fp1 and adds A1" in refusal(path)
    assert '"EEG-1200C V01.00"' in refusal(edit(path, b"EEG-1100C", b"EEG-1200C"))


@pytest.mark.parametrize(
    ("name", "write", "key"),
    [
        ("a.lay", write_persyst, b"WaveformCount"),
        ("a.vhdr", write_through_mne, b"NumberOfChannels"),
    ],
)
@pytest.mark.parametrize("claimed", [38, 8])
def test_two_numbers_of_channels_need_a_choice(tmp_path, name, write, key, claimed):
    path = edit(write(tmp_path / name), key + b"=19", key + b"=%d" % claimed)
    assert f"--channel-count {claimed} or --channel-count 19" in refusal(path)
    assert_reads_true(path, channel_count=19)


def test_a_persyst_map_may_leave_its_last_channels_unnamed(tmp_path):
    path = write_persyst(tmp_path / "a.lay", electrodes=(*ELECTRODES, "Cz", "Cz"))
    assert_reads_true(edit(path, rb"Cz-Ref=2[01]\r\n", b""))


def test_a_persyst_file_with_an_outside_map_says_so_and_takes_channels(tmp_path):
    path = edit(write_persyst(tmp_path / "a.lay"), rb"\[ChannelMap\][^[]*", b"ChannelMap=Ward\r\n")
    assert 'an outside channel map, "Ward"' in refusal(path)
    assert_reads_true(path, channels={name: str(n) for n, name in enumerate(ELECTRODES, start=1)})


def test_brainvision_files_that_do_not_belong_together_are_noticed(tmp_path):
    path = write_through_mne(tmp_path / "a.vhdr")
    markers = edit(path.with_suffix(".vmrk"), b"DataFile=a", b"DataFile=other")
    markers.write_bytes(markers.read_bytes() + b"Mk9=Comment,LPD,99999,1,0\n")
    other_file, late = assert_reads_true(path).warnings
    assert "names another data file" in other_file
    assert "1 marker past the end" in late
    data = path.with_suffix(".eeg")
    data.write_bytes(data.read_bytes() + bytes(8))
    assert "does not fit 19 channels" in refusal(path)


@pytest.mark.parametrize(
    ("binary_format", "sample_type", "orientation"),
    [
        ("INT_16", ">i2", "MULTIPLEXED"),
        ("INT_16", ">i2", "VECTORIZED"),
        ("IEEE_FLOAT_32", ">f4", "MULTIPLEXED"),
        ("IEEE_FLOAT_32", "<f4", "MULTIPLEXED"),
    ],
)
def test_brainvision_samples_may_be_big_endian(tmp_path, binary_format, sample_type, orientation):
    path = edit(
        write_through_mne(tmp_path / "a.vhdr"), b"=MULTIPLEXED", b"=" + orientation.encode()
    )
    edit(path, b"IEEE_FLOAT_32", binary_format.encode() + b"\nUseBigEndianOrder=YES")
    counts = np.rint(potentials([(0, 4)], 250) / 0.1).astype(sample_type)
    path.with_suffix(".eeg").write_bytes(counts.tobytes("C" if orientation[0] == "V" else "F"))
    assert_reads_true(path)


def test_a_set_file_may_be_in_matlabs_format_7_3_but_leads_to_no_other_file(tmp_path):
    path = tmp_path / "a.set"
    notes = [["LPD", "GPD"], np.array([1.0, 2.0]), np.array([0.5, 1.0])]
    volts = potentials([(0, 4)], 250) * 1e-6
    export_set(str(path), volts, 250, list(ELECTRODES), annotations=notes, fmt="v7.3")
    assert assert_reads_true(path).source.annotations == [(1, 0.5, "LPD"), (2, 1, "GPD")]
    with h5py.File(path, "a") as file:
        file["etc2"] = h5py.ExternalLink(tmp_path / "other.h5", "/")
    assert "other files" in refusal(path)


@pytest.mark.parametrize("name", ["a.eeg", "a", "a.fif", "a_annotations.edf", "a.edf.gz"])
def test_a_recording_is_known_by_its_content(tmp_path, name):
    content = write_edf(tmp_path / "plain.edf").read_bytes()
    (path := tmp_path / name).write_bytes(gzip.compress(content) if "gz" in name else content)
    assert is_recording(path)
    assert recording_name(path) == name.partition(".")[0]
    assert_reads_true(path)


def test_a_small_gzip_file_that_unpacks_to_a_vast_one_is_refused(tmp_path):
    header = write_edf(tmp_path / "a.edf").read_bytes()[:5120]
    (path := tmp_path / "a.edf.gz").write_bytes(gzip.compress(header + bytes(2**24)))
    assert "times its size" in refusal(path)


def write_paused(path, note=b""):
    """Zeros from 50 to 70 s, across the end of the first minute."""

    def paused(name):
        return lambda t: np.where((t >= 50) & (t < 70), 0, potential(name, t))

    channels = [edf_channel(paused(name), label=name, sfreq=200) for name in ELECTRODES]
    lists = lambda onset: time_keeping(onset) + (b"" if onset else note)  # noqa: E731
    return write_edf(path, channels, [(0, 80)], lists=lists)


@pytest.mark.parametrize(
    "note", [b"+50\x1520\x14BAD_ACQ_SKIP\x14\0", b"+49.5\x14Recording paused\x14\0"]
)
def test_a_marked_pause_of_zeros_is_a_gap_in_the_same_recording(tmp_path, note):
    unmarked, _ = convert(write_paused(tmp_path / "unmarked.edf"))
    marked = assert_reads_true(write_paused(tmp_path / "a.edf", note), [(0, 50), (70, 10)])
    assert (marked.warnings, marked.digest) == ([], unmarked.digest)
    assert marked.as_stored(unmarked.stretches).stretches == [(0, 16_000)]


def test_an_unmarked_flat_stretch_is_named_and_may_be_made_a_gap(tmp_path):
    path = write_paused(tmp_path / "a.edf")
    (warning,) = convert(path)[0].warnings
    assert "flat for 20 s at 50 s" in warning
    assert assert_reads_true(path, [(0, 50), (70, 10)], flat_as_gap=True).warnings == []
