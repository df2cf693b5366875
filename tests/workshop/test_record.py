import csv

from roadpart.workshop import record, store
from roadpart.workshop.store import name_for, note_on
from tests.analysis.worked import avenue, grouped
from tests.workshop.hall import village


def an_evening():
    clusters = grouped(village(), [1, 1, 1, 2, 2, 0])
    said = [
        name_for(clusters, 2, "Rat run"),
        name_for(clusters, 1, "Schools"),
        name_for(clusters, 2, "rat RUN"),
        note_on(clusters, 1, "=1+1"),
        note_on(clusters, 5, "Rude"),
        note_on(grouped(avenue(2, segment=["x", "y"]), [1, 2]), 0, "Of another town"),
        name_for(grouped(village(measured=2), [1, 2, 0, 0, 0, 0]), 1, "Of other traffic"),
    ]
    for remark in said:
        store.add(remark)
    store.set_adopted(said[1], True)
    store.set_hidden(said[4], True)
    return clusters.town


def test_the_report_gets_this_towns_visible_remarks_with_their_votes():
    assert [(r.kind, r.subject, r.text) for r in record.remarks(an_evening())] == [
        ("Names adopted", "Cluster 1", "Schools"),
        ("Names proposed", "Cluster 2", "Rat run (2 votes)"),
        ("Notes on streets", "Mill Lane", "=1+1"),
    ]


def test_the_spreadsheet_gets_them_all_and_runs_no_formula(tmp_path):
    record.write_remarks(an_evening(), path := tmp_path / "remarks.csv")
    rows = list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    assert [(row["text"], row["cluster"], row["hidden"]) for row in rows] == [
        ("Rat run", "2", "False"),
        ("Schools", "1", "False"),
        ("rat RUN", "2", "False"),
        ("'=1+1", "1", "False"),
        ("Rude", "", "True"),
    ]
    assert {row["settings"] for row in rows} == {"method=srgw&alpha=0.5&k=2"}
