"""Dates and times in any spelling, in any column and with their own origin.

The recording runs for four minutes from 2024-03-01 10:00:00.
"""

from datetime import date, time

import pytest
from edfio import Edf, EdfAnnotation, Recording

from tests.support.label_files import MORNING, placed, refusal, write, write_workbook

AT_16 = [(16, 16, "LPD")]
ANONYMISED = MORNING._replace(start_date=date(1985, 1, 1))
UNDATED = MORNING._replace(start_date=None)
TWO_DAYS = MORNING._replace(stretches=[(0, 48 * 720_000)])


def table(tmp_path, header, *rows):
    return write(tmp_path, "\n".join([f"{header};label", *(f"{row};LPD" for row in rows)]))


@pytest.mark.parametrize(
    "start",
    [
        *("10.00.16", "10:00:16:000", "10h00m16s", "10:00:16 a.m.", "午前 10:00:16", "d1 10:00:16"),
        *("3/1/2024 10:00:16", "1/3/24 10:00:16", "24-03-01 10:00:16", "01.03.24, 10:00:16"),
        *("01-Mar-2024 10:00:16", "1. März 2024 10:00:16", "March 1st, 2024 at 10:00:16 AM"),
        *("Fri Mar  1 10:00:16 2024", "01MAR2024:10:00:16", "01-MAR-24 10.00.16.000000 AM"),
        *("20240301100016", "20240301T100016", "2024年3月1日 10:00:16", "2024-03-01_10.00.16"),
        *("2024-03-01T10:00:16.000Z", "2024-03-01 10:00:16+01:00", "2024-03-01 10:00:16 CET"),
        *("1970-01-01 00:00:16.000", "1899-12-31 00:00:16", "1900-01-01 10:00:16"),
        *("0 days 00:00:16", "PT16S", "0m 16s", "16000 ms", "+16.0000000", "1.6e+01"),
        *("15.999999999999998", "np.float64(16.0)"),
    ],
)
def test_a_start_in_any_spelling_gives_the_same_row(tmp_path, start):
    assert placed(table(tmp_path, "start;duration", f"{start};16"))[0] == AT_16


@pytest.mark.parametrize(
    ("header", "today", "tomorrow"),
    [
        ("date", "3/1/2024", "3/2/2024"),
        ("Start Date", "1/3/24", "2/3/24"),
        ("Date of event", "1 Mar 2024", "2 Mar 2024"),
        ("Datum", "45352", "45353"),
        ("date", "20240301", "20240302"),
        ("date", "2024-03-01 00:00:00", "2024-03-02 00:00:00"),
        ("Day", "d1", "d2"),
    ],
)
def test_the_next_days_row_does_not_land_on_this_day(tmp_path, header, today, tomorrow):
    path = table(
        tmp_path, f"{header};start;duration", f"{today};10:00:16;16", f"{tomorrow};10:00:48;16"
    )
    rows, warnings = placed(path)
    assert rows == AT_16
    assert "line 3" in warnings
    assert placed(path, TWO_DAYS, times="clock")[0][1] == (86_448, 16, "LPD")


@pytest.mark.parametrize(
    ("other_date", "timeline", "message"),
    [
        ("tomorrow", MORNING, 'line 3: date "tomorrow" is not a date'),
        ("", MORNING._replace(start_date=date(2024, 2, 29)), "line 3: the row has no date"),
        ("2024-03-02", UNDATED, "line 3: this row is from another day"),
    ],
)
def test_a_date_is_never_dropped(tmp_path, other_date, timeline, message):
    rows = ("2024-03-01;10:00:16;16", f"{other_date};10:00:48;16")
    assert message in refusal(table(tmp_path, "date;start;duration", *rows), timeline=timeline)


def test_a_date_does_not_matter_to_elapsed_times(tmp_path):
    assert placed(table(tmp_path, "date;start;duration", "spring;0:00:16;16")) == (AT_16, "")
    rows, warnings = placed(table(tmp_path, "date;start;duration", "2024-03-02;0:00:16;16"))
    assert rows == AT_16
    assert "line 2: the row has another date" in warnings


def test_dates_count_in_a_recording_that_starts_at_midnight(tmp_path):
    path = table(tmp_path, "date;start;duration", "3/1/24;0:00:16;16", "3/2/24;0:00:48;16")
    rows, warnings = placed(path, MORNING._replace(start_time=time(0)))
    assert rows == AT_16
    assert "starts at exactly midnight" in warnings


def test_dates_whose_order_the_recording_does_not_tell_need_it_in_the_header(tmp_path):
    rows = ("3/1/2024;10:00:16;16", "1/3/2024;10:00:48;16")
    assert "day or month first" in refusal(table(tmp_path, "date;start;duration", *rows))
    assert placed(table(tmp_path, "Date (mm/dd/yyyy);start;duration", *rows))[0] == AT_16


def test_an_anonymised_date_is_shown_beside_the_rows_and_can_be_set_aside(tmp_path):
    path = table(tmp_path, "start;duration", "2024-03-01 10:00:16;16")
    rows, warnings = placed(path, ANONYMISED)
    assert not rows
    assert "at 2024-03-01 10:00:16, and the recording runs from 1985-01-01 10:00:00" in warnings
    assert "--times time-of-day" in warnings
    assert placed(path, ANONYMISED, times="time-of-day") == (AT_16, "")


def test_utc_is_not_taken_for_the_clock_of_a_recording_that_a_shift_would_fit(tmp_path):
    path = table(tmp_path, "start;duration", "2024-03-01T10:00:16Z;16")
    assert "--times clock" in refusal(path, timeline=TWO_DAYS)
    assert placed(path, TWO_DAYS, times="clock")[0] == AT_16


def test_an_event_may_begin_before_the_recording(tmp_path):
    for header, start in (("onset", "-2"), ("start", "09:59:58")):
        rows, warnings = placed(table(tmp_path, f"{header};duration", f"{start};20"))
        assert rows == [(-2, 20, "LPD")]
        assert "begins before the first sample" in warnings


@pytest.mark.parametrize(
    "content",
    [
        "# MNE-Annotations\n# orig_time : 2024-03-01 09:59:28\n# onset, duration, description\n"
        "48.0,16.0,LPD",
        "onset,duration,label,orig_time\n48,16,LPD,2024-03-01 09:59:28.000000+00:00",
        Edf(
            [],
            annotations=[EdfAnnotation(48, 16, "LPD")],
            recording=Recording(startdate=date(2024, 3, 1)),
            starttime=time(9, 59, 28),
        ).to_bytes(),
    ],
    ids=["above the header", "in a column", "EDF+"],
)
def test_times_count_from_the_files_own_origin(tmp_path, content):
    assert placed(write(tmp_path, content))[0] == AT_16
    assert placed(write(tmp_path, content), times="elapsed")[0] == [(48, 16, "LPD")]


def test_a_start_that_may_be_an_origin_is_named(tmp_path):
    path = table(tmp_path, "Recording start;start;duration", "09:59:28;48;16")
    assert '--column "origin=Recording start"' in placed(path)[1]
    assert placed(path, columns={"origin": "Recording start"}) == (AT_16, "")
    above = write(tmp_path, "Start time: 09:59:28\nstart,duration,label\n48,16,LPD")
    assert "line 1: ignored the start" in placed(above)[1]


@pytest.mark.parametrize(
    ("header", "stored", "shown", "seconds"),
    [
        ("Duration (mm:ss)", 3 / 1440, "h:mm", 3),
        ("Duration (mm:ss)", 25.5 / 24, "[h]:mm:ss", 1530),
        ("Duration (mm:ss)", 3 / 1440, "mm:ss", 180),
        ("Duration (h:mm)", 3 / 1440, "hh:mm", 180),
        ("Duration", 3 / 1440, "h:mm", None),
        ("Duration (mm:ss)", 3 / 1440, "hh:mm:ss", None),
    ],
)
def test_a_workbooks_minutes_are_not_taken_for_hours(tmp_path, header, stored, shown, seconds):
    path = write_workbook(
        tmp_path, labels=[["start", header, "label"], [16, (stored, shown), "LPD"]]
    )
    if seconds:
        assert placed(path)[0] == [(16, seconds, "LPD")]
    else:
        assert f"line 2: {header} has the cell format {shown}" in refusal(path)


def test_a_workbooks_hours_and_minutes_start_a_row_only_by_the_clock(tmp_path):
    def starting(minutes):
        rows = [["start", "duration", "label"], [(minutes / 1440, "h:mm"), 16, "LPD"]]
        return write_workbook(tmp_path, labels=rows)

    assert placed(starting(601))[0] == [(60, 16, "LPD")]
    assert "cell format h:mm" in refusal(starting(3))


@pytest.mark.parametrize(
    ("header", "row", "options", "message"),
    [
        ("start;duration", "0.416851852;16", {}, "seem to count days"),
        ("start;Duration (mm:ss)", "16;00:03:00", {}, "taken m:ss for h:mm"),
        ("Start (mm:ss);duration", "1.30;16", {}, "is a bare number"),
        ("start_sample;duration", "4096;16", {"columns": {"start": "start_sample"}}, "samples"),
    ],
)
def test_a_time_that_a_spreadsheet_or_its_column_puts_in_doubt_is_refused(
    tmp_path, header, row, options, message
):
    assert message in refusal(table(tmp_path, header, row), **options)


SIENA = """PN99

Seizure n 1
File name: r.edf
Registration start time: {}
Registration end time: 10.04.00
Seizure start time: 10.00.10 (CLINICAL ONSET); 10.00.16 (ELECTRIC ONSET)
Seizure end time: 10:00.48
"""


def test_a_siena_list_must_agree_with_the_recordings_clock(tmp_path):
    rows, warnings = placed(write(tmp_path, SIENA.format("10.00.00")))
    assert (rows, warnings) == (
        [(16, 32, "Seizure")],
        "labels.csv, line 7: of two times, took 10.00.16.",
    )
    assert "--times elapsed or --times clock" in refusal(write(tmp_path, SIENA.format("09.59.50")))


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("start;Duration..min.", "16;0.266667"),
        ("start (msecs);duration (\u00b5s)", "16000;16000000"),
        ("start;duration (m)", "0'16'';0.266667"),
        ("start;duration", "16;16s (~0.27 minutes)"),
        ("start;duration_min;duration_sec", "16;0.3;16"),
        ("epoch_start;duration;start_epoch;time_unit", "16;16;1;s"),
    ],
)
def test_a_unit_is_understood_however_it_is_spelt(tmp_path, header, row):
    assert placed(table(tmp_path, header, row))[0] == AT_16


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("Start (mm.ss);duration", "1.20;16", "Write it as m:ss"),
        ("start_min_sec;duration", "1.20;16", "Write it as m:ss"),
        ("start_epoch;end_epoch", "1;2", "counts epochs"),
        ("start;duration;duration_unit", "16;2;min", "gives the times a unit"),
        ("start;duration_min;duration_sec", "16;1;4", "parts of one time"),
    ],
)
def test_numbers_that_are_no_seconds_are_not_taken_for_them(tmp_path, header, row, cause):
    assert cause in refusal(table(tmp_path, header, row))


def test_a_time_that_has_lost_its_seconds_gets_a_warning(tmp_path):
    assert "no seconds" in placed(table(tmp_path, "start;duration", "3/1/2024 10:01;16"))[1]


def test_a_row_may_end_at_24_o_clock(tmp_path):
    path = table(tmp_path, "start;end", "23:59:44;24:00:00")
    assert placed(path, MORNING._replace(start_time=time(23, 59, 28)))[0] == AT_16
