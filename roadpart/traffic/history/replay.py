"""From a history and a selection to a typical week, by the same sums whatever is selected."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask
from roadpart._support.language import listed, tr
from roadpart._support.progress import track
from roadpart.errors import InputError
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.model import History, ModeHistory
from roadpart.traffic.history.seasons import SeasonFinder
from roadpart.traffic.history.selection import EVERY_FAULT, Selection, as_entry, read_spans, within
from roadpart.traffic.model import Traffic
from roadpart.traffic.report import Report
from roadpart.traffic.typical_week import MONDAY, Observations, Tally, pooling_of


def replay(history: History, selection: Selection, report: Report) -> Traffic:
    """Return the typical week of the selected readings."""
    mode = selection.mode or history.first_mode
    part = history.modes[mode]
    tally = Tally(part.channels, history.slots, part.quantity)
    finder = SeasonFinder(part.days[used_days(part, selection)], part.channels)
    for rows in selected_readings(history, selection):
        tally.add(rows)
        finder.add(rows, rows.speed if rows.flow is None or part.quantity == "speed" else rows.flow)
    traffic = tally.traffic(part.feeds, report)
    pooling = pooling_of(part.feeds, traffic.directions, part.channels)
    curve_seasons, speed_seasons = finder.seasons(pooling, history.slots)
    return replace(
        traffic,
        mode=mode,
        history=history,
        selection=selection,
        curve_seasons=curve_seasons,
        speed_seasons=speed_seasons,
    )


def selected_readings(history: History, selection: Selection) -> Iterator[Observations]:
    """Yield the readings of the selected days. Speeds outside the selected slots weigh nothing."""
    part, slots = history.modes[selection.mode or history.first_mode], history.slots
    used, done = used_days(part, selection), 0
    for batch in track(part.batches(), tr("Summing the traffic"), part.groups):
        rows = batch
        if slots.dated:
            day = batch.seconds // DAY_SECONDS
            starts = np.flatnonzero(changes(batch.channel, day))
            here, done = slice(done, done + len(starts)), done + len(starts)
            with part.readings.reading():
                if not np.array_equal(day[starts], part.days["day"].to_numpy()[here]):
                    raise ValueError("days")
            if not used[here].all():
                rows = batch.part(np.repeat(used[here], np.diff(starts, append=len(day))))
        if selection.speed_slots:
            slot = (rows.seconds - MONDAY) // (60 * slots.step_minutes) % slots.count
            counts = np.array(selection.speed_slots)[slot]
            rows = replace(rows, vehicles=np.where(counts, rows.vehicles, np.float32(0)))
        yield rows


def used_days(part: ModeHistory, selection: Selection) -> Mask:
    """Return which rows of `part.days` are among the dates, and are sound or were put back."""
    return selection.covers(part.days["day"].to_numpy()) & ~left_out_days(part, selection)


def left_out_days(part: ModeHistory, selection: Selection) -> Mask:
    """Return which rows of `part.days` are faulty, and were not put back."""
    left_out = part.days["fault"].to_numpy() > 0
    if EVERY_FAULT in selection.put_back:
        return np.zeros(len(left_out), np.bool_)
    faulty = np.flatnonzero(left_out)
    channel, day = (part.days[name].to_numpy()[faulty] for name in ("channel", "day"))
    for entry in selection.put_back:
        sensor, spans = entry, ""
        if not len(channels_named(part.feeds, entry)) and "@" in entry:
            sensor, _, spans = entry.rpartition("@")
        back = np.isin(channel, channels_named(part.feeds, sensor))
        if spans:
            back &= within(day, read_spans("put_back", spans))
        left_out[faulty[back]] = False
    return np.asarray(left_out)


def require_sensors(history: History, put_back: tuple[str, ...]) -> None:
    """Refuse days to put back whose sensor the town does not have."""
    feeds = pd.concat([part.feeds for part in history.modes.values()])
    for entry in set(put_back) - {EVERY_FAULT}:
        if not any(len(channels_named(feeds, id_)) for id_ in (entry, entry.rpartition("@")[0])):
            raise InputError.tr(
                "--put-back names “{id}”, which is no sensor of this town. Give all, or ids such "
                "as these: {ids}.",
                id=entry,
                ids=listed(feeds["source_id"].unique().tolist(), 5),
            )


def channels_named(feeds: pd.DataFrame, sensor: str) -> Indices:
    """Return the channels of a sensor, or of the lanes that it is one of."""
    named = [
        label
        for label in feeds["source_id"].unique()
        if sensor in map(as_entry, [label, *label.split(" + ")])
    ]
    return np.asarray(feeds["channel"][feeds["source_id"].isin(named)])
