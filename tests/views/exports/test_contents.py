import shlex

import pandas as pd
import pytest
from typer.testing import CliRunner

import roadpart
from roadpart.analysis.evaluate.stability import confidence
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.cli.flags import cli
from roadpart.views.exports import Export, contents, segments_table, write_export
from tests.views.exports.samples import RENAMED, export, town


def test_the_command_makes_the_same_file_and_names_no_folder(tmp_path, monkeypatch):
    file = tmp_path / "private" / "-mon bourg.roadpart"
    file.parent.mkdir()
    roadpart.load_town(roadpart.demo_town().segments.head(60), simulate=True).save(file)
    settings = Settings(
        method="frechet", alpha=0.337, k=7, seed=3, days=(5, 6), hours=((7.5, 19),), shrink=False
    )
    clusters = find_clusters(roadpart.load_town(file), settings)
    first = Export(clusters, RENAMED, confidence=False, town_file=str(file))
    write_export(first, tmp_path / "first.csv")

    words = shlex.split(first.command(".csv"))
    assert "private" not in first.command(".csv")
    monkeypatch.chdir(file.parent)
    assert CliRunner().invoke(cli, words[1:], catch_exceptions=False).exit_code == 0
    (again,) = file.parent.glob("*.csv")
    assert again.read_bytes() == (tmp_path / "first.csv").read_bytes()


def test_a_town_with_no_file_is_not_taken_for_the_demo():
    assert export().command(".html").startswith("roadpart cluster avenue.roadpart ")


def test_settings_off_the_default_are_stated():
    clusters = find_clusters(town(), Settings(k=2, days=(5, 6)))
    assert "k 2, days sat,sun" in Export(clusters).about[0]


@pytest.mark.parametrize(
    ("asked", "limit", "present"),
    [(None, 8, True), (None, 7, False), (True, 7, True), (False, 8, False)],
)
def test_confidence_is_left_out_only_on_request_or_in_a_large_town(
    monkeypatch, asked, limit, present
):
    monkeypatch.setattr(contents, "CONFIDENCE_UP_TO", limit)
    clusters = find_clusters(town(), Settings(k=2, estimate=True))
    column = segments_table(Export(clusters, confidence=asked))["confidence"]
    expected = pd.Series(confidence(clusters).streets).where([present] * 10)
    assert column.tolist() == pytest.approx(expected.tolist(), abs=1e-3, nan_ok=True)
    assert column.notna().sum() == 8 * present
