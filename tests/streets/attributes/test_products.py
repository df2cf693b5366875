"""Made-up rows in each product's own words."""

import json

import numpy as np
import pytest

from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.read import read_streets
from roadpart.streets.street_options import StreetOptions
from tests.streets.shapes import INPUTS, frame_of

TIPS = [(100, 0), (0, 110), (-120, 0), (0, -130), (100, 100), (-120, 120)]


def star(**columns):
    """Lines from one junction, one for each value."""
    return frame_of([[(0, 0), tip] for tip in TIPS[: len(next(iter(columns.values())))]], **columns)


def read(frame, **options):
    return read_streets(frame, None, StreetOptions(**options))


def described(streets):
    """Each segment's name, class, sense (1 is away from the middle) and limit."""
    segments = streets.segments
    outward = np.isclose(segments.get_coordinates().groupby(level=0).first(), (2, 48)).all(axis=1)
    senses = np.where(outward, 1, -1) * segments["oneway"]
    limits = segments["maxspeed_kmh"].fillna(0).round()
    return sorted(zip(segments["name"], segments["highway"], senses, limits, strict=True))


def denied(**when):
    return {"access_type": "denied", "when": when or None}


OVERTURE = star(
    id=list("abcdef"),
    subtype=["road"] * 5 + ["rail"],
    names=[{"primary": name} for name in "ABCDE"] + [None],
    access_restrictions=[
        [denied(heading="backward"), {"access_type": "allowed", "when": {"mode": ["bicycle"]}}],
        [denied(heading="forward", mode=["motor_vehicle"]), denied(mode=["hgv"])],
        [denied(during="Mo-Fr 08:00-09:00"), denied() | {"between": [0.9, 1.0]}],
        [denied(mode=["motor_vehicle"])],
        [{"access_type": "allowed", "when": {"recognized": ["as_private"]}}],
        None,
    ],
    speed_limits=[
        [{"max_speed": {"value": 25, "unit": "mph"}}],
        [
            {"max_speed": {"value": 30, "unit": "km/h"}, "when": {"mode": ["hgv"]}},
            {"max_speed": {"value": 60, "unit": "km/h"}},
        ],
        *[None] * 4,
    ],
    **{"class": ["residential", "primary", "unknown", "residential", "residential", "tram"]},
)


@pytest.mark.parametrize("form", ["geojson", "parquet", "gpkg"])
def test_overture_in_each_of_its_forms(tmp_path, form):
    path = tmp_path / f"segments.{form}"
    if form == "geojson":
        path.write_text(OVERTURE.to_json())
    elif form == "parquet":
        OVERTURE.to_parquet(path)
    else:
        nested = ["names", "access_restrictions", "speed_limits"]
        OVERTURE.assign(**{name: OVERTURE[name].map(json.dumps) for name in nested}).to_file(path)
    streets = read_streets(path)
    expected = [("A", "residential", 1, 40), ("B", "primary", -1, 60), ("C", "road", 0, 0)]
    assert described(streets) == expected
    assert streets.left_out == {"motorcar=no": 2, "railway": 1}
    assert "Overture" in streets.credit
    assert [row[::2] for row in described(read(path, network="bike"))] == [(n, 0) for n in "ABCD"]


def overture_street(**fields):
    """The class, sense and limit of one Overture street, or why it is left out."""
    own = {"class": "primary", "names": {"primary": "A"}} | fields
    other = dict.fromkeys(own) | {"class": "residential", "names": {"primary": "B"}}
    streets = read_streets(star(subtype=["road"] * 2, **{k: [own[k], other[k]] for k in own}))
    return next(iter(streets.left_out), described(streets)[0][1:])


def allowed(**when):
    return {"access_type": "allowed", "when": when}


def along(rule, *stretches):
    return [rule | {"between": list(stretch)} for stretch in stretches]


VISITORS, FIFTY = allowed(using=["at_destination"]), {"max_speed": {"value": 50, "unit": "km/h"}}
TWO_WAY, ONE_WAY = ("primary", 0, 0), ("primary", 1, 0)


@pytest.mark.parametrize(
    ("field", "rules", "expected"),
    [
        ("access_restrictions", [denied(heading="backward"), denied(), VISITORS], ONE_WAY),
        ("access_restrictions", [denied(), allowed(using=["to_deliver"])], TWO_WAY),
        ("access_restrictions", [denied(), allowed(using=["to_farm"])], "motorcar=no"),
        ("access_restrictions", along(denied(), (0, 0.3), (0.7, 1)), "motorcar=no"),
        ("access_restrictions", along(denied(), (0, 0.3), (0.1, 0.4)), TWO_WAY),
        ("speed_limits", along(FIFTY, (0, 0.4), (0.4, 0.8)), ("primary", 0, 50)),
        ("road_flags", [{"values": ["is_bridge", "is_link"]}], ("primary_link", 0, 0)),
        ("road_flags", along({"values": ["is_under_construction"]}, (0, 0.1)), TWO_WAY),
        ("subclass_rules", along({"value": "link"}, (0.2, 1)), ("primary_link", 0, 0)),
    ],
)
def test_overtures_rules_count_where_together_they_cover_half_a_line(field, rules, expected):
    assert overture_street(**{field: rules}) == expected


def test_overture_keeps_the_streets_that_openstreetmap_would():
    streets = read_streets(INPUTS / "flags.geojson")
    assert sorted(streets.segments["name"]) == ["dest", "plain"]
    assert streets.left_out == {"construction": 1, "abandoned": 1}
    found = read_streets(INPUTS / "ramp.geojson").segments.set_index("name")
    assert (found["highway"]["ramp"], found["oneway"]["partway"]) == ("motorway_link", True)


PRODUCTS = {
    "Geofabrik": (
        star(
            osm_id=[1, 2, 3, 4, 5],
            fclass=["primary", "residential", "unknown", "track_grade4", "service"],
            name=["A", None, "C", "D", "E"],
            ref=[None, "N 7", None, None, None],
            oneway=["F", "T", "F", "F", "F"],
            maxspeed=[50, 30, 0, 0, 0],
        ),
        [("A", "primary", 1, 50), ("C", "road", 1, 0), ("N 7", "residential", -1, 30)],
    ),
    "TIGER/Line": (
        star(
            LINEARID=["11", "12", "13", "14", "15", "16"],
            FULLNAME=list("ABCDEF"),
            MTFCC=["S1100", "S1200", "S1400", "S1710", "S1740", "R1011"],
        ),
        [("A", "motorway", 0, 0), ("B", "primary", 0, 0), ("C", "residential", 0, 0)],
    ),
    "TIGER/Line 2000": (
        star(FENAME=list("ABCDEF"), CFCC=["A15", "A31", "A63", "A71", "B11", "H12"]),
        [("A", "motorway", 0, 0), ("B", "secondary", 0, 0), ("C", "motorway_link", 0, 0)],
    ),
    "IGN BD TOPO": (
        star(
            cleabs=[f"TRONROUT{n}" for n in range(6)],
            nature=["Type autoroutier", "Rond-point", *["Route à 1 chaussée"] * 3, "Sentier"],
            importance=["1", "3", "5", "5", "5", "6"],
            sens_de_circulation=["Sens direct", "Sens inverse", *["Double sens"] * 3, "Sans objet"],
            acces_vehicule_leger=[
                "A péage",
                "Libre",
                "Libre",
                "Restreint aux ayants droit",
                "Libre",
                None,
            ],
            etat_de_l_objet=[*["En service"] * 4, "En projet", "En service"],
            nom_voie_ban_gauche=[None, "Place B", None, None, None, None],
            nom_collaboratif_droite=[None, "PL B", "R C", None, None, None],
            cpx_numero=["A84", *[None] * 5],
            vitesse_moyenne_vl=[125, 25, 30, 0, 0, 0],
        ),
        [("A84", "motorway", 1, 0), ("Place B", "secondary", -1, 0), ("R C", "residential", 0, 0)],
    ),
    "OS Open Roads": (
        star(
            identifier=list("abcd"),
            name1=[None, "B", "C", "D"],
            roadNumber=["A30", None, None, None],
            function=["A Road", "Minor Road", "Local Road", "Restricted Local Access Road"],
            **{"class": ["A Road", "Classified Unnumbered", "Unclassified", "Unknown"]},
        ),
        [("A30", "primary", 0, 0), ("B", "tertiary", 0, 0), ("C", "residential", 0, 0)],
    ),
    "GMNS": (
        star(
            link_id=[1, 2, 3, 4, 5],
            name=list("ABCDE"),
            from_node_id=[0, 2, 0, 0, 0],
            to_node_id=[1, 0, 3, 4, 5],
            directed=[True, True, False, False, False],
            dir_flag=[1, -1, 0, 0, 0],
            facility_type=["freeway", "Collector", "local", "sidewalk", "local"],
            allowed_uses=["auto", "ALL", "walk, auto", "walk", "bike,bus"],
            free_speed=[90, 50, None, 5, 20],
        ),
        [("A", "motorway", 1, 90), ("B", "tertiary", -1, 50), ("C", "residential", 0, 0)],
    ),
}


@pytest.mark.parametrize("title", PRODUCTS)
def test_a_product_gives_its_names_classes_one_way_rules_and_limits(title):
    frame, expected = PRODUCTS[title]
    streets = read_streets(frame)
    assert described(streets) == expected
    assert StreetNote.PRODUCT(product=title) in streets.notes
    assert (sum(streets.left_out.values()), streets.warnings) == (len(frame) - 3, ())


COUNCIL = star(
    K=["7", "7", "8"], BEZ=list("ABC"), ART=["primary", "x", "y"], RI=[1, -1, 0], V=[20] * 3
)


def test_any_other_column_can_be_named():
    roles = {"id": "K", "name": "bez", "highway": "ART", "oneway": "RI", "maxspeed_mph": "V"}
    streets = read(COUNCIL, street_columns=roles)
    assert described(streets) == [("A", "primary", 1, 32), ("B", "x", -1, 32), ("C", "y", 0, 32)]
    assert streets.id_column == "K"


def test_a_role_can_be_switched_off():
    frame = star(name=list("ABC"), oneway=["yes"] * 3, highway=["steps", "primary", "primary"])
    off = dict.fromkeys(("name", "oneway", "class"), "")
    assert described(read(frame, street_columns=off)) == [("", "", 0, 0)] * 3


@pytest.mark.parametrize(
    ("roles", "cause"), [({"name": "Q"}, "no column “Q”.*K, BEZ"), ({"colour": "K"}, "id, name")]
)
def test_a_wrong_role_or_column_is_refused_with_the_choices(roles, cause):
    with pytest.raises(InputError, match=cause):
        read(COUNCIL, street_columns=roles)


def test_a_one_way_value_that_is_not_known_is_reported():
    senses = ["Direct", "Inverse", "Double", "Montant", "Montant", None]
    streets = read_streets(star(name=list("ABCDEF"), SENS=senses))
    assert [row[2] for row in described(streets)] == [1, -1, 0, 0, 0, 0]
    (warning,) = streets.warnings
    assert warning == StreetNote.UNKNOWN_ONE_WAY(n=2, column="SENS", values="Montant")


@pytest.mark.parametrize(
    ("east", "columns", "kmh"),
    [
        (0, {"SPEED_LIMIT": [30] * 3}, 30),
        (-80, {"SPEED_LIMIT": [30] * 3}, 48),
        (0, {"SPEED_LIMIT": ["3.0E+01", "3,0E+01", "3e1"]}, 30),
        (-80, {"SPEED_LIMIT": ["3.0E+01"] * 3}, 48),
        (-80, {"SPEED": [30] * 3}, 48),
        (-80, {"speed_limit_kmh": [30] * 3}, 30),
        (-80, {"maxspeed": [30] * 3, "osm_id": [1, 2, 3]}, 30),
    ],
)
def test_a_limit_with_no_unit_is_in_that_of_the_countrys_signs(east, columns, kmh):
    frame = star(**columns)
    frame = frame.set_geometry(frame.translate(east, -7.5 if east else 0))
    assert set(read_streets(frame).segments["maxspeed_kmh"].round()) == {kmh}
