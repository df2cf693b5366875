"""Sensors that the locations list, with a position that is odd or absent."""

import pandas as pd
import pytest

from roadpart.errors import InputError
from tests.traffic.files import load, readings, write


def load_camera(folder, lon):
    counts = readings().query("id == '007'").assign(id="CAM100")
    places = pd.DataFrame({"id": ["CAM100", "CAM200"], "lon": [lon, "2.004"], "lat": 48.0})
    return load(write(folder, counts), locations=write(folder, places, "cameras.csv"))


def test_a_longitude_with_its_hemisphere_places_the_sensor(tmp_path):
    assert set(load_camera(tmp_path, "2.001 E").traffic.directions["source_id"]) == {"CAM100"}


@pytest.mark.parametrize(("lon", "cause"), [("", "no position"), ("?2", r"line 2: “\?2”")])
def test_a_sensor_with_no_position_is_not_said_to_be_absent(tmp_path, lon, cause):
    with pytest.raises(InputError, match=f"the locations list its sensors.*{cause}"):
        load_camera(tmp_path, lon)
