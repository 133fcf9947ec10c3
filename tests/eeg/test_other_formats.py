"""Persyst, Nihon Kohden, BrainVision, EEGLAB, FIF and Parquet."""

import re
import shutil
from datetime import UTC, time

import mne
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from scipy.io import loadmat, savemat

from hamlet.base.errors import InvalidInputError
from hamlet.toolkit.eeg.electrodes import ELECTRODES
from hamlet.toolkit.eeg.readers.fif import later_parts
from hamlet.toolkit.eeg.readers.formats import open_source
from hamlet.toolkit.eeg.units import Unit
from tests.support.recording_files import (
    START,
    assert_reads_true,
    convert,
    mne_raw,
    potentials,
    true_bipolar,
    write_nihon_kohden,
    write_parquet,
    write_persyst,
    write_through_mne,
)

# The second stretch begins after midnight.
GAPPED = ((0, 3), (40, 2))


def edit(path, pattern, replacement):
    text, count = re.subn(pattern, replacement, path.read_text(encoding="latin-1"))
    assert count
    path.write_text(text, encoding="latin-1")
    return path


def write_two_file_set(path, data_name):
    content = loadmat(write_through_mne(path))
    path.with_suffix(".fdt").write_bytes(content["data"].astype("<f4").T.tobytes())
    savemat(path, {key: content[key] for key in content if key[0] != "_"} | {"data": data_name})
    return path


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.lay", write_persyst),
        ("a.EEG", write_nihon_kohden),
        ("a.vhdr", write_through_mne),
        ("a.set", write_through_mne),
        ("a.fif", write_through_mne),
        ("a.fif.gz", write_through_mne),
        ("a.parquet", write_parquet),
    ],
)
def test_every_format_gives_the_same_microvolts(tmp_path, name, write):
    assert_reads_true(write(tmp_path / name))


def test_persyst_samples_are_those_that_mne_reads(tmp_path):
    path = write_persyst(tmp_path / "a.lay", electrodes=sorted(ELECTRODES))
    edit(
        edit(path, r"File=.*", "File=a.dat"),
        r"\[Patient\]",
        "[Patient]\nBirthDate=01/01/50\nHand=\nSex=",
    )
    raw = mne.io.read_raw_persyst(path, verbose="error")
    with open_source(path) as source:
        np.testing.assert_allclose(source.read(range(19), 0, 1024), raw.get_data() * 1e6, atol=1e-4)


def test_persyst_gaps_and_comments_keep_their_time_across_midnight(tmp_path):
    path = write_persyst(tmp_path / "a.lay", GAPPED, more="[Comments]\n3.5,1,0,100,seizure, left")
    source = assert_reads_true(path, GAPPED).source
    assert source.annotations == [(40.5, 1, "seizure, left")]
    assert (source.start_date, source.start_time) == (START.date(), START.time())


def test_persyst_stamps_that_agree_with_the_samples_or_lie_past_them_make_no_gap(tmp_path):
    assert_reads_true(write_persyst(tmp_path / "a.lay", more="512=86372.004\n99999=90000"))


def test_a_persyst_data_file_must_fit_its_channels(tmp_path):
    path = edit(write_persyst(tmp_path / "a.lay"), "WaveformCount=19", "WaveformCount=21")
    with pytest.raises(InvalidInputError, match="does not fit 21 channels"):
        convert(path, channel_count=21)


def test_nihon_kohden_blocks_keep_their_gaps(tmp_path):
    source = assert_reads_true(write_nihon_kohden(tmp_path / "a.EEG", GAPPED), GAPPED).source
    assert source.start_time == time(23, 59, 30)


def test_nihon_kohden_blocks_without_a_pause_join(tmp_path):
    assert_reads_true(write_nihon_kohden(tmp_path / "a.EEG", [(0, 17), (17, 3)]), [(0, 20)])


def test_nihon_kohden_names_are_found_in_any_letter_case(tmp_path):
    path = write_nihon_kohden(tmp_path / "a.eeg")
    path.with_suffix(".21E").rename(path.with_suffix(".21e")).write_text(
        "[ELECTRODE]\n0000=Depth1\n"
    )
    path.with_suffix(".log").write_bytes(b"damaged")
    assert "Fp1" not in convert(path)[0].ch_names


@pytest.mark.parametrize(
    ("change", "cause"),
    [(lambda raw: raw[:-10], "truncated"), (lambda raw: raw + bytes(2**21), "account for only")],
)
def test_nihon_kohden_blocks_must_fill_the_file(tmp_path, change, cause):
    path = write_nihon_kohden(tmp_path / "a.EEG")
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InvalidInputError, match=cause):
        convert(path)


def test_brainvision_segments_keep_their_gaps(tmp_path):
    path = write_through_mne(
        tmp_path / "a.vhdr", mne_raw(GAPPED).set_meas_date(START.replace(tzinfo=UTC))
    )
    with path.with_suffix(".vmrk").open("a") as markers:
        markers.write("Mk2=New Segment,,751,1,0,20240310000010000000\nMk3=Comment,LPD,876,250,0\n")
    assert assert_reads_true(path, GAPPED).source.annotations == [(40.5, 1, "LPD")]


def test_brainvision_units_are_read_in_any_spelling_and_never_guessed(tmp_path):
    path = edit(write_through_mne(tmp_path / "a.vhdr"), r"(?m)^(Ch1=.*,).*$", r"\1UV")
    assert_reads_true(path)
    edit(path, ",UV", ",counts")
    with pytest.raises(InvalidInputError, match='has the unit "counts"'):
        convert(path)
    assert_reads_true(path, unit=Unit.MICROVOLT)


@pytest.mark.parametrize(
    ("name", "write"), [("a.vhdr", write_through_mne), ("a.lay", write_persyst)]
)
def test_renamed_files_are_found_by_their_stem(tmp_path, name, write):
    header = write(tmp_path / name)
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_stem("renamed"))
    assert_reads_true(header.with_stem("renamed"))


def test_a_header_that_fits_two_data_files_is_refused(tmp_path):
    path = write_persyst(tmp_path / "a.lay").rename(tmp_path / "b.lay")
    shutil.copy(tmp_path / "a.dat", tmp_path / "b.dat")
    with pytest.raises(InvalidInputError, match=r"refers to a\.dat, but b\.dat"):
        convert(path)


@pytest.mark.parametrize("folder", ["..", "{}"], ids=["relative", "absolute"])
@pytest.mark.parametrize("suffix", [".lay", ".vhdr", ".set"])
def test_a_header_never_leads_out_of_its_folder(tmp_path, folder, suffix):
    folder = folder.format(tmp_path)
    if suffix == ".lay":
        path = edit(write_persyst(tmp_path / "a.lay"), "File=.*", f"File={folder}/a.dat")
    elif suffix == ".vhdr":
        path = edit(write_through_mne(tmp_path / "a.vhdr"), "File=a", f"File={folder}/a")
    else:
        path = write_two_file_set(tmp_path / "a.set", f"{folder}/a.fdt")
    (tmp_path / "upload").mkdir()
    with pytest.raises(InvalidInputError, match="its data file is missing"):
        convert(path.rename(tmp_path / "upload" / path.name))


def test_an_eeglab_data_file_must_be_as_long_as_announced(tmp_path):
    path = write_two_file_set(tmp_path / "a.set", "a.fdt")
    assert_reads_true(path)
    data = path.with_suffix(".fdt")
    data.write_bytes(data.read_bytes()[: 19 * 4 * 750])
    with pytest.raises(InvalidInputError, match="truncated"):
        convert(path)
    assert_reads_true(path, [(0, 3)], use_file_size=True)


@pytest.mark.parametrize(("name", "mark"), [("a.set", "boundary"), ("a.fif", "BAD boundary")])
def test_a_cut_of_unknown_length_breaks_the_signal_and_moves_nothing(tmp_path, name, mark):
    raw = mne_raw().set_annotations(mne.Annotations([2], [0], [mark]))
    conversion, _ = convert(write_through_mne(tmp_path / name, raw))
    assert conversion.stretches == [(0, 399), (400, 800)]
    assert "cut or joined" in conversion.warnings[0]


def test_a_fif_file_counts_from_its_first_sample_and_skips_are_gaps(tmp_path):
    raw = mne.io.RawArray(mne_raw([(0, 6)]).get_data(), mne_raw().info, 2500, verbose="error")
    raw.set_meas_date(START.replace(tzinfo=UTC))
    raw.set_annotations(mne.Annotations([2, 4], [1, 0.5], ["BAD_ACQ_SKIP", "GPD"]))
    source = assert_reads_true(write_through_mne(tmp_path / "a.fif", raw), [(0, 2), (3, 3)]).source
    assert source.annotations == [(4, 0.5, "GPD")]
    assert source.start_time == time(23, 59, 40)


def test_a_split_fif_file_is_followed_only_within_its_folder(tmp_path):
    path = tmp_path / "upload" / "split.fif"
    path.parent.mkdir()
    mne_raw([(0, 20)]).save(path, split_size=2**20 + 250_000, verbose="error")
    assert_reads_true(path, [(0, 20)])

    [second] = later_parts(path)
    second.rename(tmp_path / "it-1.fif")
    path.write_bytes(path.read_bytes().replace(b"split-1.fif", b"../it-1.fif"))
    with pytest.raises(InvalidInputError, match=r"the part after split\.fif is missing"):
        convert(path)


def test_a_few_nan_are_masked_in_place_and_a_long_run_is_a_gap(tmp_path):
    signal = potentials([(0, 70)], 200)
    signal[:, 300:310], signal[0, 500], signal[:, 11_400:12_600] = np.nan, np.inf, np.nan
    conversion, bipolar = convert(write_parquet(tmp_path / "a.parquet", signal))

    assert conversion.stretches == [(0, 11_400), (12_600, 14_000)]
    assert np.isnan(bipolar[:, :11_400]).sum() == 16 * 10 + 2
    assert np.nanmax(np.abs(bipolar - true_bipolar(0, 14_000))) < 1e-3
    assert conversion.warnings == ["Missing values (NaN), which are masked: all channels."]


def test_a_parquet_file_with_its_own_time_column_is_not_taken_for_200_hz(tmp_path):
    path = write_parquet(tmp_path / "a.parquet")
    pq.write_table(pq.read_table(path).append_column("time", pa.array(np.arange(800) / 256)), path)
    with pytest.raises(InvalidInputError, match="time column"):
        convert(path)


def test_a_small_parquet_file_that_unpacks_to_a_vast_one_is_refused(tmp_path):
    pq.write_table(pa.table({"Fp1": np.zeros(2_000_000, "f4")}), tmp_path / "a.parquet")
    with pytest.raises(InvalidInputError, match="claims 2,000,000 samples"):
        convert(tmp_path / "a.parquet")


@pytest.mark.parametrize("encoding", ["utf-16", "utf-8-sig", "cp1252"])
def test_text_headers_may_be_saved_again_in_another_encoding(tmp_path, encoding):
    path = write_through_mne(tmp_path / "a.vhdr")
    for text_file in (path, path.with_suffix(".vmrk")):
        text_file.write_text(text_file.read_text("utf-8"), encoding, newline="\r\n")
    assert assert_reads_true(path).warnings == []


def test_a_lost_marker_file_gets_a_warning(tmp_path):
    path = write_through_mne(tmp_path / "a.vhdr")
    path.with_suffix(".vmrk").write_bytes(b"")
    assert "pauses cannot be seen" in assert_reads_true(path).warnings[0]


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("time_s", lambda sfreq: np.arange(800) / sfreq),
        ("__index_level_0__", lambda sfreq: (np.arange(800) * 10**9 // sfreq).astype("M8[ns]")),
        ("sfreq", lambda sfreq: np.full(800, sfreq)),
    ],
)
def test_a_parquet_file_is_refused_if_a_column_shows_another_rate(tmp_path, name, values):
    path = write_parquet(tmp_path / "a.parquet")
    table = pq.read_table(path)
    pq.write_table(table.append_column(name, pa.array(values(200))), path)
    assert_reads_true(path)
    pq.write_table(table.append_column(name, pa.array(values(256))), path)
    with pytest.raises(InvalidInputError, match=name):
        convert(path)


def test_intact_files_of_mne_and_eeglab_are_not_called_damaged(tmp_path):
    with mne.use_log_level("error"):
        epochs = mne.make_fixed_length_epochs(mne_raw(), 2, preload=True)
        epochs.save(tmp_path / "a-epo.fif")
        epochs.export(tmp_path / "a.set")
        mne.Annotations([1], [1], ["LPD"]).save(tmp_path / "a-annot.fif")
    write_through_mne(tmp_path / "b.set").rename(tmp_path / "b.SET")
    causes = {"a-epo.fif": "epochs", "a.set": "epochs", "a-annot.fif": "--labels", "b.SET": "case"}
    for name, cause in causes.items():
        with pytest.raises(InvalidInputError, match=cause):
            convert(tmp_path / name)


def test_a_cropped_fif_file_with_no_date_says_where_mne_counts_from(tmp_path):
    conversion, _ = convert(write_through_mne(tmp_path / "a.fif", mne_raw().crop(1)))
    assert "first sample at 1 s" in conversion.warnings[0]
