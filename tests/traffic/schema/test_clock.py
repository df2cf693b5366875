import pandas as pd
import pytest

from roadpart.errors import InputError
from tests.traffic.files import assert_reads_as, curves, load, readings, write

TABLE = readings()
TIME = TABLE["time"].dt
UTC = TIME.tz_localize("Europe/Paris").dt.tz_convert("UTC").dt
TOLD = {
    "epoch": {"t": UTC.as_unit("s").astype("int64")},
    "offsets": {"start": UTC.tz_convert("Asia/Kolkata")},
    "zone in the header": {"Time (UTC)": UTC.tz_localize(None)},
    "zone in a column": {"time": UTC.tz_localize(None), "timezone": "UTC"},
    "month first": {"time": TIME.strftime("%m/%d/%Y %I:%M %p")},
    "Excel days": {"date": (TABLE["time"] - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)},
    "two columns": {"Jour": TIME.strftime("%d/%m/%Y"), "Heure": TIME.strftime("%Hh%M")},
    "date and hour": {"date": TIME.normalize(), "hour": TIME.hour},
    "parts": {"Yr": TIME.year, "M": TIME.month, "D": TIME.day, "HH": TIME.hour, "MM": 0},
    "weekday and hour": {"day": TIME.day_name(), "hour": TIME.hour},
    "weekday in the time": {"time": TIME.strftime("%a %H:%M")},
    "numbered weekday": {"weekday": TIME.day_of_week, "hour": TIME.hour},
    "start and end": {"end_time": TABLE["time"] + pd.Timedelta("1h"), "start_time": TABLE["time"]},
    "an unknown header": {"Zeitpunkt": TABLE["time"]},
}


@pytest.mark.parametrize("form", TOLD)
def test_each_way_of_telling_the_time_gives_the_same_curves(tmp_path, form):
    assert_reads_as(load(write(tmp_path, TABLE.drop(columns="time").assign(**TOLD[form]))), TABLE)


@pytest.mark.parametrize("day", ["2024-03-30", "2024-10-26"])
@pytest.mark.parametrize("form", ["mixed offsets", "local", "UTC"])
def test_a_clock_change_is_binned_on_the_wall_clock(tmp_path, day, form):
    table = readings(pd.Timestamp(day, tz="Europe/Paris"))
    times = table["time"].dt
    written = {
        "mixed offsets": table["time"],
        "local": times.tz_localize(None),
        "UTC": times.tz_convert(None),
    }
    path = write(tmp_path, table.assign(time=written[form]))
    town = load(path, file_timezone="utc" if form == "UTC" else None)
    assert_reads_as(town, table)
    assert town.timezone == "Europe/Paris"


def test_the_towns_zone_comes_from_the_flag_before_the_data(tmp_path):
    path = write(tmp_path, TABLE.assign(time=UTC.tz_convert("UTC"), timezone="Europe/Lisbon"))
    assert_reads_as(load(path), TABLE.assign(time=UTC.tz_convert("Europe/Lisbon")))
    assert_reads_as(load(path, timezone="Asia/Tokyo"), TABLE.assign(time=UTC.tz_convert("Japan")))
    with pytest.raises(InputError, match="“Paris” is not a time zone"):
        load(path, timezone="Paris")


def test_a_time_of_day_alone_gives_a_typical_day(tmp_path):
    town = load(write(tmp_path, "id,hour,flow\n007,7,100\n007,8,300\n007,9,200\n"))
    assert town.traffic.curves.shape == (1, 24)
    assert curves(town).to_dict() == {("007", 420): 100, ("007", 480): 300, ("007", 540): 200}


def test_dates_that_read_both_ways_are_taken_as_close_together_with_a_warning(tmp_path):
    table = readings("2024-03-04")
    town = load(write(tmp_path, table, date_format="%m/%d/%Y %H:%M"))
    assert_reads_as(town, table)
    assert "date_order" in town.traffic.report.warnings[0]


def test_a_single_date_that_reads_both_ways_is_asked_about(tmp_path):
    table = readings("2024-04-03", periods=24)
    path = write(tmp_path, table, date_format="%d/%m/%Y %H:%M")
    with pytest.raises(InputError, match=r"03/04/2024.*date_order"):
        load(path)
    assert_reads_as(load(path, date_order="dmy"), table)


def test_a_series_whose_time_is_not_recognised_is_not_taken_for_a_snapshot(tmp_path):
    with pytest.raises(InputError, match=r'columns=\{"time": '):
        load(write(tmp_path, TABLE.assign(time=range(1000, 1000 + len(TABLE)))))
