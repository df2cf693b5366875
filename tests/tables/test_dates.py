from datetime import UTC, datetime

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from roadpart.tables.dates import TimeFormat, parse_time, read_weekdays

FORMS = {
    "%Y-%m-%dT%H:%M": "dmy",
    "%Y/%m/%d %H:%M:%S.000": "mdy",
    "%d/%m/%Y %H:%M": "dmy",
    "%d.%m.%y, %H.%M": "dmy",
    "%m/%d/%Y %I:%M:%S %p": "mdy",
    "%a, %d %b %Y %Hh%M": "mdy",
    "%A, %B %d, %Y at %I:%M%p": "dmy",
    "%d-%b-%y %H:%M": "mdy",
    "%Y%m%d%H%M": "dmy",
    "%Y%m%dT%H%M%S": "dmy",
    "%y-%m-%d %H:%M": "ymd",
}


def read_times(column, order="dmy"):
    return TimeFormat.of(column, order).read(column)


def seconds(*parts):
    return datetime(*parts, tzinfo=UTC).timestamp()


@given(st.datetimes(datetime(2000, 1, 1), datetime(2060, 1, 1)))
def test_a_time_reads_back_from_each_usual_form(moment):
    expected = seconds(*moment.timetuple()[:5])
    moment = moment.replace(second=0)
    for form, order in FORMS.items():
        wall, offset = read_times(pa.array([moment.strftime(form)]), order)
        assert (form, wall[0]) == (form, expected)
        assert np.isnan(offset[0])


@pytest.mark.parametrize(
    "cell",
    [
        "2024-03-05T08:00:00+01:00",
        "2024-03-04 23:00:00-0800",
        "05/03/2024 08:00 CET",
        "5 mars 2024 12:30 UTC+5:30",
        "2024-03-05T07:00:00.000Z",
        "1709622000",
        1709622000.0,
        1709622000000,
    ],
)
def test_a_zoned_time_is_one_instant_however_it_is_written(cell):
    wall, offset = read_times(pa.array([cell]))
    assert wall - offset == seconds(2024, 3, 5, 7)


@pytest.mark.parametrize(
    ("cell", "expected"),
    [
        (45356 + 1 / 3, seconds(2024, 3, 5, 8)),
        ("2024-03-05 24:00", seconds(2024, 3, 6)),
        ("05/03/2024 07:00-08:00", seconds(2024, 3, 5, 7)),
        ("07:00-08:00", 7 * 3600),
        ("12:15 AM", 900),
        (0.25, 6 * 3600),
        (17, 17 * 3600),
        (1745, 17.75 * 3600),
    ],
)
def test_spreadsheet_times_ranges_and_bare_hours(cell, expected):
    assert read_times(pa.array([cell]))[0][0] == expected


@pytest.mark.parametrize("text", ["31/02/2024", "2024-03-05 25:00", "Total", "0001-01-01", "8:61"])
def test_an_impossible_time_is_unknown(text):
    assert np.isnan(parse_time(text)[0])


def test_weekdays_go_by_name_or_by_number():
    days = read_weekdays(pa.array(["Mon", "mardi", "SUNDAY", "1", "7", "weekend"]), monday=1)
    np.testing.assert_array_equal(days, [0, 1, 6, 0, 6, np.nan])
