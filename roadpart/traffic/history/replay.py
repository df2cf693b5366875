"""From a history and a selection to a typical week, by the same sums whatever is selected."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask
from roadpart._support.language import listed, tr
from roadpart._support.messages.codes import without
from roadpart._support.messages.fault_notes import FaultNote
from roadpart._support.progress import track
from roadpart.errors import InputError
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.model import DAY_FIGURES, History, ModeHistory, span_of_rows
from roadpart.traffic.history.seasons import SeasonFinder
from roadpart.traffic.history.selection import EVERY_FAULT, Selection, as_entry, read_spans, within
from roadpart.traffic.model import DAY_MINUTES, Traffic
from roadpart.traffic.report import Report
from roadpart.traffic.typical_week import MONDAY, Observations, Tally, pooling_of


def replay(history: History, selection: Selection, report: Report) -> Traffic:
    """Return the typical week of the selected readings."""
    mode = selection.mode or history.first_mode
    part = history.modes[mode]
    tally = Tally(part.channels, history.slots, part.quantity)
    finder = SeasonFinder(kept_days(part, selection)[used_days(part, selection)], part.channels)
    for rows in selected_readings(history, selection):
        tally.add(rows)
        finder.add(rows, rows.speed if rows.flow is None or part.quantity == "speed" else rows.flow)
    traffic = tally.traffic(part.feeds, _with_suspects(report, history))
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
    """Yield the selected readings, less faults. Speeds outside the selected slots weigh nothing."""
    part, slots = history.modes[selection.mode or history.first_mode], history.slots
    used, done = used_days(part, selection), 0
    spans = left_out_hours(part, selection)
    midnight = DAY_MINUTES * spans["day"].astype(np.int64)
    spans = spans.assign(start=midnight + spans["start"], end=midnight + spans["end"])
    for batch in track(part.batches(), tr("Summing the traffic"), part.groups):
        rows = batch
        if slots.dated:
            day = batch.seconds // DAY_SECONDS
            starts = np.flatnonzero(changes(batch.channel, day))
            here, done = slice(done, done + len(starts)), done + len(starts)
            with part.readings.reading():
                if not np.array_equal(day[starts], part.days["day"].to_numpy()[here]):
                    raise ValueError("days")
            own_spans = spans[spans["row"].between(here.start, here.stop - 1)]
            if len(own_spans) or not used[here].all():
                kept = np.repeat(used[here], np.diff(starts, append=len(day)))
                rows = batch.part(kept & (span_of_rows(batch, own_spans) < 0))
        if selection.speed_slots:
            slot = (rows.seconds - MONDAY) // (60 * slots.step_minutes) % slots.count
            counts = np.array(selection.speed_slots)[slot]
            rows = replace(rows, vehicles=np.where(counts, rows.vehicles, np.float32(0)))
        yield rows


def used_days(part: ModeHistory, selection: Selection) -> Mask:
    """Return which rows of `part.days` are among the dates, and not left out as a whole."""
    return selection.covers(part.days["day"].to_numpy()) & ~left_out_days(part, selection)


def left_out_days(part: ModeHistory, selection: Selection) -> Mask:
    """Return which rows of `part.days` are faulty as a whole, and were not put back."""
    left_out = part.days["fault"].to_numpy() > 0
    left_out[left_out] = ~is_put_back(part, selection, part.days[left_out])
    return np.asarray(left_out)


def left_out_hours(part: ModeHistory, selection: Selection) -> pd.DataFrame:
    """Return the rows of `part.faulty_hours` that were not put back."""
    return part.faulty_hours[~is_put_back(part, selection, part.faulty_hours)]


def kept_days(part: ModeHistory, selection: Selection) -> pd.DataFrame:
    """Return `part.days` less what is left out.

    `fault` is why anything is left out of a day, and `lost_hours` how much. A day that loses some
    hours has the figures of the rest. One that is `left_out` as a whole has them as they were read.
    """
    whole, hours = left_out_days(part, selection), left_out_hours(part, selection)
    days = part.days.assign(
        fault=part.days["fault"] * whole, left_out=whole, lost_hours=part.days["hours"] * whole
    )
    if len(hours):
        # The longest run names the fault of a day that has several.
        by_day = hours.sort_values("lost_hours").groupby("row")
        partial = by_day[[*DAY_FIGURES, "fault"]].last().join(by_day["lost_hours"].sum())
        for name in partial:
            days.loc[partial.index, name] = partial[name]
    return days


def is_put_back(part: ModeHistory, selection: Selection, faulty: pd.DataFrame) -> Mask:
    """Return whether the selection puts back the `channel` and `day` of each row."""
    if EVERY_FAULT in selection.put_back:
        return np.ones(len(faulty), np.bool_)
    channel, day = faulty["channel"].to_numpy(), faulty["day"].to_numpy()
    put_back = np.zeros(len(faulty), np.bool_)
    for entry in selection.put_back:
        sensor, spans = entry, ""
        if not len(channels_named(part.feeds, entry)) and "@" in entry:
            sensor, _, spans = entry.rpartition("@")
        back = np.isin(channel, channels_named(part.feeds, sensor))
        if spans:
            back &= within(day, read_spans("put_back", spans))
        put_back |= back
    return put_back


def suspect_sensors(history: History) -> list[str]:
    """Return the ids of the sensors that show no daily rhythm."""
    ids = [
        id_
        for part in history.modes.values()
        if part.suspects
        for id_ in part.feeds.loc[part.feeds["channel"].isin(part.suspects), "source_id"]
    ]
    return sorted(set(ids))


def _with_suspects(report: Report, history: History) -> Report:
    """Return the report with a note on this history's suspect sensors, in place of any other."""
    notes = without(FaultNote.NO_RHYTHM, report.notes)
    if ids := suspect_sensors(history):
        notes += (FaultNote.NO_RHYTHM(n=len(ids), ids=listed(ids)),)
    return replace(report, notes=notes)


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
