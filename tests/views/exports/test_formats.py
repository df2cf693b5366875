from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from PIL import Image

from roadpart._support.progress import listening
from roadpart.errors import InputError
from roadpart.views.exports import FORMATS, Export, check_format, write_barycenters, write_export
from tests.analysis.worked import avenue, grouped
from tests.views.exports.samples import AWKWARD, NUMBERS, export, saved


def test_an_unknown_ending_is_refused_with_the_known_ones():
    with pytest.raises(InputError, match=r"map\.shp.*\.gpkg"):
        check_format(Path("map.shp"))


def has_stamp_colour(path):
    pixels = np.asarray(Image.open(path).convert("RGB"))
    return (pixels == [0xFF, 0xF1, 0xCC]).all(axis=2).sum() > 1000


def has_stamp_text(path):
    return "Simulated traffic" in path.read_text(encoding="utf-8")


SAYS_SIMULATED = {
    ".html": has_stamp_text,
    ".svg": has_stamp_text,
    ".png": has_stamp_colour,
    ".csv": lambda path: pd.read_csv(path)["simulated"].any(),
    ".xlsx": lambda path: pd.read_excel(path, "segments", engine="calamine")["simulated"].any(),
    ".gpkg": lambda path: gpd.read_file(path, layer="segments")["simulated"].any(),
    ".geojson": lambda path: gpd.read_file(path)["simulated"].any(),
}


@pytest.mark.parametrize("suffix", FORMATS)
def test_a_town_with_no_traffic_and_one_cluster_is_written_in_every_format(tmp_path, suffix):
    path = tmp_path / f"été 1{suffix.upper()}"
    write_export(Export(grouped(avenue(3), [1, 1, 1], alpha=1)), path)
    assert list(tmp_path.iterdir()) == [path]
    assert not SAYS_SIMULATED[suffix](path)


@pytest.mark.parametrize("suffix", FORMATS)
def test_every_format_says_that_its_traffic_is_simulated(tmp_path, suffix):
    assert SAYS_SIMULATED[suffix](saved(tmp_path, suffix))


@pytest.mark.parametrize("suffix", [".geojson", ".xlsx", ".png"])
def test_a_stopped_export_leaves_the_old_file(tmp_path, suffix):
    def stop(*_):
        raise KeyboardInterrupt

    (tmp_path / f"out{suffix}").write_text("old")
    with listening(stop), pytest.raises(KeyboardInterrupt):
        saved(tmp_path, suffix)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


def test_the_csv_holds_each_segment_with_its_labels_and_credit(tmp_path):
    table = pd.read_csv(saved(tmp_path, ".csv"), dtype=str, keep_default_na=False)
    assert list(table)[:5] == ["segment", "name", "length_m", "measured", "cluster"]
    assert table["cluster"].tolist() == [str(n or "") for n in NUMBERS]
    assert table["name"][:7].tolist() == ["'=1+1", *AWKWARD[1:]]
    assert table["cluster_name"].tolist() == ["'=1+1", *AWKWARD[1:], *AWKWARD[-1:] * 2, ""]
    assert table["estimated"].tolist() == ["False"] * 8 + ["True", "False"]
    assert table["daily_volume"][[0, 9]].tolist() == [f"{23 * 10 + 50}.0", ""]
    assert set(table["simulated"]) == {"True"}
    assert table["credit"].str.contains("OpenStreetMap").all()


def test_the_barycenters_are_the_traffic_of_a_cluster_of_one(tmp_path):
    write_barycenters(export(), tmp_path / "b.csv")
    table = pd.read_csv(tmp_path / "b.csv").query("cluster == 2")
    assert set(table["cluster_name"]) == {"<script>"}
    assert table["simulated"].all()
    for kind in ("medoid", "average"):
        rows = table[table["kind"] == kind]
        curve = rows[rows["quantity"] == "vehicles_per_hour"].set_index("minute")["value"]
        assert curve.to_dict() == {60 * h: 100 if h % 24 == 8 else 20 for h in range(168)}
        shares = rows.query("quantity == 'share_of_vehicles' and value > 0")
        assert shares[["low_kmh", "high_kmh", "value"]].to_numpy().tolist() == [[25, 30, 1]]


def test_barycenters_need_traffic_and_a_csv(tmp_path):
    with pytest.raises(InputError, match="no traffic"):
        write_barycenters(Export(grouped(avenue(2), [1, 2])), tmp_path / "b.csv")
    with pytest.raises(InputError, match=r"End the name in \.csv"):
        write_barycenters(export(), tmp_path / "b.xlsx")
