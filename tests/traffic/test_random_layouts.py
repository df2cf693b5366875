"""Layouts that nobody chose are read correctly, asked about, or refused for their true cause."""

from dataclasses import replace

import pandas as pd
import pytest

from benchmarks.layouts.files import publish
from benchmarks.layouts.judge import (
    Judgement,
    Reading,
    Verdict,
    judge,
    judge_generator,
    judge_reading,
    judge_refusal,
)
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
        f"See the files with: python -m benchmarks.random_layouts {seed} --keep DIR"
    )


@pytest.mark.parametrize("shape", WEIGHTS["shape"])
def test_the_files_hold_the_known_town(shape, tmp_path):
    layout = next(one for one in map(draw_layout, range(2000)) if one.shape == shape)
    assert judge_generator(publish(layout, tmp_path)) == Judgement(Verdict.RIGHT)


def test_the_benchmarks_seeds_have_every_value_of_every_feature():
    drawn = {pair for seed in range(2000) for pair in draw_layout(seed).features()}
    listed = {(name, value) for name, values in WEIGHTS.items() for value in values}
    assert (listed | {("stray", name) for name in STRAY_WEIGHTS}) - drawn == set()


def test_a_seed_gives_the_same_files_each_time(tmp_path):
    first, second = (publish(draw_layout(0), tmp_path / name).traffic for name in "ab")
    assert [path.read_bytes() for path in first] == [path.read_bytes() for path in second]


def changed(folder, change, layout=PLAIN):
    """Publish a plain table, and change the rows of one sensor."""
    case = publish(layout, folder)
    table = pd.read_csv(case.traffic[0])
    ids = {street.id for street in case.town.streets}
    roles = {
        "id": next(name for name in table if table[name][0] in ids),
        "time": next(name for name in table if ":" in str(table[name][0])),
        "count": table.columns[-1],
    }
    (roles["direction"],) = set(table) - set(roles.values())
    table = table.rename(columns={name: role for role, name in roles.items()})
    table = table.astype({"time": "datetime64[s]"})
    is_changed = table["id"] == table["id"][0]
    table = pd.concat([change(table[is_changed]), table[~is_changed]])
    table.rename(columns=roles).to_csv(case.traffic[0], index=False)
    return case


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
    assert judge(changed(tmp_path, lambda rows: rows)).verdict is Verdict.RIGHT


@pytest.mark.parametrize("change", CHANGES)
def test_the_judge_finds_one_faulty_sensor(change, tmp_path):
    judgement = judge(changed(tmp_path, CHANGES[change]))
    assert judgement.verdict in {Verdict.WRONG, Verdict.USELESS_QUESTION}
    assert judgement.detail.partition("asked:")[0].count(" arm") == 1


def test_reading_back_notices_one_vehicle_too_many(tmp_path):
    case = changed(tmp_path, CHANGES["off by one vehicle"])
    assert judge_generator(case).detail.startswith("figures: 1 of 168 hours differ")


def test_directions_with_no_bearing_may_be_swapped(tmp_path):
    numbered = replace(PLAIN, directions="numbers")
    assert judge(changed(tmp_path, swapped, numbered)).verdict is Verdict.RIGHT


def offering(*answers):
    return {"questions": ("Which?",), "other_answers": answers}


@pytest.mark.parametrize(
    ("factor", "changes", "verdict"),
    [
        (1, {}, Verdict.RIGHT),
        (1, {"questions": ("Which?",)}, Verdict.NEEDLESS_QUESTION),
        (2, {"questions": ("Which?",)}, Verdict.USELESS_QUESTION),
        (2, offering(("--time-marks", "end")), Verdict.USELESS_QUESTION),
        (2, offering(("--column", "count=No such column")), Verdict.USELESS_QUESTION),
        (2, offering(("--time-marks", "end"), ("--time-marks", "start")), Verdict.QUESTION),
        (2, {}, Verdict.WRONG),
        (1, {"mode": "bike"}, Verdict.WRONG),
        (1, {"unaccounted": 12}, Verdict.WRONG),
        (1, {"vehicles_used": 12}, Verdict.WRONG),
        (1, {"vehicles_used": 10**9}, Verdict.WRONG),
        (1, {"mean_speeds": (50.0,)}, Verdict.WRONG),
    ],
)
def test_only_a_question_with_a_right_answer_excuses_a_fault(factor, changes, verdict, tmp_path):
    case = publish(PLAIN, tmp_path)
    weeks = {key: week * factor for key, week in case.town.typical_weeks().items()}
    assert judge_reading(case, replace(Reading(weeks, "motor"), **changes)).verdict is verdict


@pytest.mark.parametrize(("kmh", "verdict"), [(42.0, Verdict.RIGHT), (12.9, Verdict.WRONG)])
def test_a_voltage_does_not_pass_for_the_published_speed(kmh, verdict, tmp_path):
    case = publish(replace(PLAIN, mean_speed=True), tmp_path)
    reading = Reading(case.town.typical_weeks(), "motor", mean_speeds=(kmh,))
    assert judge_reading(case, reading).verdict is verdict


@pytest.mark.parametrize(
    ("language", "is_assumed", "verdict"),
    [("fi", True, Verdict.QUESTION), ("fi", False, Verdict.WRONG), ("de", True, Verdict.WRONG)],
)
def test_a_mode_may_be_assumed_in_an_unknown_language(language, is_assumed, verdict, tmp_path):
    layout = replace(PLAIN, mode="bike", bikes_named_in="header", language=language)
    case = publish(layout, tmp_path)
    reading = Reading(case.town.typical_weeks(), "motor", mode_is_assumed=is_assumed)
    assert judge_reading(case, reading).verdict is verdict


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
