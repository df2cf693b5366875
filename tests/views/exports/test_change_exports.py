import re
import shlex
import sys

import geopandas as gpd
import pandas as pd
import pytest

import roadpart
from roadpart import cli
from tests.analysis.change.ladder import AFTER, BEFORE, later, readings, scaled, town_of

FIGURES = ("before", "after", "change", "effect", "low", "high", "changed")
COLUMNS = ["segment", "direction", "name", "source_id", "cluster"]
COLUMNS += [f"{measure}_{figure}" for measure in ("volume", "speed") for figure in FIGURES]


@pytest.fixture(scope="module")
def town(tmp_path_factory):
    rows = scaled(readings(), later(readings(), 3), 0.5)
    return town_of(tmp_path_factory.mktemp("ladder"), rows, names="=<i>{}")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "gpkg", "geojson"])
def test_each_table_has_the_promised_columns_and_the_same_figures(town, tmp_path, suffix):
    result, path = roadpart.change(town, BEFORE, AFTER), tmp_path / f"change.{suffix}"
    result.save(path)
    read = {"csv": pd.read_csv, "xlsx": pd.read_excel}.get(suffix, gpd.read_file)
    table = read(path, layer="change") if suffix == "gpkg" else read(path)
    assert list(table)[: len(COLUMNS)] == COLUMNS
    assert table["volume_effect"].tolist() == result.to_geodataframe()["volume_effect"].tolist()
    assert table["name"][table["volume_changed"]].item() == (
        "'=<i>3" if suffix == "csv" else "=<i>3"
    )


def test_the_workbooks_command_makes_it_again(town, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    town.save("my town.roadpart")

    def run(words):
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        assert stopped.value.code == 0
        return pd.read_excel(words[-1], sheet_name=None)

    flags = f"--before {BEFORE} --after {AFTER} --scheme 52.506,13.401,100m --out first.xlsx"
    first = run(["roadpart", "change", "my town.roadpart", *flags.split()])
    assert "a fall of 50% inside the scheme" in capsys.readouterr().out
    again = run(shlex.split(dict(first["about"].to_numpy())["To make it again"]))
    pd.testing.assert_frame_equal(again["scheme"], first["scheme"])


@pytest.mark.parametrize("suffix", ["html", "svg"])
def test_a_page_keeps_names_as_text_and_names_no_cause(town, tmp_path, suffix):
    roadpart.change(town, BEFORE, AFTER).save(tmp_path / f"change.{suffix}")
    text = (tmp_path / f"change.{suffix}").read_text(encoding="utf-8").partition("<script>")[0]
    assert "=&lt;i&gt;3" in text
    assert "what changed, not why" in text
    assert not re.search(r"<i>3|\bcaused|because of|thanks to", text.rpartition("</style>")[2])
