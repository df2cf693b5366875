"""Name, class, limit and one-way rule are each read, or said not to be."""

import json

import pytest

import roadpart
from roadpart._support.messages.codes import code_of
from roadpart._support.messages.storing import from_json, to_json
from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.read import read_streets
from tests.streets.attributes.test_products import read, star
from tests.streets.shapes import INPUTS, streets_of, values_of

FULL = {"name": ["A", "B"], "class": ["x", "y"], "maxspeed": [30, 50], "oneway": ["no", "no"]}
NO_NAME, NO_CLASS, NO_LIMIT = StreetNote.NO_NAME, StreetNote.NO_CLASS, StreetNote.NO_LIMIT


def missing(streets):
    def parts(message):
        if code_of(message) is StreetNote.BOTH:
            return [*parts(message.values["first"]), code_of(message.values["second"])]
        return [code_of(message)]

    notes = (note.values for note in streets.notes)
    return [code for note in notes if "missing" in note for code in parts(note["missing"])]


@pytest.mark.parametrize(
    ("role", "code"), zip(FULL, [NO_NAME, NO_CLASS, NO_LIMIT, StreetNote.NO_ONE_WAY], strict=True)
)
def test_a_column_under_an_unknown_name_is_missed_and_offered(role, code):
    frame = star(**FULL).rename(columns={role: "Q7"})
    streets = read(frame)
    assert missing(streets) == [code]
    assert values_of(StreetNote.COLUMNS_NOT_FOUND_AMONG, streets.notes)[0]["columns"] == "Q7"
    assert read(frame, street_columns={role: "Q7"}).notes == ()
    assert read(frame, street_columns={role: ""}).notes == ()


def test_an_empty_column_is_missed_too():
    assert missing(read(star(**FULL | {"maxspeed": [None, None]}))) == [NO_LIMIT]


def test_the_note_says_which_one_way_rule_was_assumed():
    line = [(0, 0), (100, 0)]
    assert missing(streets_of([line]))[-1] is StreetNote.NO_ONE_WAY
    assert missing(streets_of([line, line[::-1]]))[-1] is StreetNote.NO_ONE_WAY_BUT_TWINS
    motorway = streets_of([line], highway=["motorway"], osm_id=[1])
    assert missing(motorway)[-1] is StreetNote.NO_ONE_WAY_BUT_CLASSES


def test_the_note_is_saved_with_the_town(tmp_path):
    roadpart.load_town(star(id=[1, 2])).save(tmp_path / "a.roadpart")
    streets = roadpart.load_town(tmp_path / "a.roadpart").streets
    assert missing(streets) == [NO_NAME, NO_CLASS, NO_LIMIT, StreetNote.NO_ONE_WAY]


def test_a_note_that_an_older_town_file_keeps_as_wording_opens_as_its_code():
    stored = json.loads(
        '{"template": "{before:,} lines were joined into {after:,} segments between junctions.",'
        '"plural": null, "values": {"before": 9, "after": 2}}'
    )
    assert to_json(from_json(stored))["code"] == "StreetNote.LINES_JOINED"


def test_a_column_called_speed_gives_limits_if_they_look_like_signs():
    streets = read_streets(INPUTS / "speed.geojson")
    assert streets.segments["maxspeed_kmh"].tolist() == [40, 60]
    assert StreetNote.LIMITS_BY_VALUES(column="SPEED") in streets.notes
    assert missing(streets) == []


@pytest.mark.parametrize("column", [{"SPEED": [42, 57]}, {"AVG_SPEED": [40, 60]}])
def test_measured_speeds_are_no_limits(column):
    assert NO_LIMIT in missing(read(star(**column)))


def test_the_census_of_2000_gives_names_and_classes_and_nothing_else():
    streets = read_streets(INPUTS / "tiger2000.geojson")
    found = streets.segments[["name", "highway"]].to_numpy().tolist()
    assert found == [["Alder", "residential"], ["Quay", "primary"]]
    assert missing(streets) == [NO_LIMIT, StreetNote.NO_ONE_WAY]


def test_a_product_with_no_one_way_rules_says_so():
    tiger = star(LINEARID=["1", "2"], FULLNAME=["A", "B"], MTFCC=["S1400"] * 2)
    assert missing(read(tiger)) == [NO_LIMIT, StreetNote.NO_ONE_WAY]
