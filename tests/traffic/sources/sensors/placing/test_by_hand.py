import pytest

from roadpart.errors import InputError
from tests.streets.shapes import frame_of, streets_of
from tests.traffic.files import load, readings, write

LINES = [[(0, 0), (200, 0)], [(400, 0), (200, 0)], [(200, 0), (200, 300)], [(900, 0), (900, 99)]]
COUNTS = readings().query("id == '007'").assign(id="tube")


def placed(tmp_path, where, counts=COUNTS):
    names = ["Rue Haute", "Rue Haute", "Quai", "Quai"]
    streets = streets_of(LINES, link_id=list("abcd"), name=names)
    town = load(write(tmp_path, counts), streets, places={"tube": where})
    return town.traffic.directions[["position", "direction"]].to_numpy().tolist(), town


def test_a_street_files_own_id_places_a_sensor(tmp_path):
    assert placed(tmp_path, "b:backward")[0] == [[1, 1]]


def test_a_name_takes_the_whole_street_in_one_sense_and_says_so(tmp_path):
    found, town = placed(tmp_path, "rue haute")
    assert found == [[0, 0], [1, 1]]
    assert any("all 2 segments" in warning for warning in town.traffic.report.warnings)


def test_a_name_and_a_rough_position_take_the_nearest_segment(tmp_path):
    lon, lat = frame_of([[(330, 150), (0, 0)]]).geometry[0].coords[0]
    assert placed(tmp_path, "Rue Haute", COUNTS.assign(lon=lon, lat=lat))[0] == [[1, 0]]


def test_a_name_that_two_streets_share_is_refused(tmp_path):
    with pytest.raises(InputError, match="“Quai” is several streets"):
        placed(tmp_path, "Quai")
