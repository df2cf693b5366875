import json
import subprocess
import sys

import geopandas as gpd
import pandas as pd
import pytest

import roadpart
from tests.traffic.history.months import months
from tests.traffic.published import STREETS


@pytest.fixture
def village(run, tmp_path):
    """Four streets in a row. Street n carries 10 n vehicles an hour, more at its own peak."""
    lines = [
        {
            "type": "Feature",
            "properties": {"id": f"00{n}", "name": f"[b]Street {n}"},
            "geometry": {
                "type": "LineString",
                "coordinates": [[-1 + n / 500, 48], [-1 + (n + 1) / 500, 48]],
            },
        }
        for n in range(1, 5)
    ]
    (tmp_path / "streets.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": lines})
    )
    rows = [
        f"00{n},2025-03-{day:02} {hour:02}:00,"
        f"{10 * n * (5 if hour == (8 if n < 3 else 17) else 1)},{22 + 10 * n}"
        for n in range(1, 5)
        for day in range(3, 10)
        for hour in range(24)
    ]
    (tmp_path / "counts.csv").write_text(
        "\n".join(["id,time,n,speed_kmh", *rows, rows[0], "009,2025-03-03 08:00,1,1"])
    )
    code, out, err = run(
        "build",
        "streets.geojson",
        "--traffic",
        "counts.csv",
        "--column",
        "count=n",
        "--out",
        "vitré.roadpart",
    )
    assert (code, out) == (0, "")
    assert "674 read, 672 used, 2 skipped" in err
    return "vitré.roadpart"


def test_inspect_accounts_for_every_row_and_writes_the_curves(run, village):
    code, out, _ = run("inspect", village, "--json", "--curves", "c.csv", "--speeds", "s.csv")
    facts = json.loads(out)
    assert code == 0
    assert (facts["name"], facts["segments"], facts["measured"], facts["simulated"]) == (
        "Vitré",
        4,
        4,
        False,
    )
    assert (facts["rows_read"], facts["rows_used"], sum(facts["rows_skipped"].values())) == (
        674,
        672,
        2,
    )
    curves = pd.read_csv("c.csv", dtype={"source_id": str})
    assert list(curves) == ["segment", "direction", "source_id", "minute_of_week", "value"]
    values = curves.set_index(["source_id", "minute_of_week"])["value"]
    assert (values["003", 24 * 60 + 17 * 60], values["003", 8 * 60]) == (150, 30)
    speeds = pd.read_csv("s.csv", dtype={"source_id": str}).query(
        "share > 0 and source_id == '002'"
    )
    assert speeds[["low_kmh", "high_kmh", "share"]].to_numpy().tolist() == [[40, 45, 1]]


def test_cluster_prints_and_exports_what_the_library_finds(run, village):
    code, out, _ = run(
        "cluster", village, "--alpha", "0", "-k", "2", "--name", "1=Ours", "--out", "k.geojson"
    )
    assert code == 0
    assert "[b]Street" in out
    assert "Ours" in out
    written = gpd.read_file("k.geojson")
    assert sorted(
        written.groupby("cluster")["name"].agg(lambda names: sorted(n[-1] for n in names))
    ) == [["1", "2"], ["3", "4"]]
    library = roadpart.cluster(roadpart.load_town(village), alpha=0, k=2).to_geodataframe()
    assert written["cluster"].tolist() == library["cluster"].tolist()


def test_auto_says_what_it_chose(run):
    code, out, err = run("cluster", "--alpha", "auto", "-k", "auto")
    result = roadpart.cluster(roadpart.demo_town(), alpha="auto", k="auto")
    assert code == 0
    assert f"alpha {result.alpha:.2f}, k {result.k}" in out
    assert "Simulated traffic" in out
    assert result.notes[0] in err


def test_simulated_curves_say_so(run, village):
    run("build", "streets.geojson", "--simulate", "--out", "s.roadpart")
    assert (
        json.loads(run("inspect", "s.roadpart", "--json", "--curves", "c.csv")[1])["simulated"]
        is True
    )
    assert pd.read_csv("c.csv")["simulated"].all()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("cluster TOWN --alpha 2", "alpha"),
        ("cluster TOWN --alpha nan", "alpha"),
        ("cluster TOWN -k 0", "k"),
        ("cluster TOWN -k 5", "4"),
        ("cluster TOWN -k two", "a whole number"),
        ("cluster TOWN -k 2 --method magic", "srgw"),
        ("cluster TOWN -k 2 --days someday", "mon-fri"),
        ("cluster TOWN -k 2 --name 7=x", "no cluster 7"),
        ("cluster TOWN -k 2 --out k.doc", ".geojson"),
        ("cluster TOWN -k 2 --out nowhere/k.csv", "folder that exists"),
        ("cluster missing.roadpart", "missing.roadpart"),
        ("clutser", "no such town file"),
        ("inspect counts.csv", "counts.csv"),
        ("inspect TOWN --curves TOWN", "will not write over"),
        ("inspect TOWN --curves a.csv --speeds ./a.csv", "will not write over"),
        ("build streets.geojson --out ./streets.geojson", "will not write over"),
        ("build streets.geojson --traffic counts.csv --out counts.csv", "will not write over"),
        ("build streets.geojson --traffic . --out counts.csv", "will not write over"),
        ("build streets.geojson --traffic counts.csv --column count --out t.roadpart", "ROLE=NAME"),
        ("build 2.0,48.5,2.6,49.0 --out t.roadpart", "--yes"),
        ("lab nothing", "nothing"),
    ],
)
def test_a_mistake_exits_2_with_one_message_and_changes_no_file(
    run, village, tmp_path, words, cause
):
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    code, out, err = run(*words.replace("TOWN", village).split())
    assert (code, out) == (2, "")
    assert cause in err.splitlines()[-1]
    assert "Traceback" not in err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_help_imports_nothing_heavy():
    command = [sys.executable, "-X", "importtime", "-m", "roadpart", "--help"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "streamlit", "numba"}
    assert "cluster" in done.stdout


def test_readings_are_added_in_place_and_chosen_by_date(run, tmp_path):
    (tmp_path / "streets.csv").write_text(STREETS.format(*"ABC"))
    rows = months().assign(bikes=7)
    for number, part in rows.groupby(rows["time"].dt.day // 11):
        part.to_csv(f"{number}.csv", index=False)
    assert run("build", "streets.csv", "--traffic", "0.csv", "--out", "t.roadpart")[0] == 0
    assert run("build", "t.roadpart", "--add", "1.csv", "2.csv", "--out", "t.roadpart")[0] == 0
    chosen = "--dates", "2024-03-25..2024-04-02", "--skip-dates", "2024-03-26", "--skip-holidays"
    code, out, _ = run(
        "inspect", "t.roadpart", *chosen, "--mode", "bike", "--daily", "d.csv", "--json"
    )
    assert (code, json.loads(out)["modes"]) == (0, ["motor", "bike"])
    days = pd.read_csv("d.csv")
    assert " ".join(days) == (
        "segment direction source_id date vehicles mean_kmh hours left_out hours_left_out"
    )
    assert sorted({day[5:] for day in days["date"]}) == [
        "03-25",
        "03-27",
        "03-28",
        "03-30",
        "03-31",
        "04-02",
    ]
    assert set(days["vehicles"]) == {7 * 24}
    assert run("cluster", "t.roadpart", "-k", "2", *chosen, "--out", "c.csv")[0] == 0
    used = "2024-03-25,2024-03-27..2024-03-28,2024-03-30..2024-03-31,2024-04-02"
    assert set(pd.read_csv("c.csv")["dates"]) == {used}
    assert run("inspect", "--daily", "demo.csv")[0] == 2
