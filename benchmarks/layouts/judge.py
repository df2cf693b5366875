"""Load a case's files with no flags, and compare the town with the truth.

Only what the manual promises is used: `load_town`, `Town.segments`, and `roadpart inspect`.
"""

import json
import re
import tempfile
import traceback
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

import numpy as np
import pandas as pd
from typer.testing import CliRunner

import roadpart
from benchmarks.layouts.files import Case
from benchmarks.layouts.known_town import HOURS_A_WEEK, Floats, KnownTown, Weeks, opposite
from benchmarks.layouts.layout import COMPASS, Layout
from benchmarks.layouts.words import UNKNOWN_LANGUAGES, words_of
from roadpart.cli import cli

# Vehicles an hour. It allows for single precision, and is far less than one vehicle in two weeks.
TOLERANCE = 0.05
ARMS = ("north", "east", "south", "west")
NOT_READ = r"(not|n't|cannot) (yet |be )?(read|supported|understood)"


class Verdict(StrEnum):
    """What the reader made of a case."""

    RIGHT = "right"
    NEEDLESS_QUESTION = "right, but asked"
    QUESTION = "question"
    TRUE_REFUSAL = "true refusal"
    WRONG = "WRONG"
    FALSE_REFUSAL = "false refusal"

    @property
    def is_failure(self) -> bool:
        """Whether a user would be misled, or turned away for no good reason."""
        return self in {Verdict.WRONG, Verdict.FALSE_REFUSAL}


@dataclass(frozen=True)
class Judgement:
    """A verdict, and the faults, question or refusal behind it."""

    verdict: Verdict
    detail: str = ""


@dataclass(frozen=True)
class Reading:
    """What roadpart says of a town. `unaccounted` is vehicles read, less those used or skipped."""

    weeks: Weeks
    mode: str | None
    questions: tuple[str, ...] = ()
    unaccounted: float = 0


def judge(case: Case) -> Judgement:
    """Load the case, and give the verdict."""
    try:
        town = roadpart.load_town(case.streets, case.traffic, locations=case.locations)
    except roadpart.RoadpartError as error:
        return judge_refusal(case.layout, str(error))
    except Exception:  # noqa: BLE001 (a crash is a verdict, and must not end a run of seeds)
        return _crash()
    try:
        reading = inspect(town, case.town)
    except Exception:  # noqa: BLE001 (as above)
        return _crash()
    return judge_reading(case, reading)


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
    is_true = any(
        all(re.search(part, message, re.IGNORECASE) for part in cause) for cause in causes
    )
    return Judgement(Verdict.TRUE_REFUSAL if is_true else Verdict.FALSE_REFUSAL, message)


def judge_reading(case: Case, reading: Reading) -> Judgement:
    """Compare what was read with the known town."""
    faults = _faults(case, reading)
    detail = "; ".join([*faults, *(f"asked: {text}" for text in reading.questions)])
    if faults:
        return Judgement(Verdict.QUESTION if reading.questions else Verdict.WRONG, detail)
    return Judgement(Verdict.NEEDLESS_QUESTION if reading.questions else Verdict.RIGHT, detail)


def inspect(town: roadpart.Town, known: KnownTown) -> Reading:
    """Save the town, and return what `roadpart inspect` says of the file."""
    with tempfile.TemporaryDirectory() as folder:
        saved, curves = Path(folder, "town.roadpart"), Path(folder, "curves.csv")
        town.save(saved)
        command = ["inspect", str(saved), "--json", "--curves", str(curves)]
        data = json.loads(CliRunner().invoke(cli, command, catch_exceptions=False).stdout)
        weeks = _hourly_weeks(pd.read_csv(curves), town, known)
    questions = tuple(question["text"] for question in data.get("questions", []))
    accounted = (data.get("vehicles_used") or 0) + sum(
        (data.get("vehicles_skipped") or {}).values()
    )
    return Reading(weeks, data["mode"], questions, (data.get("vehicles_read") or 0) - accounted)


def _hourly_weeks(curves: pd.DataFrame, town: roadpart.Town, known: KnownTown) -> Weeks:
    """Return the curves by hour, and by the arm and heading that their geometry gives."""
    lines = town.segments.to_crs(4326).set_index("segment").geometry
    weeks = {}
    for (segment, direction), curve in curves.groupby(["segment", "direction"]):
        start, end = np.array(lines[segment].coords)[[0, -1], :2]
        arm, heading = _compass((start + end) / 2 - known.centre), _compass(end - start)
        hourly = curve.groupby(curve["minute_of_week"] // 60)["value"].mean()
        key = arm, heading if direction == "forward" else opposite(heading)
        weeks[key] = hourly.reindex(range(HOURS_A_WEEK)).to_numpy(dtype=float)
    return weeks


def _compass(step: Floats) -> int:
    """Return the compass point nearest to a step in longitude and latitude."""
    return round(float(np.degrees(np.arctan2(step[0], step[1]))) / 90) % 4


def _faults(case: Case, reading: Reading) -> list[str]:
    """Return what is wrong with a reading, with at most one fault for each street."""
    faults = []
    if reading.mode != case.town.mode:
        faults.append(f"mode: {reading.mode} for {case.town.mode}")
    if abs(reading.unaccounted) >= 1:
        faults.append(f"ledger: {reading.unaccounted:,.0f} vehicles are neither used nor skipped")
    truth = case.town.typical_weeks()
    for arm, name in enumerate(ARMS):
        if fault := _street_fault(case, arm, truth, reading.weeks):
            faults.append(f"{fault} on the {name} arm")
    return faults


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
    return "directions: swapped" if gives_bearing(layout) else ""


def gives_bearing(layout: Layout) -> bool:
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
    busy = readings.loc[(readings["sensor"] == arm) & (readings["count"] > 0), "time"]
    inner = pd.date_range(busy.min(), busy.max(), freq="h", inclusive="neither")
    return sorted(24 * inner.day_of_week + inner.hour)


def _difference(truth: Floats, read: Floats) -> str:
    """Return how two weeks differ, led by the kind of fault, or "" if they match."""
    is_off = ~np.isclose(read, truth, rtol=0, atol=TOLERANCE, equal_nan=True)
    if not is_off.any():
        return ""
    in_both = ~np.isnan(truth) & ~np.isnan(read)
    if (is_off & in_both).any():
        ratio = read[in_both].sum() / max(truth[in_both].sum(), 1)
        return f"figures: {(is_off & in_both).sum()} hours differ, in all {ratio:.2f} of the truth"
    if lost := (is_off & np.isnan(read)).sum():
        return f"hours lost: {lost}"
    return f"hours made up: {is_off.sum()}"
