import openpyxl
import pandas as pd
import pytest

from roadpart.views.exports import ReportedRemark
from tests.views.exports.samples import AWKWARD, NUMBERS, saved


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    remarks = [ReportedRemark("Names", "Cluster 1", text, "k 7") for text in AWKWARD]
    return saved(tmp_path_factory.mktemp("xlsx"), ".xlsx", remarks=remarks)


def test_names_stay_text_in_every_sheet(path):
    sheets = pd.read_excel(path, sheet_name=None, engine="calamine")
    assert list(sheets) == ["segments", "clusters", "barycenters", "workshop", "about"]
    assert sheets["segments"]["name"][:7].tolist() == AWKWARD
    assert sheets["clusters"]["typical_street"].tolist() == AWKWARD
    assert sheets["workshop"]["text"].tolist() == AWKWARD
    for name in ("segments", "clusters", "barycenters"):
        assert sheets[name]["cluster_name"].dropna().unique().tolist() == AWKWARD
    book = openpyxl.load_workbook(path)
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n", "b"}


def test_figures_are_numbers_and_unknown_ones_are_blank(path):
    book = openpyxl.load_workbook(path)
    segments, clusters = (
        {title: values for title, *values in zip(*book[name].values, strict=True)}
        for name in ("segments", "clusters")
    )
    assert segments["cluster"] == [n or None for n in NUMBERS]
    assert segments["segment"] == list("0123456789")
    assert clusters["length_m"] == [100] * 6 + [300]
    assert clusters["estimated_segments"] == [0] * 6 + [1]
    assert clusters["daily_volume"][:2] == [280, 560]
    assert clusters["over_limit"] == [None] * 7


def test_the_last_sheet_gives_the_sources_and_the_command(path):
    about = " ".join(text for _, text in openpyxl.load_workbook(path)["about"].values)
    for words in ("Simulated traffic", "OpenStreetMap", "roadpart cluster avenue.roadpart"):
        assert words in about
