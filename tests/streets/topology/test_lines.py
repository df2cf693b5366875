import numpy as np
import pytest
import shapely

from roadpart import limits
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError, LimitError
from roadpart.streets.dual import components
from roadpart.streets.model import BACKWARD, FORWARD
from roadpart.streets.read import read_streets
from roadpart.streets.topology.pieces import join_pieces
from tests.streets.shapes import METRES, frame_of, streets_of, values_of

EAST, ON, WEST = [(0, 0), (100, 0)], [(100, 0), (300, 0)], [(100, 0), (0, 0)]


def drawn(streets):
    lines = streets.segments.to_crs(METRES).geometry
    return [[(round(x), round(y)) for x, y in line.coords] for line in lines]


def keyed(streets, column="id"):
    keys = streets.keys[streets.keys["column"] == column]
    return sorted(zip(keys["key"], keys["position"], keys["direction"], strict=True))


def test_two_lines_along_one_path_are_one_segments_two_directions():
    streets = streets_of([EAST, WEST], id=["a", "b"], oneway=[True, True])
    assert drawn(streets) == [EAST]
    assert not streets.segments["oneway"][0]
    assert keyed(streets) == [("a", 0, FORWARD), ("b", 0, BACKWARD)]


def test_opposite_lines_along_different_paths_stay_two_one_way_streets():
    streets = streets_of([EAST, [(100, 0), (50, 20), (0, 0)]], id=[1, 2], oneway=["yes", "yes"])
    assert streets.segments["oneway"].tolist() == [True, True]


def test_where_most_lines_have_a_twin_a_line_with_none_is_one_way():
    streets = streets_of([EAST, WEST, ON, ON[::-1], [(0, 0), (0, 50)]], id=range(5))
    assert streets.segments["oneway"].tolist() == [False, False, True]


@pytest.mark.parametrize(
    "column",
    [
        *({"oneway": [cell, "no"]} for cell in ("-1", "−1", "1-", "(1)")),
        {"oneway": ["T", "B"]},
        {"Direction": [-1.0, 0.0]},
    ],
)
def test_a_line_drawn_against_its_traffic_is_turned_round(column):
    streets = streets_of([EAST, ON], id=["a", "b"], **column)
    assert drawn(streets) == [WEST, ON]
    assert streets.segments["oneway"].tolist() == [True, False]
    assert keyed(streets) == [("a", 0, BACKWARD), ("b", 1, FORWARD)]


def test_a_chain_with_no_ids_is_one_segment_named_after_its_longest_part():
    streets = streets_of(
        [EAST, ON[::-1], [(300, 0), (350, 0)]],
        name=["Short", "Long", "Short"],
        maxspeed=["30", "25 mph", None],
        osm_id=[7, 8, 9],
    )
    assert drawn(streets) == [[(0, 0), (100, 0), (300, 0), (350, 0)]]
    found = streets.segments.loc[0, ["name", "length_m", "maxspeed_kmh"]].tolist()
    assert found == ["Long", pytest.approx(350), pytest.approx(40.2336)]
    assert keyed(streets, "osm_way_id") == [
        ("7", 0, FORWARD),
        ("8", 0, BACKWARD),
        ("9", 0, FORWARD),
    ]


@pytest.mark.parametrize(("second", "oneway"), [(ON, [1, 0]), (ON[::-1], [1, 1])])
def test_a_chain_stops_where_the_allowed_directions_change(second, oneway):
    assert len(streets_of([EAST, second], oneway=oneway).segments) == 2


def test_a_ring_with_no_junction_is_kept_as_a_loop():
    segments = streets_of([EAST, [(100, 0), (0, 75)], [(0, 75), (0, 0)]]).segments
    assert segments[["u", "v", "length_m"]].to_numpy().tolist() == [[0, 0, pytest.approx(300)]]


def test_lines_with_ids_stay_apart_until_the_traffic_proves_not_to_use_them():
    streets = streets_of([[(x, 0), (x + 10, 0)] for x in range(0, 50, 10)], id=list("abcde"))
    assert len(streets.segments) == 5
    joined = join_pieces(streets)
    assert [position for _, position, _ in keyed(joined)] == [0] * 5
    assert [key for key, *_ in keyed(joined, "segment")] == joined.segments["segment"].tolist()


def test_ids_are_text_even_as_floats_beside_a_blank():
    streets = streets_of([EAST, ON], sensor=[12345678901234.0, np.nan], code=["007", " 8 "])
    assert keyed(streets, "sensor") == [("12345678901234", 0, FORWARD)]
    assert [key for key, *_ in keyed(streets, "code")] == ["007", "8"]


def test_an_id_with_an_exponent_is_written_out():
    streets = streets_of([EAST, ON, [(0, 0), (0, 50)]], id=["1e+05", "100001", "1E5"])
    assert [key for key, *_ in keyed(streets)] == ["100000", "100001", "1E5"]


@pytest.mark.parametrize(("gap", "parts"), [(1.5, 1), (6, 2)])
def test_ends_are_joined_across_a_small_gap_only(gap, parts):
    streets = streets_of([EAST, [(100 + gap, 0), (200, 0)]], id=[1, 2])
    assert len(set(components(streets.segments))) == parts


def test_a_line_ending_on_the_middle_of_another_joins_it():
    streets = streets_of([EAST, [(30, 1), (30, 60)]], id=["main", "side"], length_m=[200, 60])
    assert streets.segments["length_m"].tolist() == pytest.approx([60, 140, 60])
    assert keyed(streets) == [("main", 0, FORWARD), ("main", 1, FORWARD), ("side", 2, FORWARD)]
    assert streets.segments[["u", "v"]].to_numpy().tolist() == [[0, 1], [1, 2], [1, 3]]


def test_a_line_drawn_just_past_a_junction_is_joined_there_and_stays_whole():
    streets = streets_of([EAST, [(94, 0), (94, 60)]], id=[1, 2])
    assert streets.segments[["u", "v"]].to_numpy().tolist() == [[0, 1], [1, 2]]


def test_side_streets_that_face_each_other_make_one_crossroads():
    streets = streets_of([EAST, [(30, 1.5), (30, 60)], [(30.5, -1.5), (30, -60)]])
    assert np.bincount(streets.segments[["u", "v"]].to_numpy().ravel()).max() == 4
    assert len(streets.segments) == 4


def test_lines_that_cross_are_joined_only_at_a_point_that_both_have():
    cross = [[(0, 0), (50, 0), (100, 0)], [(50, -50), (50, 0), (50, 50)]]
    assert components(streets_of(cross).segments).tolist() == [0] * 4
    assert components(streets_of([line[::2] for line in cross]).segments).tolist() == [0, 1]


def test_named_junctions_win_over_where_lines_end():
    lines = [EAST, [(400, 0), (500, 0)], [(100, 0), (100, 90)]]
    streets = streets_of(lines, id=[1, 2, 3], **{"from": list("abx"), "to": list("bcy")})
    assert components(streets.segments).tolist() == [0, 0, 1]


def test_a_line_with_a_gap_still_runs_between_its_named_junctions():
    broken = shapely.MultiLineString([EAST, [(110, 0), (200, 0)]])
    ends = {"from": ["a", "b"], "to": ["b", "c"]}
    streets = streets_of([broken, [(230, 0), (300, 0)]], id=[1, 2], **ends)
    assert streets.segments[["u", "v"]].to_numpy().tolist() == [[0, 1], [1, 2], [2, 3]]


def test_a_line_drawn_from_its_to_junction_still_leaves_its_from_junction():
    ends = {"from": ["a", "b"], "to": ["b", "c"]}
    assert drawn(streets_of([EAST, ON[::-1]], id=[1, 2], **ends)) == [EAST, ON]


def test_junction_columns_that_disagree_with_the_map_are_set_aside_with_a_note():
    lines = [[(x, 0), (x + 500, 0)] for x in range(0, 20_000, 500)]
    streets = streets_of(lines, **{"from": ["High St"] * 40, "to": ["Low St"] * 40})
    assert len(streets.segments) == 1
    assert streets.notes[0] == StreetNote.JUNCTION_COLUMNS_UNUSED(start="from", end="to")


def test_multi_lines_and_heights_are_read_and_other_rows_are_counted():
    parts = shapely.MultiLineString([[(0, 0, 5), (10, 0, 5)], [(50, 0, 5), (80, 0, 9)]])
    shapes = [parts, shapely.Point(0, 0), shapely.LineString(), [(0, 9), (0, 90)]]
    streets = streets_of(shapes, id=list("abcd"), highway=["primary", "", "", "steps"])
    assert drawn(streets) == [[(0, 0), (10, 0)], [(50, 0), (80, 0)]]
    assert not streets.segments.has_z.any()
    assert values_of(StreetNote.ROWS_WITH_NO_LINE, streets.notes) == [{"n": 2}]
    assert [note["n"] for note in values_of(StreetNote.NOT_FOR_CARS, streets.notes)] == [1]


def test_a_file_of_points_is_not_streets():
    with pytest.raises(InputError, match="holds no lines"):
        streets_of([shapely.Point(0, 0)])


def test_segment_ids_depend_on_neither_order_nor_sense():
    lines = [EAST, ON, [(100, 0), (100, 70)]]
    one, other = streets_of(lines), streets_of([line[::-1] for line in lines[::-1]])
    assert one.segments["segment"].tolist() == other.segments["segment"].tolist()


def test_parallel_links_of_a_model_stay_apart_and_get_different_ids():
    streets = streets_of([EAST] * 3, id=[1, 2, 3], u=[1] * 3, v=[2] * 3)
    assert streets.segments["segment"].nunique() == 3


def test_a_street_drawn_once_for_each_name_is_one_street_with_every_id():
    whole = [(0, 0), (100, 0), (200, 0)]
    streets = streets_of(
        [whole, whole, whole[:2], [(100, 0), (100, 70)]],
        id=list("abcd"),
        name=["County Rd 77", "Alder St", "", "Birch Ave"],
    )
    assert streets.segments["name"].tolist() == ["Alder St", "Alder St", "Birch Ave"]
    assert streets.segments["length_m"].sum() == pytest.approx(270)
    assert not streets.segments["oneway"].any()
    assert [key for key, position, _ in keyed(streets) if position == 0] == ["a", "b", "c"]
    assert streets.left_out == {"repeats another line": 2}


def test_the_callers_frame_is_left_alone():
    frame = frame_of([EAST, ON], oneway=[-1, -1])
    before = frame.to_json()
    read_streets(frame)
    assert frame.to_json() == before


@pytest.mark.parametrize(("count", "cause"), [(5, "its 5 segments"), (13, "over 12 lines")])
def test_too_many_segments_are_refused_by_name(monkeypatch, count, cause):
    monkeypatch.setattr(limits, "SEGMENTS", 4)
    with pytest.raises(LimitError, match=f"{cause}.*limit of 4"):
        streets_of([[(0, y), (50, y)] for y in range(0, 10 * count, 10)])


def test_a_fan_of_flows_from_one_place_is_refused():
    turns = np.linspace(0, 6, 501)
    with pytest.raises(LimitError, match="501 lines meet at one point"):
        streets_of([[(0, 0), (900 * np.cos(turn), 900 * np.sin(turn))] for turn in turns])


@pytest.mark.parametrize("spelt", ["4.364E+03", "4.3640e+3", "４３６４"])
def test_a_junction_is_the_same_however_a_spreadsheet_formats_its_number(spelt):
    lines = [[(0, 0), (200, 0)], [(200, 0), (0, 0)]]
    junctions = {"from": [spelt, "17"], "to": ["17", "4364"]}
    streets = streets_of(lines, id=["out", "back"], oneway=[True, True], **junctions)
    assert streets.segments["oneway"].tolist() == [False]
