"""Layouts that nobody chose are read correctly, asked about, or refused for their true cause."""

from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.layouts.files import publish
from benchmarks.layouts.judge import Reading, Verdict, judge, judge_reading, judge_refusal
from benchmarks.layouts.layout import STRAY_WEIGHTS, WEIGHTS, Layout, draw_layout

# The first value of each feature is its plainest.
PLAIN = replace(
    Layout(seed=0, strays=(), **{name: next(iter(values)) for name, values in WEIGHTS.items()}),
    directions="compass",
    delimiter=",",
    sensors=3,
)


@pytest.mark.parametrize("seed", range(100))
def test_a_random_layout_is_right_a_question_or_a_true_refusal(seed, tmp_path):
    judgement = judge(publish(draw_layout(seed), tmp_path))
    assert not judgement.verdict.is_failure, (
        f"{judgement.verdict}: {judgement.detail}\n"
        f"See the files with: python -m benchmarks.random_layouts --keep {seed} DIR"
    )


def test_the_benchmarks_seeds_have_every_value_of_every_feature():
    drawn = {pair for seed in range(2000) for pair in draw_layout(seed).features()}
    listed = {(name, value) for name, values in WEIGHTS.items() for value in values}
    assert (listed | {("stray", name) for name in STRAY_WEIGHTS}) - drawn == set()


def test_a_seed_gives_the_same_files_each_time(tmp_path):
    first, second = (publish(draw_layout(0), tmp_path / name).traffic for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


def judged_after(folder, change, layout=PLAIN):
    """Judge a plain table in which the rows of one sensor were changed."""
    case = publish(layout, folder)
    table = pd.read_csv(case.traffic[0])
    ids = {street.id for street in case.town.streets}
    roles = {
        "id": next(name for name in table if table[name][0] in ids),
        "time": next(name for name in table if ":" in str(table[name][0])),
        "count": table.columns[-1],
    }
    (direction,) = set(table) - set(roles.values())
    table = table.rename(columns={name: role for role, name in roles.items()})
    table = table.rename(columns={direction: "direction"}).astype({"time": "datetime64[s]"})
    is_changed = table["id"] == table["id"][0]
    pd.concat([change(table[is_changed]), table[~is_changed]]).to_csv(case.traffic[0], index=False)
    return judge(case)


def swapped(rows):
    first, second = rows["direction"].unique()
    return rows.assign(direction=rows["direction"].map({first: second, second: first}))


CHANGES = {
    "doubled": lambda rows: rows.assign(count=rows["count"] * 2),
    "halved": lambda rows: rows.assign(count=rows["count"] // 2),
    "shifted": lambda rows: rows.assign(time=rows["time"] + pd.Timedelta(hours=1)),
    "missing": lambda rows: rows[:0],
    "short of an hour": lambda rows: rows[rows["time"] != rows["time"].iloc[100]],
    "short of a direction": lambda rows: rows[rows["direction"] == rows["direction"].iloc[0]],
    "off by one vehicle": lambda rows: rows.assign(count=rows["count"] + (rows.index == 100)),
    "turned round": swapped,
}


def test_the_judge_passes_an_unchanged_table(tmp_path):
    assert judged_after(tmp_path, lambda rows: rows).verdict is Verdict.RIGHT


@pytest.mark.parametrize("change", CHANGES)
def test_the_judge_finds_one_faulty_sensor(change, tmp_path):
    judgement = judged_after(tmp_path, CHANGES[change])
    assert judgement.verdict in {Verdict.WRONG, Verdict.QUESTION}
    assert judgement.detail.partition("asked:")[0].count(" arm") == 1


def test_directions_with_no_bearing_may_be_swapped(tmp_path):
    numbered = replace(PLAIN, directions="numbers")
    assert judged_after(tmp_path, swapped, numbered).verdict is Verdict.RIGHT


@pytest.mark.parametrize(
    ("factor", "changes", "verdict"),
    [
        (1, {}, Verdict.RIGHT),
        (1, {"questions": ("Which?",)}, Verdict.NEEDLESS_QUESTION),
        (2, {"questions": ("Which?",)}, Verdict.QUESTION),
        (2, {}, Verdict.WRONG),
        (1, {"mode": "bike"}, Verdict.WRONG),
        (1, {"unaccounted": 12}, Verdict.WRONG),
    ],
)
def test_only_a_question_excuses_a_fault(factor, changes, verdict, tmp_path):
    case = publish(PLAIN, tmp_path)
    weeks = {key: week * factor for key, week in case.town.typical_weeks().items()}
    assert judge_reading(case, replace(Reading(weeks, "motor"), **changes)).verdict is verdict


@pytest.mark.parametrize(
    ("shape", "message", "verdict"),
    [
        ("turn_columns", "Turning counts at a junction are not read.", Verdict.TRUE_REFUSAL),
        ("turn_columns", "No count was found. Its columns: Junction, Left.", Verdict.FALSE_REFUSAL),
        ("long", "Turning counts at a junction are not read.", Verdict.FALSE_REFUSAL),
    ],
)
def test_a_refusal_is_true_only_if_it_names_the_real_cause(shape, message, verdict):
    assert judge_refusal(replace(PLAIN, shape=shape), message).verdict is verdict


def test_a_crash_is_wrong(tmp_path, monkeypatch):
    monkeypatch.setattr("roadpart.load_town", lambda *args, **kwargs: 1 / 0)
    assert judge(publish(PLAIN, tmp_path)).verdict is Verdict.WRONG
