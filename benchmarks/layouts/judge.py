"""Load a case's files with no flags, and compare the town with the truth.

A town is right if each street has the true flow in each direction and hour of the week, in the true
mode, with no speeds but those published and a ledger that balances. A question excuses a fault only
if the answers that it offers lead to the right town. In a language that the glossary lacks, no
reader could list every answer, so there it is enough that a question is about the columns, or
about how rows add up.

It sees what a user sees: `load_town`, the town's report, and the commands `build` and `inspect`.
"""

import json
import re
import tempfile
import traceback
from collections import deque
from contextlib import suppress
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import roadpart
from benchmarks.layouts.files import Case
from benchmarks.layouts.known_town import HOURS_A_WEEK, Floats, KnownTown, Weeks, opposite
from benchmarks.layouts.layout import COMPASS, SPEED_CLASSES, Layout
from benchmarks.layouts.read_back import read_back
from benchmarks.layouts.words import UNKNOWN_LANGUAGES, words_of
from roadpart.cli import cli

# Vehicles an hour. It allows for single precision, and is far less than one vehicle in two weeks.
TOLERANCE = 0.05
ARMS = ("north", "east", "south", "west")
# Published mean speeds lie well inside this range. Temperatures, voltages and altitudes do not.
MEAN_SPEED_RANGE_KMH = (25, 62)
# How many sets of answers are tried. It is enough for every choice among three plain questions.
MOST_ANSWERS_TRIED = 12
NOT_READ = r"(not|n't|cannot) (yet |be )?(read|supported|understood)"


class Verdict(StrEnum):
    """What the reader made of a case."""

    RIGHT = "right"
    NEEDLESS_QUESTION = "right, but asked"
    QUESTION = "question"
    QUESTION_ON_UNKNOWN_WORDS = "question, in unknown words"
    TRUE_REFUSAL = "true refusal"
    WRONG = "WRONG"
    USELESS_QUESTION = "WRONG, whatever the answer"
    FALSE_REFUSAL = "false refusal"

    @property
    def is_failure(self) -> bool:
        """Whether a user would be misled, or turned away for no good reason."""
        return self in {Verdict.WRONG, Verdict.USELESS_QUESTION, Verdict.FALSE_REFUSAL}


@dataclass(frozen=True)
class Judgement:
    """A verdict, and the faults, question or refusal behind it."""

    verdict: Verdict
    detail: str = ""


Flag = tuple[str, str]  # An option of `roadpart build`, and its value.


@dataclass(frozen=True)
class Reading:
    """What roadpart says of a town.

    `other_answers` are those that its questions offer and did not take. `unaccounted` is the
    vehicles read, less those used or skipped. `mean_speeds` has one figure a measured direction.
    """

    weeks: Weeks
    mode: str | None
    mode_is_assumed: bool = False
    questions: tuple[str, ...] = ()
    other_answers: tuple[Flag, ...] = ()
    vehicles_used: int | None = None
    unaccounted: int = 0
    mean_speeds: tuple[float, ...] = ()


def judge(case: Case) -> Judgement:
    """Load the case, and give the verdict."""
    try:
        town = roadpart.load_town(case.streets, case.traffic, locations=case.locations)
    except roadpart.RoadpartError as error:
        return judge_refusal(case.layout, str(error))
    except Exception:  # noqa: BLE001 (a crash is a verdict, and must not end a run of seeds)
        return _crash()
    try:
        return judge_reading(case, _reading_of(town, case.town))
    except Exception:  # noqa: BLE001 (as above)
        return _crash()


def judge_generator(case: Case) -> Judgement:
    """Give the verdict on what `read_back` finds in the files, which must be right."""
    try:
        return judge_reading(case, Reading(read_back(case), case.layout.mode))
    except Exception:  # noqa: BLE001 (as above)
        return _crash()


def _crash() -> Judgement:
    """Return the verdict on the exception that is being handled, with its last lines first."""
    lines = traceback.format_exc().splitlines()
    return Judgement(Verdict.WRONG, "\n".join([f"traceback: {lines[-1]}", *lines[-12:-1]]))


def judge_refusal(layout: Layout, message: str) -> Judgement:
    """Call a refusal true if the layout need not be read, and the message says why."""
    causes = []
    if layout.is_junction:
        causes.append([r"junction|turning", NOT_READ])
    if layout.file_format == "json_keyed":
        causes.append([r"\bnest", NOT_READ])
    if layout.time_form == "month_names" and layout.language in UNKNOWN_LANGUAGES:
        quoted_date = rf"\d ({'|'.join(words_of(layout).lists['months'])}) \d{{4}}"
        causes.append([quoted_date, r"\b(time|date)s?\b"])
    if layout.time_form == "parts" and layout.language in UNKNOWN_LANGUAGES:
        causes.append([r"\bno column\b[^.]*\b(time|date)\b"])
    if layout.encoding == "windows" and layout.language == "pl":
        causes.append([r"\bencoding\b"])
    is_true = any(
        all(re.search(part, message, re.IGNORECASE) for part in cause) for cause in causes
    )
    return Judgement(Verdict.TRUE_REFUSAL if is_true else Verdict.FALSE_REFUSAL, message)


def judge_reading(case: Case, reading: Reading) -> Judgement:
    """Compare what was read with the known town."""
    faults = _faults(case, reading)
    detail = "; ".join([*faults, *(f"asked: {text}" for text in reading.questions)])
    if not faults:
        return Judgement(Verdict.NEEDLESS_QUESTION if reading.questions else Verdict.RIGHT, detail)
    if not _faults(case, _with_assumption_corrected(case, reading)):
        return Judgement(Verdict.QUESTION, f"{detail}; the mode is said to be assumed")
    if not reading.questions:
        return Judgement(Verdict.WRONG, detail)
    if flags := _right_answers(case, reading):
        return Judgement(Verdict.QUESTION, f"right with {' '.join(flags)}; {detail}")
    if case.layout.language in UNKNOWN_LANGUAGES and any(
        option in {"--column", "--combine", "--repeats"} for option, _ in reading.other_answers
    ):
        return Judgement(Verdict.QUESTION_ON_UNKNOWN_WORDS, detail)
    return Judgement(Verdict.USELESS_QUESTION, detail)


def _with_assumption_corrected(case: Case, reading: Reading) -> Reading:
    """Give a reading the true mode, if it owns to assuming one and need not know the word."""
    if reading.mode_is_assumed and case.layout.language in UNKNOWN_LANGUAGES:
        return replace(reading, mode=case.town.mode)
    return reading


def _right_answers(case: Case, first: Reading) -> list[str]:
    """Return the offered flags that give the right town, or none.

    The search is breadth first, since one answer may leave a question open or raise another.
    """
    waiting = deque(frozenset([flag]) for flag in first.other_answers)
    tried: set[frozenset[Flag]] = set()
    while waiting and len(tried) < MOST_ANSWERS_TRIED:
        if (answers := waiting.popleft()) in tried:
            continue
        tried.add(answers)
        flags = [part for flag in sorted(answers) for part in flag]
        if reading := _reading_with(case, flags):
            if not _faults(case, _with_assumption_corrected(case, reading)):
                return flags
            waiting.extend(answers | {flag} for flag in reading.other_answers)
    return []


def _reading_with(case: Case, flags: list[str]) -> Reading | None:
    """Return what `roadpart build` reads with these flags, or None if it refuses."""
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "town.roadpart")
        command = [*case.build_arguments(), *flags, "--out", str(saved)]
        with suppress(roadpart.RoadpartError):
            CliRunner().invoke(cli, command, catch_exceptions=False)
        return _reading_of(roadpart.load_town(saved), case.town) if saved.exists() else None


def _reading_of(town: roadpart.Town, known: KnownTown) -> Reading:
    """Save the town, and return what its report and `roadpart inspect` say."""
    if town.traffic is None:
        return Reading({}, None)
    with tempfile.TemporaryDirectory() as folder:
        saved, curves, speeds = (Path(folder, name) for name in ("t.roadpart", "c.csv", "s.csv"))
        town.save(saved)
        command = ["inspect", saved, "--json", "--curves", curves, "--speeds", speeds]
        result = CliRunner().invoke(cli, list(map(str, command)), catch_exceptions=False)
        weeks, bins = _hourly_weeks(pd.read_csv(curves), town, known), pd.read_csv(speeds)
    bins["kmh"] = bins["share"] * (bins["low_kmh"] + bins["high_kmh"]) / 2
    report = town.traffic.report
    accounted = (report.vehicles_used or 0) + sum(report.vehicles_skipped.values())
    return Reading(
        weeks=weeks,
        mode=json.loads(result.stdout)["mode"],
        mode_is_assumed=any(guess.assumed and guess.choice == "mode" for guess in report.guesses),
        questions=tuple(question.text for question in report.questions),
        other_answers=tuple(
            _flag(answer.choice, answer.value)
            for question in report.questions
            for answer in question.answers[1:]
        ),
        vehicles_used=report.vehicles_used,
        unaccounted=(report.vehicles_read or 0) - accounted,
        mean_speeds=tuple(bins.groupby(["segment", "direction"])["kmh"].sum()),
    )


def _flag(choice: str, value: str) -> Flag:
    """Return the flag for an answer, whose choice is a keyword of `load_town` or "columns.ROLE"."""
    name, _, role = choice.partition(".")
    return ("--column", f"{role}={value}") if role else (f"--{name.replace('_', '-')}", value)


def _hourly_weeks(curves: pd.DataFrame, town: roadpart.Town, known: KnownTown) -> Weeks:
    """Return the curves by hour, and by the arm and heading that their geometry gives."""
    lines = town.segments.to_crs(4326).set_index("segment").geometry
    weeks: Weeks = {}
    for (segment, direction), curve in curves.groupby(["segment", "direction"]):
        start, end = np.array(lines[segment].coords)[[0, -1], :2]
        arm, heading = _compass((start + end) / 2 - known.centre), _compass(end - start)
        hourly = curve.groupby(curve["minute_of_week"] // 60)["value"].mean()
        key = arm, heading if direction == "forward" else opposite(heading)
        # Two segments on one arm are added, so that the spare one shows as a fault.
        weeks[key] = weeks.get(key, 0) + hourly.reindex(range(HOURS_A_WEEK)).to_numpy(dtype=float)
    return weeks


def _compass(step: Floats) -> int:
    """Return the compass point nearest to a step in longitude and latitude."""
    return round(float(np.degrees(np.arctan2(step[0], step[1]))) / 90) % 4


def _faults(case: Case, reading: Reading) -> list[str]:
    """Return what is wrong with a reading, with at most one fault for each street."""
    faults = []
    if reading.mode != case.town.mode:
        faults.append(f"mode: {reading.mode} for {case.town.mode}")
    truth = case.town.typical_weeks()
    for arm, name in enumerate(ARMS):
        if fault := _street_fault(case, arm, truth, reading.weeks):
            faults.append(f"{fault} on the {name} arm")
    others = _speed_fault(case.layout, reading.mean_speeds), _ledger_fault(case, reading)
    return faults + [fault for fault in others if fault]


def _speed_fault(layout: Layout, mean_speeds: tuple[float, ...]) -> str:
    """Return the sign that another column was taken for speeds, or "". None need be read."""
    if mean_speeds and not (layout.mean_speed or layout.shape in SPEED_CLASSES):
        return "speeds: none were published"
    low, high = MEAN_SPEED_RANGE_KMH
    return next((f"speeds: {kmh:.0f} km/h" for kmh in mean_speeds if not low <= kmh <= high), "")


def _ledger_fault(case: Case, reading: Reading) -> str:
    """Return what is wrong with the account of vehicles, or "".

    Those used must include all of the town's own mode, and may include the other modes.
    """
    if reading.unaccounted:
        return f"ledger: {reading.unaccounted:,} vehicles are neither used nor skipped"
    least, most = case.town.own_readings()["count"].sum(), case.town.readings["count"].sum()
    if case.layout.shape == "vehicle_rows":
        least = 0  # Its first and last hours may be left out.
    if reading.vehicles_used is None or least <= reading.vehicles_used <= most:
        return ""
    return f"ledger: {reading.vehicles_used:,} vehicles are said to be used, of {most:,.0f}"


def _street_fault(case: Case, arm: int, truth: Weeks, read: Weeks) -> str:
    """Return what is wrong with one street, or ""."""
    keys = [(arm, arm), (arm, opposite(arm))]
    is_true, is_read = any(key in truth for key in keys), any(key in read for key in keys)
    if not (is_true and is_read):
        return "missing: no traffic" if is_true else "extra: traffic" if is_read else ""
    judged = _judged_hours(case, arm)

    def total(weeks: Weeks) -> Floats:
        return np.asarray(np.sum([weeks[key] for key in keys if key in weeks], axis=0))[judged]

    if fault := _difference(total(truth), total(read)):
        return fault
    layout = case.layout
    last_arm = max(sensor for sensor, _ in truth)
    if layout.directions == "none" or (layout.coverage == "some_undirected" and arm == last_arm):
        return ""

    def agrees(order: list[tuple[int, int]]) -> bool:
        absent = np.full(HOURS_A_WEEK, np.nan)
        return not any(
            _difference(truth.get(true, absent)[judged], read.get(found, absent)[judged])
            for true, found in zip(keys, order, strict=True)
        )

    if agrees(keys):
        return ""
    if not agrees(keys[::-1]):
        return "directions: not told apart"
    return "directions: swapped" if _gives_bearing(layout) else ""


def _gives_bearing(layout: Layout) -> bool:
    """Tell whether the directions' words say which way they run, in a language that is promised."""
    is_compass = layout.directions in COMPASS and layout.language not in UNKNOWN_LANGUAGES
    return is_compass or layout.is_junction


def _judged_hours(case: Case, arm: int) -> list[int]:
    """Return the hours of the week that must match.

    A list of vehicles does not say when its counter was set up and taken down, so the hours up to
    its first vehicle's and from its last vehicle's may be left out.
    """
    if case.layout.shape != "vehicle_rows":
        return list(range(HOURS_A_WEEK))
    readings = case.town.readings
    busy = readings[(readings["sensor"] == arm) & (readings["count"] > 0)]
    # Where each detector has an id of its own, each direction is a counter.
    has_own_ids = case.layout.placement == "detector_list"
    times = busy["time"].groupby(busy["direction"] * has_own_ids)
    inner = pd.date_range(times.min().max(), times.max().min(), freq="h", inclusive="neither")
    return sorted(24 * inner.day_of_week + inner.hour)


def _difference(truth: Floats, read: Floats) -> str:
    """Return how two weeks differ, led by the kind of fault, or "" if they match."""
    is_off = ~np.isclose(read, truth, rtol=0, atol=TOLERANCE, equal_nan=True)
    if not is_off.any():
        return ""
    in_both = ~np.isnan(truth) & ~np.isnan(read)
    if differing := (is_off & in_both).sum():
        ratio = read[in_both].sum() / max(truth[in_both].sum(), 1)
        return f"figures: {differing} of {in_both.sum()} hours differ, {ratio:.2f} of the truth"
    if lost := (is_off & np.isnan(read)).sum():
        return f"hours lost: {lost}"
    return f"hours made up: {is_off.sum()}"
