import numpy as np
import pytest

import roadpart
from benchmarks import planted_faults
from tests.traffic.files import assert_same, curves, slot_means
from tests.traffic.history.months import left_out, months, on
from tests.traffic.published import build, seen


def test_faulty_days_are_left_out_and_can_be_put_back(tmp_path):
    rows = months()
    dead, stuck = on(rows, "A", "2024-03-12", "2024-03-13"), on(rows, "B", "2024-03-20")
    absurd, copied = on(rows, "C", "2024-03-05"), on(rows, "C", "2024-04-03")
    rows.loc[dead, "count"], rows.loc[stuck, "count"] = 0, 77
    rows.loc[absurd, "count"] *= 8
    rows.loc[copied, "count"] = rows["count"][on(rows, "C", "2024-04-02")].to_numpy()
    town = build(tmp_path, rows)
    assert left_out(town) == {
        ("A", "2024-03-12", "dead"),
        ("A", "2024-03-13", "dead"),
        ("B", "2024-03-20", "stuck"),
        ("C", "2024-03-05", "absurd"),
        ("C", "2024-04-03", "stuck"),
    }
    faulty = dead | stuck | absurd | copied
    for put_back, gone in [
        ((), faulty),
        ("all", faulty & False),
        ("A,C@2024-03-01..2024-03-31", stuck | copied),
    ]:
        used = rows[~gone]
        expected = slot_means(used["id"], used["time"], used["count"], 60)
        assert_same(curves(seen(town, put_back=put_back)), expected)


@pytest.mark.parametrize("share", [0.0005, 0.03, 0.5, 3])
def test_a_street_that_was_closed_calmed_or_made_busier_has_no_fault(tmp_path, share):
    rows = months(days=70)
    changed = on(rows, "A", "2024-04-01", "2024-04-21")
    rows.loc[changed, "count"] = np.random.default_rng(1).poisson(rows["count"][changed] * share)
    assert left_out(build(tmp_path, rows)) == set()


def test_a_street_closed_to_cars_alone_has_no_fault(tmp_path):
    rows = months().assign(bikes=lambda rows: rows["count"] // 5)
    rows.loc[on(rows, "A", "2024-03-12"), "count"] = 0
    rows.loc[on(rows, "B", "2024-03-12"), ["count", "bikes"]] = 0
    town = build(tmp_path, rows)
    assert left_out(town) == left_out(seen(town, mode="bike")) == {("B", "2024-03-12", "dead")}


def test_a_works_road_is_empty_on_sundays_and_holidays(tmp_path):
    rows = months()
    closed = on(rows, "A", "2024-04-01") | (
        (rows["id"] == "A") & (rows["time"].dt.day_of_week == 6)
    )
    rows.loc[closed, "count"] = 0
    assert left_out(build(tmp_path, rows)) == set()


def test_figures_that_never_vary_are_not_stuck(tmp_path):
    rows = months()
    assert left_out(build(tmp_path, rows.assign(count=100))) == set()
    assert left_out(build(tmp_path, rows.assign(count=10 * rows["time"].dt.hour))) == set()


def test_aarhus_has_a_few_links_with_dead_days(aarhus_file):
    found = left_out(roadpart.load_town(aarhus_file))
    assert 4 <= len({id_ for id_, _, why in found if why == "dead"}) <= 25
    assert len(found) < 0.02 * 449 * 31


def test_faults_planted_in_berlin_are_found_and_closures_are_not(shared, tmp_path):
    shares = planted_faults.trial(shared, tmp_path, seed=0, months=4)
    assert min(shares[kind] for kind in planted_faults.FAULTS) >= 0.95
    assert max(shares[kind] for kind in (*planted_faults.CHANGES, "holiday", "other")) < 0.01
