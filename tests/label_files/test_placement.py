from datetime import date, time

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hamlet.base.errors import InvalidInputError
from hamlet.data.labels.files.rows import LabelRow, Span
from hamlet.data.labels.placement import Timeline, free_grid, place_rows
from tests.support.label_files import read, write

WINDOW = 3200
# 0-50 s, a gap, then 60-120 s.
GAPPED = Timeline("a", [(0, 10_000), (12_000, 24_000)])


def place(*spans):
    rows = [
        LabelRow("labels.csv", line, Span(start, duration), None, label)
        for line, (start, duration, label) in enumerate(spans, start=2)
    ]
    return place_rows(rows, GAPPED, WINDOW)


def starts(placement):
    return [start / 200 for start in placement.labels]


@pytest.mark.parametrize(
    ("start", "duration", "expected"),
    [
        (17, 16, [17]),
        (20, 10, [17]),
        (25, 0, [17]),
        (17.005, 16, [17.005]),
        (0, 2, [0]),
        (47, 3, [34]),
        (60, 1, [60]),
        (8, 16.005, [0, 16]),
        (8.005, 32, [16, 32]),
        (8.005, 31.99, [16]),
        (45, 20, [34]),
        (0, 120, [0, 16, 32, 64, 80, 96]),
    ],
)
def test_a_short_row_is_centred_and_a_long_one_takes_the_grid(start, duration, expected):
    placement = place((start, duration, "LPD"))
    assert (starts(placement), placement.warnings) == (expected, [])


@pytest.mark.parametrize(
    ("start", "duration", "expected", "remark"),
    [
        (120, 16, [], "starts past the end at 120 s and was left out"),
        (52, 4, [], "lies in a gap"),
        (115, 10, [104], "runs past the end"),
        (55, 10, [60], "where there is no signal"),
        (90, 10**7, [96], "runs past the end"),
    ],
)
def test_a_row_that_leaves_the_signal_is_reported(start, duration, expected, remark):
    placement = place((start, duration, "LPD"))
    assert starts(placement) == expected
    assert placement.warnings[0].startswith("labels.csv, line 2: ")
    assert remark in placement.warnings[0]


def test_a_row_on_less_signal_than_a_window_is_counted_as_left_out():
    row = LabelRow("labels.csv", 2, Span(1, 5), None, "LPD")
    placement = place_rows([row], Timeline("a", [(0, 2000)]), WINDOW)
    assert "shorter than a whole window" in placement.warnings[0]
    assert [(rows.rows, rows.lines) for rows in placement.reading.left_out] == [(1, [2])]


def test_rows_that_disagree_are_reported_and_the_later_one_counts():
    placement = place((0, 48, "Other"), (16, 16, "LPD"), (64, 16, "GPD"), (80, 16, "LPD"))
    assert placement.labels[3200] == "LPD"
    (warning,) = placement.warnings
    assert warning.startswith("labels.csv, line 3 (LPD) against 2 (Other): ")
    assert "disagree" in place((0, 24, "Other"), (24, 24, "LPD")).warnings[0]


@given(st.integers(0, 25_000), st.integers(WINDOW + 1, 25_000))
def test_the_grid_follows_the_definition(start, length):
    row = range(start, start + length)
    whole = [
        grid
        for grid in range(0, 24_000, WINDOW)
        if any(first <= grid <= last - WINDOW for first, last in GAPPED.stretches)
    ]
    covered = [g for g in whole if min(row.stop, g + WINDOW) - max(row.start, g) >= WINDOW / 2]
    labelled = list(place((start / 200, length / 200, "LPD")).labels)
    # A row that covers none of them, but some signal, gets one window off the grid.
    assert labelled == covered or (not covered and len(labelled) == 1)
    assert bool(labelled) == any(a < row.stop and row.start < b for a, b in GAPPED.stretches)
    assert free_grid(GAPPED, WINDOW, [start]) == [g for g in whole if abs(g - start) >= WINDOW]


def by_clock(tmp_path, *spans, hours=1, begins=time(23, 30), times=None):
    lines = "".join(f"a,{span},LPD\n" for span in spans)
    rows = read(write(tmp_path, f"recording,start,end,label\n{lines}")).recordings["a"].rows
    timeline = Timeline("a", [(0, hours * 720_000)], date(2024, 3, 1), begins)
    return starts(place_rows(rows, timeline, WINDOW, times))


def test_clock_times_cross_midnight(tmp_path):
    spans = ("23:45:00,23:45:16", "23:59:52,00:00:08", "00:10:00,00:10:16")
    assert by_clock(tmp_path, *spans) == [900, 1792, 2400]
    assert by_clock(tmp_path, "11:45:00 PM,11:45:16 PM", "12:10:00 AM,12:10:16 AM") == [900, 2400]


def test_times_that_cannot_be_the_clocks_are_elapsed(tmp_path):
    assert by_clock(tmp_path, "0:10:00,0:10:16", begins=time(9)) == [600]
    assert by_clock(tmp_path, "0:10:00,0:10:16", begins=time(0), hours=48) == [600]
    assert by_clock(tmp_path, "0:10:00,0:10:16", "25:00:00,25:00:16", hours=48) == [600, 90_000]


def test_times_that_fit_both_ways_need_the_option(tmp_path):
    span = "00:10:00,00:10:16"
    with pytest.raises(InvalidInputError, match=r"line 2: .*--times elapsed or --times clock"):
        by_clock(tmp_path, span)
    assert by_clock(tmp_path, span, times="elapsed") == [600]
    assert by_clock(tmp_path, span, times="clock") == [2400]


def test_a_time_of_day_that_comes_twice_needs_its_date(tmp_path):
    with pytest.raises(InvalidInputError, match="more than once"):
        by_clock(tmp_path, "00:10:00,00:10:16", hours=48, times="clock")
    assert by_clock(tmp_path, "03.03.2024 00:10:00,03.03.2024 00:10:16", hours=48) == [88_800]


def test_votes_without_times_are_about_the_middle_of_a_clip_and_nothing_longer(tmp_path):
    rows = read(write(tmp_path, "recording,LPD,GPD\na,2,1")).recordings["a"].rows
    assert starts(place_rows(rows, Timeline("a", [(0, 10_000)]), WINDOW)) == [17]
    with pytest.raises(InvalidInputError, match="Add start and duration"):
        place_rows(rows, GAPPED, WINDOW)
