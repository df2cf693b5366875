import json

import pandas as pd
import pytest
import shapely

from roadpart.errors import InputError
from tests.streets.shapes import frame_of
from tests.traffic.files import fed, load, readings, speeds, write

POINTS = frame_of([shapely.Point(x, 2) for x in range(0, 401, 25)]).geometry
DRIVE = pd.DataFrame({"time": pd.date_range("2024-03-14 08:01", periods=17, freq="4s")})
DRIVE = DRIVE.assign(lon=POINTS.x, lat=POINTS.y)


@pytest.mark.parametrize("named", [{"trip": "AB-123"}, {"id": "AB-123"}, {}])
def test_points_that_move_are_traces_and_their_ids_stay_out_of_the_report(tmp_path, named):
    text = (
        DRIVE.assign(**named, speed=99, passenger_count=2).to_csv(index=False)
        + "never,2.00123,48.00123\n"
    )
    town = load(write(tmp_path, text))
    assert {line[1:] for line in fed(town)} == {(0, True), (1, False)}
    assert set(speeds(town).index.get_level_values(1)) == {20}
    report = json.dumps(town.traffic.report.to_json())
    assert "unreadable time" in town.traffic.report.skipped_in_english
    assert "AB-123" not in report
    assert "00123" not in report


def test_points_that_stay_put_are_sensors(tmp_path):
    table = readings().drop(columns="count").assign(id="a", lon=POINTS.x[3], lat=POINTS.y[3])
    assert load(write(tmp_path, table)).traffic.quantity == "speed"


def test_traces_and_counts_are_not_mixed(tmp_path):
    with pytest.raises(InputError, match="two kinds of traffic"):
        load([write(tmp_path, DRIVE, "gps.csv"), write(tmp_path, readings())])
