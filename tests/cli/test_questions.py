"""A doubt stays in view on the command line and in the library."""

import json
from dataclasses import replace

import pytest

import roadpart
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Fate
from roadpart.traffic.report import ColumnUse
from tests.doubtful import AS_COUNT, AS_RATE, FIGURES, QUESTION, doubtful_counts, doubtful_town
from tests.traffic.published import at

BUILD = "build", "streets.csv", "--traffic", "counts.csv", "--out", "t.roadpart"
FLAGS = "--column flow=Intensidad", "--column count=Intensidad"


@pytest.fixture(autouse=True)
def town(tmp_path):
    return doubtful_town(tmp_path)


def facts(run, file="t.roadpart"):
    return json.loads(run("inspect", file, "--json")[1])


def test_build_takes_the_likeliest_answer_and_warns(run):
    code, _, err = run(*BUILD)
    assert code == 0
    assert all(words in err for words in (QUESTION, *FIGURES, *FLAGS, "1 open question"))
    assert "Assumed: " in err
    assert at(roadpart.load_town("t.roadpart"), "Alder Road", 8) == [AS_RATE]
    (question,) = facts(run)["questions"]
    assert QUESTION in question["text"]
    assert question["answers"] == [
        {"figure": FIGURES[0], "flag": FLAGS[0], "taken": True},
        {"figure": FIGURES[1], "flag": FLAGS[1], "taken": False},
    ]


def test_strict_writes_nothing_until_a_flag_that_it_lists_is_given(run, tmp_path):
    before = set(tmp_path.iterdir())
    code, _, err = run(*BUILD, "--strict", "--save-recipe", "r.toml")
    assert (code, set(tmp_path.iterdir())) == (2, before)
    assert QUESTION in err
    for flag, figure, flow in zip(FLAGS, FIGURES, (AS_RATE, AS_COUNT), strict=True):
        assert f"{flag}: {figure}" in err
        assert run(*BUILD, "--strict", *flag.split())[0] == 0
        assert at(roadpart.load_town("t.roadpart"), "Alder Road", 8) == [flow]
        assert facts(run)["questions"] == []


def test_strict_in_python_names_arguments_and_refuses_a_saved_town_too(town, tmp_path):
    town.save(tmp_path / "t.roadpart")
    with pytest.raises(roadpart.InputError, match=r'columns=\{"count": "Intensidad"'):
        doubtful_town(tmp_path, strict=True)
    with pytest.raises(roadpart.InputError, match=QUESTION):
        roadpart.load_town(tmp_path / "t.roadpart", strict=True)


def test_a_saved_town_is_confirmed_without_its_files_but_never_changed(run, tmp_path):
    run(*BUILD)
    (tmp_path / "counts.csv").unlink()
    again = "build", "t.roadpart", "--out", "u.roadpart"
    assert "1 open question" in run(*again, *FLAGS[1].split())[2]
    assert (
        run(*again, "--strict", *FLAGS[0].split(), "--speed-unit", "km/h", "--mode", "motor")[0]
        == 0
    )
    assert facts(run, "u.roadpart")["questions"] == []
    said = run("inspect", "u.roadpart")[1]
    assert QUESTION not in said
    assert "Assumed" not in said

    doubtful_counts(start="2025-03-24").to_csv("later.csv", index=False)
    assert (
        run("build", "u.roadpart", "--add", "later.csv", "--strict", "--out", "u.roadpart")[0] == 0
    )


def test_an_answer_for_added_files_leaves_the_earlier_ones_in_doubt(run):
    run(*BUILD)
    doubtful_counts(start="2025-03-24").to_csv("later.csv", index=False)
    adding = "build", "t.roadpart", "--add", "later.csv", "--out", "t.roadpart"
    code, _, err = run(*adding, "--strict", *FLAGS[1].split())
    assert code == 2
    assert "earlier files" in err


def test_cluster_warns_of_an_open_question(run):
    run(*BUILD)
    assert QUESTION in run("cluster", "t.roadpart", "-k", "2")[2]


def test_inspect_accounts_for_columns_and_vehicles(run, town):
    report = replace(
        town.traffic.report,
        columns=(
            ColumnUse("counts.csv", "Kfz", Fate.USED, "count"),
            ColumnUse("counts.csv", "Summe", Fate.TOTAL),
            ColumnUse("counts.csv", "Temp", Fate.UNREAD),
        ),
        vehicles_read=1200,
        vehicles_used=1150,
        vehicles_skipped={Reason.NO_STREET: 50},
    )
    replace(town, traffic=replace(town.traffic, report=report)).save("t.roadpart")
    found, said = facts(run), run("inspect", "t.roadpart")[1]
    assert found["columns"] == {
        "Kfz": "count",
        "Summe": "the total of other columns",
        "Temp": "unread",
    }
    assert (found["vehicles_read"], found["vehicles_used"]) == (1200, 1150)
    assert found["vehicles_skipped"] == {"found no street": 50}
    assert "1,200 read = 1,150 used + 50 skipped" in said
    assert "unread: Temp" in said
    assert "Unread columns: Temp." in run("build", "t.roadpart", "--out", "u.roadpart")[2]


def test_berlin_is_built_in_a_few_lines_and_verbose_has_the_rest(run, shared):
    folder = shared / "berlin" / "as-published"
    words = "build", shared / "berlin" / "main-roads.geojson", "--out", "b.roadpart"
    words += "--traffic", folder / "mq_hr_2024_02.csv.gz"
    words += "--locations", folder / "Stammdaten_Verkehrsdetektion_2022_07_20.xlsx"
    short = [line for line in run(*words)[2].splitlines() if not line.endswith("...")]
    assert len(short) <= 12
    full = run("build", "b.roadpart", "--verbose", "--out", "c.roadpart")[2]
    assert set(run("inspect", "b.roadpart")[1].splitlines()) <= set(full.splitlines())
    assert len(full.splitlines()) > 2 * len(short)
