"""TomTom Traffic Stats: probes and speed percentiles for each direction in each time set."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask, Matrix, Vector
from roadpart._support.language import tr
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.progress import track
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.streets.formats import tomtom_network as network
from roadpart.streets.model import Streets
from roadpart.streets.osm.tags import KMH_PER_MPH
from roadpart.tables.archives import Member, unpacked
from roadpart.tables.decoding import starts_like
from roadpart.tables.formats import json_records
from roadpart.tables.model import TableFile
from roadpart.tables.read import JSON, require_small
from roadpart.traffic.history.recording import Recorder, recorded_speeds
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.traffic.plausibility import warn_of_speeds
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import UNSTATED
from roadpart.traffic.schema.speed_classes import spread
from roadpart.traffic.sources.ledger import Ledger, total_of
from roadpart.traffic.sources.sensors.placing.locations import Site
from roadpart.traffic.sources.sensors.placing.placement import place
from roadpart.traffic.typical_week import MONDAY, Observations, Slots, Tally, number_channels

_DAYS = ("MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN")
_PERCENTILES = 19
_SPEEDS = ("averageSpeed", "harmonicAverageSpeed", "medianSpeed")
_HEAD_BYTES = 2**20
_MOST_SPEED_ROWS = 1_000_000  # Past this, the speeds are not kept slot by slot.


@dataclass(frozen=True, eq=False)
class TimeSet:
    """A time set over one range of dates: its minutes of the week, and the hours that they make."""

    minutes: Mask
    hours: float
    dates: tuple[str, str]


@dataclass(frozen=True, eq=False)
class Job:
    """One file. `results` has `id`, `line`, `set` (in `sets`, or -1), `probes` and `speed`."""

    name: str
    zone: str
    shapes: pd.Series
    sets: list[TimeSet]
    results: pd.DataFrame
    percentiles: Matrix


def recognises(member: Member) -> bool:
    """Return whether a file is a Traffic Stats result."""
    head = member.head(_HEAD_BYTES).replace(b"\0", b"")
    marks = b"segmentTimeResults", b"segmentProbeCounts", b"dayToTimeRanges"
    return starts_like(member, JSON) and any(mark in head for mark in marks)


def holds_jobs(files: Sequence[Path]) -> bool:
    """Return whether these files, once unpacked, are all Traffic Stats results."""
    with unpacked(files) as members:
        return all(map(recognises, members))


def read_job(file: TableFile) -> Job:
    """Read a result, in its GeoJSON or its JSON form."""
    require_small(file.member)
    document = json_records.parse_json(file)
    try:
        return _job(document, file.name)
    except (AttributeError, LookupError, TypeError, ValueError, ArithmeticError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError.tr(
            "{file}: this TomTom result lacks its time sets or its segments, or they are "
            "damaged. Download it again, as GeoJSON or JSON.",
            file=file.name,
        ) from error


def job_sensors(jobs: Sequence[Job]) -> pd.DataFrame:
    """Return a row for each of the jobs' segments, as `place` takes them."""
    shapes = pd.concat([job.shapes for job in jobs])
    shapes = shapes[~shapes.index.duplicated()]
    rows = pd.concat([job.results["id"] for job in jobs]).value_counts()
    ids = shapes.index.to_numpy(object)
    sensors = pd.DataFrame({"label": ids, "id": ids, "shape": shapes.to_numpy()}, dtype=object)
    blank = dict.fromkeys(("osm_way_id", "start_node", "end_node", "direction", "street"), "")
    no = dict.fromkeys(("turned", "at_junction", "several_streets"), False)
    rows = rows.reindex(ids, fill_value=0).to_numpy()
    return sensors.assign(**blank, bearing=np.nan, sense=UNSTATED, rows=rows, **no)


def read_jobs(site: Site, jobs: Sequence[Job]) -> tuple[Streets, Traffic]:
    """Return the traffic of one or more jobs. A result is a row, and its probes are its count."""
    log = site.log
    log.rows_read = sum(len(job.results) for job in jobs)
    log.require_rows()
    sensors = job_sensors(jobs)
    streets, found = place(site, sensors, "segmentId")
    feeds, channel = number_channels(found, sensors["label"], len(sensors))
    sets = [one for job in jobs for one in job.sets]
    slots, ranges = _slots(sets), sorted({one.dates for one in sets})
    tally = Tally(channel.max() + 1, slots)
    speed_rows = sum(
        np.count_nonzero(job.results["set"] == index) * len(_own_slots(one, sets, slots))
        for job in jobs
        for index, one in enumerate(job.sets)
    )
    recorder = Recorder(feeds, slots) if slots.count and speed_rows <= _MOST_SPEED_ROWS else None
    ledger = Ledger(sum(total_of(_probes(job)) for job in jobs))
    seen: dict[tuple[bytes, tuple[str, str]], Mask] = {}
    for job in track(jobs, tr("Summing the traffic")):
        channels = channel[pd.Index(sensors["id"]).get_indexer(job.results["id"])]
        keep = np.ones(len(channels), np.bool_)
        _drop(job, keep, job.results["set"] < 0, Reason.UNKNOWN_TIME_SET, log, ledger)
        _drop(job, keep, channels < 0, Reason.NO_STREET, log, ledger)
        _drop(job, keep, ~(job.results["probes"] >= 0), Reason.NO_VALUE, log, ledger)
        for index, one in enumerate(job.sets):
            here, own = job.results["set"].to_numpy() == index, _own_slots(one, sets, slots)
            done = seen.setdefault((one.minutes.tobytes(), one.dates), np.zeros(len(channel), bool))
            _drop(job, keep, here & done[channels], Reason.DUPLICATE, log, ledger)
            _drop(job, keep, here & (not len(own)), Reason.COVERED_BY_FINER, log, ledger)
            if len(rows := np.flatnonzero(here & keep)):
                done[channels[rows]] = True
                ledger.keep(_probes(job)[rows])
                # Each range of dates counts as a week of its own.
                minutes = WEEK_MINUTES * ranges.index(one.dates) + slots.step_minutes * own
                speeds = _speeds(job, rows, channels[rows])
                _add_results(tally, recorder, speeds, MONDAY + 60 * minutes, one.hours)
    log.require_rows()
    warn_of_speeds(
        sum(int((job.results["speed"] > thresholds.FASTEST_KMH).sum()) for job in jobs), log
    )
    log.notes.append(Note.PROBES_ONLY())
    days = sorted(day for dates in ranges for day in dates if day) or [""]
    report = replace(ledger.closed(log.report(), log.source), first_day=days[0], last_day=days[-1])
    history = recorded_speeds(recorder, streets) if recorder else None
    return streets, replace(tally.traffic(feeds, report), history=history)


def _probes(job: Job) -> Vector:
    return np.asarray(job.results["probes"].clip(lower=0))


def _drop(job: Job, keep: Mask, bad: Any, reason: str, log: ReadLog, ledger: Ledger) -> None:
    """Skip those of the `bad` results that are still in use."""
    rows = np.flatnonzero(keep & np.asarray(bad))
    log.skip(
        reason, rows, lambda row: (job.name, int(job.results["line"][row]), job.results["id"][row])
    )
    ledger.skip(reason, _probes(job)[rows])
    keep[rows] = False


def _slots(sets: list[TimeSet]) -> Slots:
    masks = list({one.minutes.tobytes(): one.minutes for one in sets}.values())
    if len(masks) < 2:
        return Slots(period_minutes=0, dated=False)
    changes = np.flatnonzero(np.diff(masks, axis=1).any(axis=0)) + 1
    step = math.gcd(DAY_MINUTES, *changes.tolist())
    days = np.reshape(masks, (len(masks), 7, DAY_MINUTES))
    daily = (days == days[:, :1]).all()
    return Slots(max(step, 15), DAY_MINUTES if daily else WEEK_MINUTES, dated=False)


def _own_slots(one: TimeSet, sets: list[TimeSet], slots: Slots) -> Indices:
    """Return the slots of a time set that no finer one speaks for, as under an all-day base set."""
    if not slots.count:
        return np.zeros(1, np.int64)
    own, size = one.minutes.copy(), np.count_nonzero(one.minutes)
    for other in sets:
        if other.dates == one.dates and np.count_nonzero(other.minutes) < size:
            own &= ~other.minutes
    return np.unique(np.flatnonzero(own[: slots.period_minutes]) // slots.step_minutes)


def _speeds(job: Job, rows: Indices, channels: Indices) -> Observations:
    """Return the probes and speeds of some results, at no time yet."""
    probes, speed = (job.results[name].to_numpy()[rows] for name in ("probes", "speed"))
    inner = np.sort(job.percentiles[rows])
    # The outer twentieths are taken to be as wide as those next to them.
    lowest, highest = np.maximum(2 * inner[:, 0] - inner[:, 1], 0), 2 * inner[:, -1] - inner[:, -2]
    weights = np.repeat(inner[:, -1:] > 0, _PERCENTILES + 1, axis=1).astype(np.float64)
    shares = spread(weights, np.nan_to_num(np.column_stack([lowest, inner, highest])))
    speed = np.where(speed > 0, speed, np.nan)
    return Observations(channels, np.zeros(len(rows), np.int64), probes, speed, None, shares)


def _add_results(
    tally: Tally, recorder: Recorder | None, speeds: Observations, seconds: Indices, hours: float
) -> None:
    probes, nothing = speeds.vehicles, np.full(len(speeds.channel), np.nan)
    tally.add(replace(speeds, seconds=speeds.seconds + seconds[0]))
    for second in seconds:
        times = speeds.seconds + second
        tally.add(Observations(speeds.channel, times, probes, nothing, probes / hours))
        if recorder:
            recorder.add(replace(speeds, seconds=times, vehicles=probes / len(seconds)))


def _job(document: Any, name: str) -> Job:
    if "features" in document:
        about = document["features"][0]["properties"]
        records = [feature.get("properties") or {} for feature in document["features"]]
        records = [record for record in records if record.get("segmentId") is not None]
    else:
        parts = [document["network"]] if "network" in document else document["routes"]
        about, records = document, [one for part in parts for one in part["segmentResults"]]
        about = parts[0] | about
    lines = network.layer(document, name).frame
    dates = {one["@id"]: one for one in about.get("dateRanges") or [{"@id": None}]}
    sets = {
        (times["@id"], key): one
        for times in about["timeSets"]
        for key in dates
        if (one := _time_set(times, dates[key])).hours
    }
    numbers = {key: number for number, key in enumerate(sets)}
    only = next(iter(dates)) if len(dates) == 1 else None
    rows, percentiles = [], []
    for line, (id_, record) in enumerate(zip(lines["segmentId"], records, strict=True), start=1):
        for result in record.get("segmentTimeResults") or record.get("segmentProbeCounts") or ():
            key = result.get("timeSet"), result.get("dateRange") if len(dates) > 1 else only
            speed = next(filter(None, map(result.get, _SPEEDS)), None)
            probes = result.get("sampleSize", result.get("probeCount", 0))
            rows.append((id_, line, numbers.get(key, -1), probes, speed))
            given = result.get("speedPercentiles") or ()
            percentiles.append(given if len(given) == _PERCENTILES else [0] * _PERCENTILES)
    miles = (about.get("userPreference") or {}).get("distanceUnit") == "MILES"
    unit = KMH_PER_MPH if miles else 1.0
    results = pd.DataFrame(rows, columns=["id", "line", "set", "probes", "speed"])
    results = results.astype({"id": object, "set": int, "probes": float, "speed": float})
    results["probes"] = results["probes"].where(results["probes"] < thresholds.LARGEST_AMOUNT)
    results["speed"] *= unit
    speeds = np.array(percentiles, np.float64).reshape(len(rows), _PERCENTILES) * unit
    shapes = pd.Series(lines.geometry.to_numpy(), lines["segmentId"].to_numpy(object), object)
    zone = str(about.get("zoneId", ""))
    speeds = np.clip(np.nan_to_num(speeds), 0, 1e4).astype(np.float32)
    return Job(name, zone, shapes, list(sets.values()), results, speeds)


def _time_set(times: Any, dates: Any) -> TimeSet:
    minutes = np.zeros((7, DAY_MINUTES), np.bool_)
    for day in times["dayToTimeRanges"]:
        for span in day["timeRanges"]:
            hour, minute, last_hour, last_minute = map(int, re.findall(r"\d+", span))
            # A range ends at "24:00", "00:00" or "23:59" when it runs to midnight.
            if last_minute % 5 == 4:
                last_minute += 1
            end = (60 * last_hour + last_minute) or DAY_MINUTES
            minutes[_weekday(day["dayOfWeek"]), 60 * hour + minute : end] = True
    first, last = str(dates.get("from", "")), str(dates.get("to", ""))
    days = np.ones(7)
    if first and last:
        first, last = (date.fromisoformat(day[:10]).isoformat() for day in (first, last))
        left_out = [str(day)[:10] for day in dates.get("exclusions") or ()]
        stop = np.datetime64(last) + np.timedelta64(1, "D")
        days = np.array(
            [
                np.busday_count(first, stop, (np.arange(7) == day).tolist(), left_out)
                for day in range(7)
            ]
        )
    days[[_weekday(day) for day in dates.get("excludedDaysOfWeek") or ()]] = 0
    minutes[days <= 0] = False
    return TimeSet(minutes.ravel(), float(days @ minutes.sum(axis=1)) / 60, (first, last))


def _weekday(name: str) -> int:
    return _DAYS.index(name[:3].upper())
