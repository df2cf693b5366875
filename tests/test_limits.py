"""Just past each stated limit, the real command refuses within a cap on memory and CPU time."""

import gzip
import subprocess
import sys
import tomllib
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import shapely

from roadpart import limits
from roadpart._support.folders import bundle_folder

pytest.importorskip("resource", reason="this system cannot cap a process")

CAPPED = """
import resource
resource.setrlimit(resource.RLIMIT_DATA, (2500 * 2**20,) * 2)  # Arrow reserves 1 GB of it
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
resource.setrlimit(resource.RLIMIT_FSIZE, (100 * 2**20,) * 2)
from roadpart.cli import main
main()
"""


def too_many_segments(path):
    x, y = np.divmod(np.arange(limits.SEGMENTS + 1), 500)
    starts = np.column_stack([x, y]) / 1000
    lines = shapely.linestrings(np.stack([starts, starts + 0.0004], axis=1))
    gpd.GeoDataFrame(geometry=lines, crs=4326).to_parquet(path)


def too_large(path):
    with path.open("wb") as file:
        file.write(b'{"type": "FeatureCollection", "features": [' + b" " * 8000)
        file.truncate(limits.UPLOAD_BYTES + 1)  # sparse, so it takes no room


def too_large_unpacked(path):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("streets.geojson", "{}")
        archive.filelist[0].file_size = limits.UNPACKED_BYTES + 1


def too_many_files(path):
    with zipfile.ZipFile(path, "w") as archive:
        for number in range(limits.FILES_IN_ZIP + 1):
            archive.writestr(f"{number}.csv", "id")


def nested_too_deep(path):
    content = b"{}"
    for _ in range(limits.NESTED_ARCHIVES + 1):
        content = gzip.compress(content)
    path.write_bytes(content)


def refusal(*words):
    done = subprocess.run(
        [sys.executable, "-c", CAPPED, *words], capture_output=True, text=True, check=False
    )
    assert done.returncode == 2, done.stderr
    return done.stderr.splitlines()[-1]


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (too_many_segments, "250,000"),
        (too_large, "2,000 MB"),
        (too_large_unpacked, "20 GB"),
        (too_many_files, "20,000 files"),
        (nested_too_deep, "3 deep"),
    ],
)
def test_a_file_past_a_limit_is_refused_by_name(make, limit, tmp_path):
    make(tmp_path / "city.bin")
    message = refusal("build", tmp_path / "city.bin", "--out", tmp_path / "city.roadpart")
    assert "city.bin" in message
    assert limit in message
    assert [path.name for path in tmp_path.iterdir()] == ["city.bin"]


def test_too_many_clusters_are_refused():
    assert "the limit is 40 clusters" in refusal("cluster", "-k", "41")


def test_the_page_takes_uploads_up_to_the_same_limit():
    config = tomllib.loads((bundle_folder() / ".streamlit" / "config.toml").read_text())
    assert config["server"]["maxUploadSize"] * 2**20 == limits.UPLOAD_BYTES
