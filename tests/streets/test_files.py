import gzip
import json
import shutil
import zipfile

import pandas as pd
import pytest
import shapely

from roadpart._support import progress
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.streets.files import is_file_name, read_locations
from roadpart.streets.formats.layer import Layer
from roadpart.streets.read import read_streets
from roadpart.streets.street_options import StreetOptions
from tests.streets.osm.replay import serving
from tests.streets.shapes import INPUTS, frame_of

LINES = [[(0, 0), (100, 0)], [(100, 0), (300, 0)], [(100, 0), (100, 70)]]
IDS, NAMES = ["007", "12345678901234", "A-1"], ["Rue d'Été", "Quai, nord", "Cœur"]
FRAME = frame_of(LINES, id=IDS, name=NAMES)
FEET = "+proj=tmerc +lat_0=47 +lon_0=3 +ellps=WGS84 +units=us-ft"
TABLE = pd.DataFrame({"id": IDS, "name": NAMES})
ENDS = FRAME.get_coordinates().to_numpy().reshape(3, 4).T


def with_ends(*names):
    return TABLE.assign(**dict(zip(names, ENDS, strict=True)))


def zipped_shapefile(path):
    folder = path.parent / "parts" / "voirie été"
    folder.mkdir(parents=True)
    FRAME.to_crs(FEET).to_file(folder / "Rues.shp")
    (folder / "readme.txt").write_text("Streets, 2024\nOpen licence")
    shutil.make_archive(path.with_suffix(""), "zip", folder.parent)


def layered_geopackage(path):
    FRAME.set_geometry(FRAME.boundary).to_file(path, layer="nodes")
    frame_of([[(0, y), (9, y)] for y in range(0, 90, 10)]).to_file(path, layer="rivers")
    FRAME.to_crs(2154).to_file(path, layer="roads")


def french_csv(path):
    table = with_ends("Longitude début", "Latitude début", "Longitude fin", "Latitude fin")
    text = "Comptages 2024\n\n" + table.to_csv(sep=";", decimal=",", index=False) + ";;;\n"
    path.write_bytes(text.encode("cp1252"))


def records(path):
    shapes = map(shapely.geometry.mapping, FRAME.geometry)
    rows = TABLE.assign(geo_shape=list(shapes)).to_dict("records")
    path.write_text(json.dumps([{"fields": row} for row in rows]))


def in_a_zip(name, **options):
    def write(path):
        (path.parent / "parts").mkdir()
        FRAME.to_crs(2154).to_file(path.parent / "parts" / name, **options)
        shutil.make_archive(path.with_suffix(""), "zip", path.parent / "parts")

    return write


def kmz_from_arcgis(path):
    marks = "".join(
        f"<Folder><Placemark><name>{name}</name><description><![CDATA[<table><tr><td>id</td>"
        f"<td>{id_}</td></tr></table>]]></description><LineString><coordinates>"
        f"{x0}, {y0},0 {x1},{y1},0</coordinates></LineString></Placemark></Folder>"
        for id_, name, x0, y0, x1, y1 in zip(IDS, NAMES, *ENDS, strict=True)
    )
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("doc.kml", f'<kml xmlns="http://www.opengis.net/kml/2.2">{marks}</kml>')


def esri_json(path):
    features = [
        {"attributes": row, "geometry": {"paths": [list(line.coords)]}}
        for row, line in zip(TABLE.to_dict("records"), FRAME.to_crs(3857).geometry, strict=True)
    ]
    path.write_text(json.dumps({"spatialReference": {"wkid": 102100}, "features": features}))


def topojson(path):
    """Quantised, with the arcs drawn backwards."""
    steps = ((ENDS.T.reshape(3, 2, 2)[:, ::-1] - (2, 48)) * 1e9).round().astype(int)
    shapes = [
        {"type": "LineString", "arcs": [float(~n)], "id": IDS[n], "properties": {"name": NAMES[n]}}
        for n in range(3)
    ]
    document = {
        "type": "Topology",
        "transform": {"scale": [1e-9, 1e-9], "translate": [2, 48]},
        "objects": {"roads": {"type": "GeometryCollection", "geometries": shapes}},
        "arcs": [[first.tolist(), (last - first).tolist()] for first, last in steps],
    }
    path.write_text(json.dumps(document))


def gmns(path):
    points = FRAME.to_crs(2154).get_coordinates().drop_duplicates()
    nodes = points.set_axis(["x_coord", "y_coord"], axis=1).assign(node_id=range(4))
    links = TABLE.assign(from_node_id=[0, 1, 1], to_node_id=[1, 2, 3], directed=0)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("net/node.csv", nodes.to_csv(index=False))
        archive.writestr("net/link.csv", links.to_csv(index=False))
        archive.writestr("net/config.csv", "dataset_name,crs,speed\nTown,2154,mph\n")


def shapefile_with_no_code_page(path):
    FRAME.to_file(path)
    path.with_suffix(".cpg").unlink()


WRITERS = {
    "streets.kml": lambda path: FRAME.to_file(path, driver="LIBKML"),
    "arcgis.kmz": kmz_from_arcgis,
    "north-first.gml": FRAME.to_file,
    "old.gml": lambda path: FRAME.to_crs(2154).to_file(path, FORMAT="GML2"),
    "flat.fgb": lambda path: FRAME.to_file(path, SPATIAL_INDEX="NO"),
    "geodatabase.zip": in_a_zip("town.gdb", driver="OpenFileGDB"),
    "mapinfo.zip": in_a_zip("town.tab", ENCODING="CP1252"),
    "interchange.mif": lambda path: FRAME.to_file(path, ENCODING="CP1252"),
    "esri.json": esri_json,
    "arcs.topojson": topojson,
    "gmns.zip": gmns,
    "no-code-page.shp": shapefile_with_no_code_page,
    "plain.geojson": FRAME.to_file,
    "lambert.geojson": FRAME.to_crs(2154).to_file,
    "lines.geojsonl": FRAME.to_file,
    "wide.json": lambda path: path.write_text(FRAME.to_json(), encoding="utf-16"),
    "packed.geojson.gz": lambda path: path.write_bytes(gzip.compress(FRAME.to_json().encode())),
    "untyped.json": lambda path: path.write_text(FRAME.to_json().replace('"type": "Feature",', "")),
    "records.json": records,
    "bare.shp": FRAME.to_file,
    "feet.zip": zipped_shapefile,
    'layers "é".gpkg': layered_geopackage,
    "geo.parquet": FRAME.to_crs(FEET).to_parquet,
    "wkb.parquet": TABLE.assign(shape=FRAME.geometry.to_wkb()).to_parquet,
    "wkt.csv": TABLE.assign(WKT=FRAME.geometry.to_wkt(rounding_precision=-1)).to_csv,
    "ewkt.csv": TABLE.assign(geom="SRID=2154;" + FRAME.to_crs(2154).geometry.to_wkt()).to_csv,
    "cells.csv": TABLE.assign(shape=shapely.to_geojson(FRAME.geometry.to_numpy())).to_csv,
    "ends.xlsx": with_ends("start_lon", "start_lat", "end_lon", "end_lat").to_excel,
    "french.csv": french_csv,
    "unicode.txt": lambda path: (
        with_ends("x1", "y1", "x2", "y2").assign(note="–").to_csv(path, sep="\t", encoding="utf-16")
    ),
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_same_streets(tmp_path, name):
    WRITERS[name](tmp_path / name)
    assert (tmp_path / name).is_file()
    streets = read_streets(tmp_path / name)
    assert streets.source == name
    assert streets.segments["name"].tolist() == NAMES
    assert streets.segments["length_m"].tolist() == pytest.approx([100, 200, 70], abs=0.02)
    assert streets.segments[["u", "v"]].to_numpy().tolist() == [[0, 1], [1, 2], [1, 3]]
    assert streets.keys.query("column == 'id'")["key"].tolist() == IDS
    assert shapely.equals_exact(streets.segments.geometry, FRAME.geometry, 1e-6).all()


def test_a_spreadsheets_thousands_marks_whole_floats_and_totals_are_understood(tmp_path):
    rows = [f'{n}.0,2,48.{n},2.015,48.{n},"1,200"' for n in range(10, 30)]
    lines = ["id,lon1,lat1,lon2,lat2,length_m", *rows, ",40,964,40.3,964,24000"]
    (tmp_path / "links.csv").write_text("\n".join(lines))
    streets = read_streets(tmp_path / "links.csv")
    assert streets.segments["length_m"].tolist() == [1200] * 20
    assert streets.keys.query("column == 'id'")["key"].tolist() == list(map(str, range(10, 30)))
    assert streets.notes[0] == StreetNote.ROWS_WITH_NO_LINE(n=1)


def test_the_layer_that_was_taken_is_named(tmp_path):
    layered_geopackage(tmp_path / "town.gpkg")
    notes = read_streets(tmp_path / "town.gpkg").notes
    assert StreetNote.LAYER_TAKEN(taken="roads", others="nodes, rivers") in notes


def test_a_geopackages_primary_key_is_an_id(tmp_path):
    frame_of(LINES, link=[30, 40, 50]).to_file(tmp_path / "town.gpkg", FID="link")
    keys = read_streets(tmp_path / "town.gpkg").keys
    assert keys.query("column == 'link'")["key"].tolist() == ["30", "40", "50"]


def test_geojson_may_have_ids_on_features_and_null_members(tmp_path):
    line = shapely.geometry.mapping(FRAME.geometry[0])
    features = [
        {"type": "Feature", "id": 9, "properties": None, "geometry": g} for g in (line, None)
    ]
    path = tmp_path / "town.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    streets = read_streets(path)
    assert streets.keys.query("column == 'id'")["key"].tolist() == ["9"]
    assert streets.notes[0] == StreetNote.ROWS_WITH_NO_LINE(n=1)


def tomtom(form):
    job = {
        "userPreference": {"distanceUnit": "MILES" if form == "json" else "Miles"},
        "timeSets": [],
    }
    there = list(FRAME.geometry[0].coords)
    drawn = {-12500000000001: there, 12500000000001: there[::-1], 5: list(FRAME.geometry[1].coords)}
    about = {
        "streetName": "A",
        "speedLimit": 25,
        "frc": 2,
        "distance": 99,
        "segmentTimeResults": [],
    }
    if form == "json":
        results = [
            about | {"segmentId": key, "shape": [{"latitude": y, "longitude": x} for x, y in line]}
            for key, line in drawn.items()
        ]
        return job | {"network": {"segmentResults": results}}
    features = [(job, None)] + [
        (about | {"segmentId": key}, {"type": "LineString", "coordinates": line})
        for key, line in drawn.items()
    ]
    return {"features": [{"type": "Feature", "properties": p, "geometry": g} for p, g in features]}


@pytest.mark.parametrize("form", ["json", "geojson"])
def test_tomtoms_directions_become_segments(tmp_path, form):
    (tmp_path / "job.json").write_text(json.dumps(tomtom(form)))
    streets = read_streets(tmp_path / "job.json")
    keys = streets.keys.query("column == 'segmentId'")[["key", "position", "direction"]]
    assert keys.to_numpy().tolist() == [
        ["-12500000000001", 0, 0],
        ["5", 1, 0],
        ["12500000000001", 0, 1],
    ]
    found = streets.segments[["oneway", "length_m", "highway", "maxspeed_kmh"]].to_numpy().tolist()
    assert found == [[oneway, 99, "primary", pytest.approx(40.2336)] for oneway in (False, True)]
    assert streets.notes == ()


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "it is empty"),
        (b"id,time,count\n1,2024-01-01,3\n", "give it as the traffic file"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x01\x02", "not read as streets"),
        (b"<html><body>Not found</body></html>", "not read as streets"),
        (FRAME.to_json().encode()[:-30], "cut off or damaged at line 1"),
        (b"SQLite format 3\0" + bytes(99), r"\(SQLite\): this kind of file is not read"),
        (b"  0\nSECTION\n  2\nHEADER\n", r"\(DXF\): this kind of file is not read"),
        (b"id,wkt\n", "headers but no rows"),
        (b"```json\n" + FRAME.to_json().encode() + b"\n```", "a code fence"),
        (b"7z\xbc\xaf\x27\x1c", "Unpack it"),
        (b"<kml><Placemark><name>", "cut off or damaged"),
        (b"PAR1 and no more", "cut off or damaged"),
        (b"<osm version='0.6'><node id='1' lat='1' lon='1'/></osm>", "no street that cars"),
        (b'wkt\n"LINESTRING (600000 6800000, 600100 6800000)"', "not longitudes and latitudes"),
    ],
)
def test_a_file_that_is_not_streets_gets_a_plain_message(tmp_path, content, cause):
    (tmp_path / "upload.dat").write_bytes(content)
    with pytest.raises(InputError, match=rf"^upload\.dat:? .*{cause}"):
        read_streets(tmp_path / "upload.dat")


def test_a_shapefile_without_its_other_parts_says_which_to_add(tmp_path):
    FRAME.to_file(tmp_path / "town.shp")
    (tmp_path / "town.shx").unlink()
    with pytest.raises(InputError, match="some are missing"):
        read_streets(tmp_path / "town.shp")


@pytest.mark.parametrize("suffix", [".vrt", ".geojson", ".gpkg", ".shp"])
def test_a_vrt_under_any_name_does_not_open_the_file_it_points_to(tmp_path, suffix):
    FRAME.to_file(tmp_path / "other.gpkg")
    source = f"<SrcDataSource>{tmp_path / 'other.gpkg'}</SrcDataSource>"
    vrt = f'<OGRVRTDataSource><OGRVRTLayer name="other">{source}</OGRVRTLayer></OGRVRTDataSource>'
    (tmp_path / f"upload{suffix}").write_text(vrt)
    with pytest.raises(InputError, match="not read as streets"):
        read_streets(tmp_path / f"upload{suffix}")


def test_neither_a_linked_crs_nor_a_mistyped_file_name_reaches_a_server(tmp_path):
    with serving() as server:
        link = {"crs": {"type": "link", "properties": {"href": f"{server.url}/crs"}}}
        (tmp_path / "town.geojson").write_text(json.dumps(json.loads(FRAME.to_json()) | link))
        assert len(read_streets(tmp_path / "town.geojson").segments) == 3
        with pytest.raises(InputError, match="could not be opened"):
            read_streets("twon.geojson")
    assert server.requests == []


@pytest.mark.parametrize("place", ["St. Malo", "St.Louis", "Biel/Bienne", "Washington, D.C."])
def test_a_place_with_a_dot_or_a_slash_is_no_file(place):
    assert not is_file_name(place)


def test_a_listener_can_cancel_a_read(shared):
    calls = []

    def listener(stage, share):
        calls.append(stage)
        if len(calls) > 1:
            raise InterruptedError

    with progress.listening(listener), pytest.raises(InterruptedError):
        read_streets(shared / "streets/bangor.osm.pbf")


@pytest.mark.parametrize(
    "text",
    [
        "id,lat,lon\n007,48.5,-1.25\n8,,\n",
        "ID;Latitude;Longitude\n007;48,5;-1,25\n8;;\n",
        'id,geo_point_2d\n007,"48.5, -1.25"\n8,\n',
        "id,where\n007,POINT (-1.25 48.5)\n8,\n",
    ],
)
def test_locations_keep_their_ids_and_their_rows_with_no_place(tmp_path, text):
    (tmp_path / "sensors.csv").write_text(text)
    locations = read_locations(tmp_path / "sensors.csv")
    assert locations.iloc[:, 0].tolist() == ["007", "8"]
    assert locations.geometry.tolist() == [shapely.Point(-1.25, 48.5), None]


@pytest.mark.parametrize("name", WRITERS)
@pytest.mark.parametrize("fault", [KeyError, TypeError, ValueError, AttributeError])
def test_a_fault_of_ours_is_not_blamed_on_the_file(tmp_path, monkeypatch, name, fault):
    def broken(*_, **__):
        raise fault

    WRITERS[name](tmp_path / name)
    monkeypatch.setattr(Layer, "__init__", broken)
    with pytest.raises(fault) as raised:
        read_streets(tmp_path / name)
    assert raised.type is fault


def test_a_row_of_totals_under_a_few_places_is_no_place(tmp_path):
    (tmp_path / "a.csv").write_text("id,lon,lat\nA,13.4,52.5\nB,13.5,52.5\nTotal,26.9,105")
    assert read_locations(tmp_path / "a.csv").geometry.isna().tolist() == [False, False, True]


def test_a_geodatabase_and_a_gmns_network_may_be_folders(tmp_path):
    FRAME.to_file(tmp_path / "town.gdb", driver="OpenFileGDB")
    gmns(tmp_path / "gmns.zip")
    shutil.unpack_archive(tmp_path / "gmns.zip", tmp_path)
    for path in ("town.gdb", "net", "net/link.csv"):
        assert read_streets(tmp_path / path).segments["name"].tolist() == NAMES


def test_a_layer_can_be_chosen_by_name(tmp_path):
    layered_geopackage(tmp_path / "town.gpkg")
    rivers = read_streets(tmp_path / "town.gpkg", None, StreetOptions(sheet="rivers"))
    assert len(rivers.segments) == 9


def test_utf8_that_a_shapefile_cut_in_mid_letter_keeps_its_other_accents(tmp_path):
    shapefile_with_no_code_page(tmp_path / "a.shp")
    table = tmp_path / "a.dbf"
    table.write_bytes(table.read_bytes().replace("Été".encode(), "Été".encode()[:-1] + b" "))
    assert read_streets(tmp_path / "a.shp").segments["name"].tolist() == ["Rue d'Ét", *NAMES[1:]]


def test_links_and_schemas_in_a_file_are_never_followed(tmp_path):
    FRAME.to_file(tmp_path / "other.tab")
    FRAME.to_file(tmp_path / "town.gml")
    with serving() as server:
        pointers = {
            "link.kml": f"<kml><NetworkLink><href>{server.url}/a</href></NetworkLink></kml>",
            "view.tab": '!table\n!version 100\nOpen Table "other" Hide\nCreate View v',
        }
        for name, text in pointers.items():
            (tmp_path / name).write_text(text)
            with pytest.raises(InputError, match="only points to other files"):
                read_streets(tmp_path / name)
        gml = (tmp_path / "town.gml").read_text("utf-8")
        assert "town.xsd" in gml
        (tmp_path / "town.gml").write_text(gml.replace("town.xsd", f"{server.url}/xsd"), "utf-8")
        assert len(read_streets(tmp_path / "town.gml").segments) == 3
    assert server.requests == []


def test_the_first_page_of_a_servers_layer_is_not_taken_for_the_whole(tmp_path):
    page = json.loads(FRAME.to_json()) | {"properties": {"exceededTransferLimit": True}}
    (tmp_path / "query.json").write_text(json.dumps(page))
    (warning,) = read_streets(tmp_path / "query.json").warnings
    assert warning == StreetNote.FIRST_PAGE_ONLY(file="query.json", n=3)


@pytest.mark.parametrize(("name", "count"), [("paged.gml", 3), ("paged.geojson", 4)])
def test_a_reply_that_states_a_larger_total_is_a_first_page(name, count):
    assert read_streets(INPUTS / name).warnings == (StreetNote.FIRST_PAGE_ONLY(file=name, n=count),)


@pytest.mark.parametrize(
    ("about", "is_partial"),
    [
        ({"totalFeatures": 4}, True),
        ({"numberMatched": "unknown", "links": [{"rel": "next"}]}, True),
        ({"numberMatched": 3, "links": [{"rel": "next"}]}, False),
        ({"numberMatched": "unknown", "links": [{"rel": "self"}]}, False),
    ],
)
def test_a_link_to_a_next_page_counts_only_if_no_total_is_stated(tmp_path, about, is_partial):
    (tmp_path / "items.json").write_text(json.dumps(json.loads(FRAME.to_json()) | about))
    assert bool(read_streets(tmp_path / "items.json").warnings) == is_partial


@pytest.mark.parametrize(
    ("line", "hint"),
    [
        ("50.2 4.1, 50.2 4.102", "Europe/Paris"),
        ("40.75 -73.99, 40.751 -73.99", "America/New_York"),
        ("0.001 0.001, 0.002 0.001", "coordinate system"),
    ],
)
def test_a_town_at_sea_is_questioned(tmp_path, line, hint):
    (tmp_path / "a.csv").write_text(f'wkt\n"LINESTRING ({line})"')
    (warning,) = read_streets(tmp_path / "a.csv").warnings
    assert "at sea" in warning
    assert hint in warning
