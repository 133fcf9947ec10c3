"""Whatever a file holds, reading it gives a result or one of Hamlet's own errors."""

import re
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hamlet.base.errors import InvalidInputError
from hamlet.features.imports.describing import describe_signal
from hamlet.toolkit.eeg.examination import Corrections, examine
from hamlet.toolkit.eeg.names import parse_label
from hamlet.toolkit.eeg.readers import fields
from hamlet.toolkit.eeg.readers.edf_annotations import parse_annotations, record_onset
from hamlet.toolkit.eeg.readers.formats import open_source
from hamlet.toolkit.eeg.readers.source import ReadOptions
from hamlet.toolkit.eeg.units import Unit, parse_unit
from tests.support import recording_files as files

GAPPED = ((0, 1), (5, 1))
WRITERS = {
    "a.edf": lambda path: files.write_edf(path, stretches=GAPPED, lists=files.time_keeping),
    "a.bdf": lambda path: files.write_edf(path, stretches=[(0, 1)]),
    "a.lay": lambda path: files.write_persyst(path, GAPPED, more="[Comments]\n1,1,0,1,LPD"),
    "a.EEG": lambda path: files.write_nihon_kohden(path, GAPPED),
    "a.vhdr": files.write_through_mne,
    "a.set": files.write_through_mne,
    "a.fif": files.write_through_mne,
    "a.parquet": files.write_parquet,
}
NUMBERS = st.sampled_from(
    ["", "0", "-1", "1", "0.001", "1,5", "99999999", "1e99", "1e-99", "-1e99", "nan", "٣", "\0"]
)


@pytest.fixture(scope="module", params=WRITERS)
def sample(request, tmp_path_factory):
    path = WRITERS[request.param](tmp_path_factory.mktemp("sample") / request.param)
    return path, path.read_bytes()


def read_or_refuse(path, use_file_size=True):
    with suppress(InvalidInputError), open_source(path, ReadOptions(use_file_size)) as source:
        conversion = examine(source, Corrections(unit=Unit.MICROVOLT))
        assert not np.isinf(conversion.read(0, min(conversion.n_samples, 2000))).any()
        assert "\\u0000" not in describe_signal(conversion, with_trace=False).model_dump_json()


@settings(max_examples=30)
@given(data=st.data())
def test_a_damaged_file(sample, data):
    path, original = sample
    content = bytearray(original)
    anywhere = st.integers(0, len(content) - 1)
    positions = st.integers(0, min(len(content), 6200) - 1) | anywhere
    for position, patch in data.draw(st.lists(st.tuples(positions, st.binary(max_size=8)))):
        content[position : position + len(patch)] = patch
    path.write_bytes(content[: data.draw(st.none() | anywhere)])
    read_or_refuse(path, use_file_size=data.draw(st.booleans()))


@settings(max_examples=10)
@given(content=st.binary(max_size=600))
def test_a_file_of_anything(sample, content):
    path, original = sample
    path.write_bytes(original[:8] + content)
    read_or_refuse(path)


@settings(max_examples=100)
@given(
    header=st.dictionaries(
        st.sampled_from(["date", "time", "header_bytes", "n_records", "duration"]),
        NUMBERS,
        max_size=2,
    ),
    physical=st.just(("-500", "500")) | st.tuples(NUMBERS, NUMBERS),
    onsets=st.lists(st.floats(-1e7, 1e7) | st.floats(0, 3), min_size=2, max_size=2),
)
def test_any_numbers_in_an_edf_file(tmp_path, header, physical, onsets):
    def lists(onset):
        return b"%+.4f\x14\x14\0" % onsets[int(onset)]

    channels = files.edf_channels(physical=physical)
    read_or_refuse(files.write_edf(tmp_path / "a.edf", channels, [(0, 2)], lists=lists, **header))


@pytest.mark.parametrize("name", ["a.lay", "a.vhdr", "a.vmrk"])
def test_any_numbers_in_a_text_header(tmp_path, name):
    header = tmp_path / name.replace(".vmrk", ".vhdr")
    WRITERS[header.name](header)
    with (tmp_path / name).open("a") as file:
        file.write("Mk2=New Segment,,501,1,0,20240310000010000000\n" * name.endswith("k"))
    parts = re.split(r"(?<=[=,])([\d.]+)", (tmp_path / name).read_text())

    @given(st.dictionaries(st.sampled_from(range(1, len(parts), 2)), NUMBERS, max_size=2))
    def check(changes):
        (tmp_path / name).write_text("".join(changes.get(*part) for part in enumerate(parts)))
        read_or_refuse(header)

    check()


@given(st.lists(st.sampled_from([b"+", b"-", b"1", b".", b"\x14", b"\x15", b"\0"]) | st.binary()))
def test_any_annotation_list(parts):
    raw = b"".join(parts)
    assert np.isfinite(record_onset(raw) or 0)
    assert all(np.isfinite(note[:2]).all() and note.text for note in parse_annotations(raw))


@given(
    st.integers(-(10**6), 10**9),
    st.integers(0, 10**6),
    st.text("aZ9+-.,äµ発", min_size=1),
)
def test_an_annotation_reads_back_as_written(onset, duration, text):
    raw = b"+0\x14\x14\0%+.3f\x15%.3f\x14%s\x14\0" % (onset / 1000, duration / 1000, text.encode())
    assert parse_annotations(raw) == [(onset / 1000, duration / 1000, text)]


@given(st.text("EGFPp1V µ.,:-+e09٣\0\n") | st.binary().map(fields.decode))
def test_any_text_in_a_field(text):
    assert np.isfinite(fields.number(text) or 0)
    assert parse_unit(text) in (None, *Unit)
    assert (lead := parse_label(text)) is None or lead.electrode
