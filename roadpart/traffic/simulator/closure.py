"""Simulate dated weeks, halfway through which a street is closed and the trips are routed again."""

from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from roadpart._support.arrays import Indices, Mask, Matrix
from roadpart._support.language import option, tr
from roadpart._support.messages.notes import Note
from roadpart._support.progress import track
from roadpart.errors import InputError, LimitError
from roadpart.streets.model import Streets
from roadpart.tables.cells import plain
from roadpart.traffic.arcs import Arcs
from roadpart.traffic.history.recording import Recorder, recorded
from roadpart.traffic.history.replay import replay
from roadpart.traffic.history.selection import Selection, day_number
from roadpart.traffic.model import Traffic
from roadpart.traffic.simulator import run
from roadpart.traffic.simulator.land_use import Roads
from roadpart.traffic.simulator.purposes import SLOTS, weekly_profiles
from roadpart.traffic.typical_week import MONDAY, Observations, Slots, segment_feeds

DAYS = 28  # before the closure, and from it
_SHUNNED = 30  # Only those with no other way still drive down a closed street.
_WEEKS = 2 * DAYS // 7 + 1  # whole ones, which hold those days whatever the weekday
_WEEK_HOURS = 7 * 24
_ARCS_AT_ONCE = 64
_YEARS = range(1971, 2200)


@dataclass(frozen=True, eq=False)
class Rerouting:
    """The trips a day on each arc and leg, before the closure and after it."""

    arcs: Arcs
    roads: Roads
    before: Matrix
    after: Matrix


def simulate_closure(streets: Streets, closure: str, seed: int = 0) -> Traffic:
    """Return eight weeks of hourly readings. `closure` is "STREET@DATE": a name or a segment."""
    name, is_closed, day = read_closure(streets, closure)
    rng = np.random.default_rng(abs(seed))
    trips = reroute(streets, is_closed, rng)
    # Hours count from the Monday of the first week.
    closing = 24 * (DAYS + day.weekday())
    offset = 24 * day_number(day) - closing
    is_after = (np.arange(_WEEKS * SLOTS) >= closing * SLOTS // _WEEK_HOURS).reshape(_WEEKS, SLOTS)
    profiles = weekly_profiles()[:, np.newaxis] * run.busyness(_WEEKS, rng)
    kept = np.arange(closing - 24 * DAYS, closing + 24 * DAYS)

    channels = 2 * trips.arcs.position + trips.arcs.direction
    feeds = segment_feeds(streets.segments)
    recorder = Recorder(feeds[feeds["channel"].isin(channels)], Slots(60))
    for start in track(range(0, len(channels), _ARCS_AT_ONCE), tr("Simulating traffic")):
        block = slice(start, start + _ARCS_AT_ONCE)
        before, after = (
            np.einsum("al,lws->aws", one[block], profiles) for one in (trips.before, trips.after)
        )
        road = trips.roads.capacity[block], trips.roads.free_kmh[block]
        own = np.arange(len(before))
        rows = run.sample_rows(own, np.where(is_after, after, before), *road, rng)
        recorder.add(_by_the_hour(rows, channels[block], kept, offset))
    history = recorded({"motor": recorder}, streets, len(streets.segments))
    note = Note.SIMULATED_CLOSURE(street=name, date=str(day))
    report = run.simulation_report(recorder.rows, 2 * DAYS // 7, seed, note)
    return replace(replay(history, Selection(), report), simulated=True)


def read_closure(streets: Streets, closure: str) -> tuple[str, Mask, date]:
    """Return the street's name, its segments, and the first day on which it is closed."""
    segments = streets.segments
    if len(segments) > run.LARGE_TOWN_SEGMENTS:
        raise LimitError.tr(
            "--close is limited to {limit:,} segments, and there are {count:,}. Crop the streets "
            "(--area).",
            limit=run.LARGE_TOWN_SEGMENTS,
            count=len(segments),
        )
    name, _, text = (part.strip() for part in closure.rpartition("@"))
    try:
        day = date.fromisoformat(text)
    except ValueError:
        day = date.min
    if not name or day.year not in _YEARS:
        raise InputError.tr(
            '{name} cannot be "{value}". Give {form}.',
            name=option("close"),
            value=closure[:80],
            form=tr("a street and a date, such as High Street@2025-04-07"),
        )
    is_closed = (segments["name"].map(plain) == plain(name)) | (segments["segment"] == name)
    if not is_closed.any():
        raise InputError.tr(
            "{source} has no street called “{name}” to close. Give its whole name, or the id of a "
            "segment.",
            source=streets.source,
            name=name[:80],
        )
    return name, is_closed.to_numpy(), day


def reroute(streets: Streets, is_closed: Mask, rng: np.random.Generator) -> Rerouting:
    """Route the same drivers twice, so that only the closure makes a difference."""
    arcs, roads, places = run.made_up_town(streets, rng)
    before = run.daily_trips(arcs, roads, places, deepcopy(rng))
    shunned = np.where(is_closed[arcs.position], _SHUNNED, 1.0)
    return Rerouting(arcs, roads, before, run.daily_trips(arcs, roads, places, rng, shunned))


def _by_the_hour(
    rows: Observations, channels: Indices, hours: Indices, offset: int
) -> Observations:
    """Return a reading for each channel and each of these hours, the empty ones too."""
    shape = len(channels), _WEEKS * _WEEK_HOURS
    cell = rows.channel * shape[1] + (rows.seconds - MONDAY) // 3600
    vehicles, moved = (
        np.bincount(cell, values, shape[0] * shape[1])
        .reshape(shape)[:, hours]
        .ravel()
        .astype(float)
        for values in (rows.vehicles, rows.vehicles * rows.speed)
    )
    speed = np.round(moved / np.where(vehicles > 0, vehicles, np.nan))
    seconds = np.tile(3600 * (hours + offset), len(channels))
    return Observations(np.repeat(channels, len(hours)), seconds, vehicles, speed, vehicles)
