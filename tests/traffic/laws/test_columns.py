"""Every column is used once, shown to be something else, or named as unread."""

import numpy as np
import pytest

import roadpart
from tests.traffic.published import assert_gives, build, counts

EAST, WEST = counts(), counts(seed=1)
PLAIN = EAST.drop(columns="speed")


def fates(town):
    return {use.name: use.role or use.fate.name for use in town.traffic.report.columns}


def test_each_column_has_one_fate(tmp_path):
    lorries = WEST["count"] // 9
    table = EAST.assign(
        cars=EAST["count"] - lorries // 2,
        vans=lorries // 2,
        altitude=EAST["id"].map({"A": 12, "B": 80, "C": 31}),
        weekday=EAST["time"].dt.day_name(),
        remarks="",
        checksum=np.random.default_rng(0).integers(0, 9, len(EAST)),
        times_four=4 * EAST["count"],
    )
    town = build(tmp_path, table)
    assert fates(town) == {
        "id": "id",
        "time": "time",
        "count": "count",
        "speed": "speed",
        "cars": "PART",
        "vans": "PART",
        "altitude": "DESCRIBES_SENSOR",
        "weekday": "DESCRIBES_TIME",
        "remarks": "EMPTY",
        "checksum": "UNREAD",
        "times_four": "DERIVED",
    }
    assert town.traffic.report.questions == ()


def test_an_unread_column_that_varies_like_traffic_is_a_question_and_each_answer_closes_it(
    tmp_path,
):
    table = PLAIN.assign(tractors=WEST["count"] // 4)
    (question,) = build(tmp_path, table).traffic.report.questions
    sums = {
        ("columns.unread", "tractors"): table["count"],
        ("columns.count", "count + tractors"): table["count"] + table["tractors"],
        ("columns.count", "tractors"): table["tractors"],
    }
    assert [answer.key for answer in question.answers] == list(sums)
    for answer in question.answers:
        assert f"{sums[answer.key].mean():.0f} vehicles an hour" in answer.figure
        town = build(tmp_path, table, columns={answer.choice.partition(".")[2]: answer.value})
        assert_gives(town, table.assign(count=sums[answer.key]))
        assert town.traffic.report.questions == ()


@pytest.mark.parametrize("name", ["Occupancy", "Temperatura", "Battery (V)"])
def test_a_column_that_is_named_as_another_measure_is_no_question(tmp_path, name):
    town = build(tmp_path, PLAIN.assign(**{name: WEST["count"] // 9}))
    assert (fates(town)[name], town.traffic.report.questions) == ("UNREAD", ())


def test_a_count_of_both_ways_beside_columns_of_each_way_is_counted_once(tmp_path):
    sides = {"EB cars": EAST["count"], "WB cars": WEST["count"], "Bicycles": EAST["count"] // 7}
    table = EAST[["id", "time"]].assign(**sides, Total=EAST["count"] + WEST["count"])
    town = build(tmp_path, table)
    assert_gives(town, EAST, WEST)
    assert fates(town)["Total"] == "TOTAL"
    assert town.traffic.report.vehicles_used == sum(column.sum() for column in sides.values())


def test_a_total_that_its_parts_do_not_make_is_a_question(tmp_path):
    total = (1.3 * (EAST["count"] + WEST["count"])).round()
    table = EAST[["id", "time"]].assign(EB=EAST["count"], WB=WEST["count"], Total=total)
    town = build(tmp_path, table)
    assert_gives(town, EAST, WEST)
    (question,) = town.traffic.report.questions
    assert question.answers[-1].key == ("columns.count", "Total")
    assert_gives(build(tmp_path, table, columns={"count": "Total"}), EAST.assign(count=total))


def test_a_days_total_cannot_be_the_count_of_each_of_its_hours(tmp_path):
    hours = EAST.assign(date=EAST["time"].dt.date, hour=EAST["time"].dt.strftime("%H:%M"))
    wide = hours.pivot(index=["id", "date"], columns="hour", values="count")
    wide = wide.assign(Sum=wide.sum(axis=1)).reset_index()
    assert fates(build(tmp_path, wide))["Sum"] == "TOTAL"
    with pytest.raises(roadpart.InputError, match=r"“Sum” .* would be counted several times"):
        build(tmp_path, wide, columns={"count": "Sum"})
