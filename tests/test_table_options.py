"""Streets, locations and traffic go through one reader, and take the same options."""

import pandas as pd
import pytest

import roadpart

STREETS = pd.DataFrame(
    {
        "id": ["Łąka", "Żuraw", "Źródło"],
        "x1": [1_234_567, 1_234_867, 1_234_867],
        "y1": 6_200_000,
        "x2": [1_234_867, 1_234_867, 1_234_967],
        "y2": [6_200_000, 6_200_200, 6_200_000],
    }
)
LOCATIONS = pd.DataFrame({"id": ["Świt"], "x": [1_234_867], "y": [6_200_100]})
TRAFFIC = pd.DataFrame({"id": "Świt", "hour": [7, 8], "flow": [1_200, 30]})
LAMBERT = "EPSG:2154"


def workbook(table, path):
    with pd.ExcelWriter(path, engine="xlsxwriter") as book:
        pd.concat([table.assign(id="old")] * 2).to_excel(book, sheet_name="2019", index=False)
        table.to_excel(book, sheet_name="2024", index=False)


def grouped(table, path, sign=","):
    numbers = table.select_dtypes("number").map(lambda n: f"{n:,}".replace(",", sign))
    table.assign(**numbers).to_csv(path, sep=";", index=False)


FORMS = {
    "plain": (lambda table, path: table.to_csv(path, index=False), {}),
    "thousands": (grouped, {"decimal": "."}),
    "dotted thousands": (lambda table, path: grouped(table, path, "."), {"decimal": ","}),
    "Polish": (
        lambda table, path: table.to_csv(path, index=False, encoding="cp1250"),
        {"encoding": "cp1250"},
    ),
    "workbook": (workbook, {"sheet": "2024"}),
}


def loaded(folder, forms, **options):
    paths = [folder / f"{name}.xlsx" for name in ("streets", "traffic", "locations")]
    for table, path, form in zip((STREETS, TRAFFIC, LOCATIONS), paths, forms, strict=True):
        write, needed = FORMS[form]
        write(table, path)
        options |= needed
    return roadpart.load_town(*paths[:2], locations=paths[2], **options)


@pytest.mark.parametrize("which", range(3), ids=["streets", "traffic", "locations"])
@pytest.mark.parametrize("form", FORMS)
def test_an_option_mends_the_file_that_needs_it_and_harms_no_other(tmp_path, form, which):
    town = loaded(tmp_path, [form if at == which else "plain" for at in range(3)], crs=LAMBERT)
    position = town.streets.keys.set_index("key")["position"]
    assert town.segments["length_m"][position[["Łąka", "Żuraw"]]].tolist() == pytest.approx(
        [300, 200], rel=0.01
    )
    (direction,) = town.traffic.directions.itertuples()
    assert (direction.source_id, direction.position) == ("Świt", position["Żuraw"])
    assert town.traffic.curves[0, 7:9].tolist() == [1200, 30]


def test_numbers_with_two_commas_need_no_option(tmp_path):
    grouped(STREETS, tmp_path / "streets.csv")
    town = roadpart.load_town(tmp_path / "streets.csv", crs=LAMBERT)
    assert sorted(town.segments["length_m"]) == pytest.approx([100, 200, 300], rel=0.01)


def test_projected_streets_with_no_system_ask_for_one(tmp_path):
    with pytest.raises(roadpart.InputError, match=r"streets\.xlsx.*\(crs\)"):
        loaded(tmp_path, ["plain"] * 3)
