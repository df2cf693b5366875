"""A cell of coordinates or of WKT is read, or is named."""

import pandas as pd
import pytest

from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.files import location_headers, read_locations
from roadpart.streets.read import read_streets
from roadpart.streets.street_options import StreetOptions
from roadpart.tables.model import NO_OPTIONS
from tests.streets.shapes import INPUTS, values_of


def locations(folder, *longitudes):
    table = pd.DataFrame({"id": "CAM100", "lat": "54.97", "lon": list(longitudes)})
    table.to_csv(folder / "cameras.csv", index=False)
    return folder / "cameras.csv"


@pytest.mark.parametrize(
    ("cell", "lon"),
    [
        ("1.6785-", -1.6785),
        ("1,6785 -", -1.6785),
        ("－１．６７８５", -1.6785),
        ("(1.6785)", -1.6785),
        ("1.6785 W", -1.6785),
        ("E1.6785°", 1.6785),
        ("1°40'42.6\"W", -1.6785),
        ("-1° 40.71'", -1.6785),
    ],
)
def test_a_coordinate_may_have_its_sign_last_or_a_hemisphere(tmp_path, cell, lon):
    found = read_locations(locations(tmp_path, "0.5", cell))
    assert found.geometry.x.tolist() == pytest.approx([0.5, lon])
    assert values_of(StreetNote.COORDINATE_FORM, found.attrs["notes"]) == [
        {"column": "lon", "cell": cell, "value": pytest.approx(lon)}
    ]


# "O" is west in French and east in German.
@pytest.mark.parametrize("cell", ["1.6785 O", "-1.6785-", "W 1.6 E", "1°75'", "see map"])
def test_locations_with_no_coordinate_that_can_be_read_are_refused_by_cell(tmp_path, cell):
    path = locations(tmp_path, "", cell)
    with pytest.raises(InputError, match=f"^cameras.csv, line 3: “{cell}” in the column “lon”"):
        read_locations(path)
    assert location_headers(path, NO_OPTIONS) == ["id", "lat", "lon"]


def test_one_coordinate_that_cannot_be_read_is_named_and_a_blank_is_not(tmp_path):
    found = read_locations(locations(tmp_path, "-1.6", "", "see map"))
    (note,) = values_of(StreetNote.UNREAD_SHAPES, found.attrs["notes"])
    assert (note["n"], note["cell"], note["row"]) == (1, "see map", "line 4")


def test_wkt_that_cannot_be_parsed_is_quoted():
    with pytest.raises(InputError, match=r"line 2: “LINESTRING\(250000 240000 comma .*“WKT”"):
        read_streets(INPUTS / "broken-wkt.csv", None, StreetOptions(crs="EPSG:29902"))


def test_sound_lines_after_many_broken_ones_are_read_with_a_warning(tmp_path):
    cells = ["LINESTRING (2 48, 2.1"] * 30 + ["LINESTRING EMPTY", "LINESTRING (2 48, 2 48.001)"]
    pd.DataFrame({"id": range(32), "course": cells}).to_csv(tmp_path / "a.csv", index=False)
    streets = read_streets(tmp_path / "a.csv")
    (warning,) = values_of(StreetNote.UNREAD_SHAPES, streets.warnings)
    assert (len(streets.segments), warning["n"], warning["row"]) == (1, 30, "line 2")
