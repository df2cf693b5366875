"""Make the demo's streets from the sample project in AequilibraE's wheel.

pip download --no-deps aequilibrae==1.7.2
python data/make_la_serena.py aequilibrae-1.7.2-*.whl
"""

import gzip
import io
import sys
import tempfile
import zipfile
from pathlib import Path

import geopandas as gpd
import shapely

CENTRE = shapely.Point(-71.25, -29.905)
RADIUS_M = 1500
TARGET = Path(__file__).with_name("la-serena.geojson.gz")


def read_links(wheel: Path) -> gpd.GeoDataFrame:
    """Return every link of the Coquimbo project."""
    with zipfile.ZipFile(wheel) as archive:
        packed = io.BytesIO(archive.read("aequilibrae/reference_files/coquimbo.zip"))
    with zipfile.ZipFile(packed) as project, tempfile.TemporaryDirectory() as folder:
        return gpd.read_file(project.extract("project_database.sqlite", folder), layer="links")


def central_streets(links: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Keep the real streets near the centre, under OpenStreetMap's names for their columns."""
    metric = links.estimate_utm_crs()
    centre = gpd.GeoSeries([CENTRE], crs=links.crs).to_crs(metric).iloc[0]
    near = links.to_crs(metric).centroid.distance(centre) <= RADIUS_M
    links = links[near & (links["link_type"] != "centroid_connector")]
    columns = {
        "u": links["a_node"],
        "v": links["b_node"],
        "osm_way_id": links["osm_id"].astype("Int64"),
        "name": links["name"],
        "highway": links["link_type"],
        "oneway": links["direction"],
        "maxspeed": links["speed_ab"].astype("Int64"),
        "lanes": links[["lanes_ab", "lanes_ba"]].sum(axis=1, min_count=1).astype("Int64"),
    }
    return gpd.GeoDataFrame(columns, geometry=links.geometry)


if __name__ == "__main__":
    streets = central_streets(read_links(Path(sys.argv[1])))
    text = streets.to_json(na="drop", drop_id=True, ensure_ascii=False, separators=(",", ":"))
    TARGET.write_bytes(gzip.compress(text.encode(), mtime=0))
    print(f"{TARGET.name}: {len(streets):,} links")
