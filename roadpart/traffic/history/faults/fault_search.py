"""Mark the faulty hours and days in a history that has just been written.

The figures of the days show which channels may have faulty hours, and only those are read again.
Whole days are judged last, on what is left of them.

A sensor is judged on its first mode, since a camera that fails does so for all that it counts.
Spikes are looked for in every mode.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices, Mask
from roadpart._support.language import tr
from roadpart._support.progress import report
from roadpart._support.thresholds import faults as limits
from roadpart.tables.dates import DAY_SECONDS
from roadpart.traffic.history.day_figures import (
    changes,
    day_figures,
    runs_of,
    slot_means,
    usual_vehicles,
)
from roadpart.traffic.history.faults.faulty_days import (
    find_faulty_days,
    town_levels,
    without_rhythm,
)
from roadpart.traffic.history.faults.faulty_hours import SlotFlows, find_faulty_slots
from roadpart.traffic.history.model import (
    DAY_COLUMNS,
    DAY_FIGURES,
    DEAD,
    HOUR_COLUMNS,
    PLACE,
    ModeHistory,
    day_rows,
    empty_table,
    span_of_rows,
    stored_days,
)
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.typical_week import Observations

# A table of spans has these columns. Its minutes count from 1970, and `end` is not included.
_SPAN_COLUMNS = dict.fromkeys(("channel", "start", "end", "fault"), np.int64)
_DAY = ["channel", "day"]


def with_faults(
    modes: dict[str, ModeHistory], figures: dict[str, pd.DataFrame], holidays: list[int]
) -> dict[str, ModeHistory]:
    """Return the modes with their faults. `figures` has the `day_figures` of each."""
    sensors, marked = _sensor_numbers(modes), {}
    # The faults of the sensors that have been judged, with a sensor's number as `channel`.
    known_spans, known_days = _spans([]), empty_table(DAY_COLUMNS)[[*_DAY, "fault"]]
    judged = np.empty(0, np.int64)
    for mode, part in modes.items():
        days, sensor = figures[mode], sensors[mode]
        own = sensor.index[~sensor.isin(judged)].to_numpy()
        found = _faulty_spans(part, days, mode, own, holidays)
        for other in {"bike", "pedestrian"} & modes.keys() - {mode}:
            found = _unless_alive(found, sensor, modes[other], sensors[other])
        days, hours, sound = _split(part, days, [found, _by_channel(known_spans, sensor)])

        faults = sound[_DAY].assign(fault=0)
        if len(own) and sound["day"].nunique() >= limits.LEAST_DAYS:
            faults["fault"] = find_faulty_days(sound, mode) * sound["channel"].isin(own)
        faults = faults[faults["fault"] > 0]
        marked[mode] = _marked(part, days, sound, hours, [faults, _by_channel(known_days, sensor)])
        if part.quantity == "flow":
            suspects = np.intersect1d(without_rhythm(sound, part.step_minutes), own)
            marked[mode] = replace(marked[mode], suspects=tuple(suspects.tolist()))

        known_spans = pd.concat(
            [known_spans, _by_sensor(found[found["channel"].isin(own)], sensor)]
        )
        known_days = pd.concat([known_days, _by_sensor(faults, sensor)])
        judged = np.union1d(judged, sensor[days["channel"].unique()])
    return marked


def _sensor_numbers(modes: dict[str, ModeHistory]) -> dict[str, pd.Series]:
    """Return a number for each mode's channels, the same in every mode for one sensor."""
    places = {
        mode: part.feeds.drop_duplicates("channel").set_index("channel")[PLACE]
        for mode, part in modes.items()
    }
    numbers = pd.concat(places).groupby(PLACE).ngroup()
    return {mode: numbers[mode] for mode in modes}


def _by_sensor(table: pd.DataFrame, sensor: pd.Series) -> pd.DataFrame:
    """Return the table with sensors' numbers in place of channels."""
    return table.assign(channel=sensor[table["channel"]].to_numpy())


def _by_channel(table: pd.DataFrame, sensor: pd.Series) -> pd.DataFrame:
    """Undo `_by_sensor`, for the sensors that a mode has."""
    channels = pd.DataFrame({"sensor": sensor.to_numpy(), "channel": sensor.index})
    return table.rename(columns={"channel": "sensor"}).merge(channels).drop(columns="sensor")


def _spans(parts: list[np.ndarray]) -> pd.DataFrame:
    """Return a table of spans from arrays that have its columns."""
    rows = np.concatenate([np.empty((0, len(_SPAN_COLUMNS))), *parts])
    return pd.DataFrame(rows, columns=list(_SPAN_COLUMNS)).astype(_SPAN_COLUMNS)


def _readings(part: ModeHistory, channels: Indices) -> Iterator[Observations]:
    """Yield the readings of some channels, in batches of whole channels."""
    for batch in part.batches(part.groups_with(channels)):
        report(tr("Looking for faulty hours"))
        starts, lengths = runs_of(batch.channel)
        wanted = np.isin(batch.channel[starts], channels)
        if wanted.any():
            yield batch if wanted.all() else batch.part(np.repeat(wanted, lengths))


def _worth_reading(days: pd.DataFrame, own: Indices) -> Indices:
    """Return the channels with a long run of one count, or a peak that may be a spike."""
    by_channel = days.groupby("channel")
    peak, mean = by_channel["peak"].max(), by_channel["vehicles"].sum() / by_channel["hours"].sum()
    # With a spike, flows up to the busy quantile are under peak / times, which bounds the mean.
    times = limits.SPIKE_TIMES * min(limits.TIMES_USUAL.values())
    largest_mean = peak * (limits.BUSY_QUANTILE / times + 1 - limits.BUSY_QUANTILE)
    may_spike = (peak > limits.SPIKE_EXCESS) & (mean <= largest_mean)
    may_spike |= peak > limits.LARGEST_BURST
    has_run = (by_channel["in_long_runs"].max() > 0) & (by_channel.size() >= limits.LEAST_DAYS)
    return np.asarray(peak.index[may_spike | (has_run & peak.index.isin(own))])


def _faulty_spans(
    part: ModeHistory, days: pd.DataFrame, mode: str, own: Indices, holidays: list[int]
) -> pd.DataFrame:
    """Return the spans in which the `own` channels were faulty, and the spikes of the others."""
    if part.quantity != "flow" or not len(channels := _worth_reading(days, own)):
        return _spans([])
    levels, step, found = town_levels(days), part.step_minutes, []
    for rows in _readings(part, channels):
        assert rows.flow is not None
        firsts, flow = slot_means(rows, rows.flow, step)
        channel, minute = rows.channel[firsts], rows.seconds[firsts] // (60 * step) * step
        day = minute // DAY_MINUTES
        town = levels.to_numpy()[levels.index.searchsorted(day)]
        columns: list[np.ndarray] = [minute, flow.astype(np.float64), town, np.isin(day, holidays)]
        faults = np.zeros(len(flow), np.int64)
        for start, length in zip(*runs_of(channel), strict=True):
            slots = slice(start, start + length)
            flows = SlotFlows(step, *(column[slots] for column in columns))
            faults[slots] = find_faulty_slots(flows, mode, only_spikes=channel[start] not in own)
        starts, lengths = runs_of(channel, faults)
        ends = minute[starts + lengths - 1] + step
        spans = np.column_stack([channel[starts], minute[starts], ends, faults[starts]])
        found.append(spans[faults[starts] > 0])
    return _spans(found)


def _unless_alive(
    spans: pd.DataFrame, sensor: pd.Series, other: ModeHistory, other_sensor: pd.Series
) -> pd.DataFrame:
    """Drop the outages in which the sensor saw another mode: the street was closed to this one."""
    outages = spans[spans["fault"] == DEAD]
    outages = _by_channel(_by_sensor(outages.assign(row=outages.index), sensor), other_sensor)
    seen = np.zeros(len(outages))
    for rows in _readings(other, outages["channel"].to_numpy()):
        assert rows.flow is not None
        span = span_of_rows(rows, outages)
        seen += np.bincount(span[(span >= 0) & (rows.flow > 0)], minlength=len(outages))
    return spans.drop(outages["row"][seen > 0])


def _split(
    part: ModeHistory, days: pd.DataFrame, spans: list[pd.DataFrame]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Return the days, the spans cut into days, and the `day_figures` of the readings outside them.

    The days' `usual` is made again without the spans, which an outage would lower and a spike
    raise. Where the tables of spans overlap, the later one names the fault.
    """
    channels = np.intersect1d(pd.concat(spans)["channel"], days["channel"])
    if not len(channels):
        return days, empty_table(HOUR_COLUMNS), days
    hours, sound, usual = [], [days[~days["channel"].isin(channels)]], []
    step, counted = part.step_minutes, part.quantity == "flow"
    for rows in _readings(part, channels):
        fault = np.zeros(len(rows.channel), np.int8)
        for table in spans:
            span = span_of_rows(rows, table)
            fault[span >= 0] = table["fault"].to_numpy()[span[span >= 0]]
        hours.append(_runs_in_days(rows, fault, step))
        usual.append(usual_vehicles(rows, fault == 0, step, counted=counted))
        if not fault.all():
            sound.append(day_figures(rows.part(fault == 0), step, counted=counted))
    days = days.copy()
    days.loc[days["channel"].isin(channels), "usual"] = np.concatenate(usual, dtype=np.float32)
    return days, pd.concat(hours, ignore_index=True), pd.concat(sound, ignore_index=True)


def _runs_in_days(rows: Observations, fault: Indices, step_minutes: int) -> pd.DataFrame:
    """Return a row for each run of one fault within a day, as in `ModeHistory.faulty_hours`."""
    day, second = np.divmod(rows.seconds, DAY_SECONDS)
    slot = second // (60 * step_minutes)
    starts, lengths = runs_of(rows.channel, day, fault)
    lasts = starts + lengths - 1
    # A run that goes on next day reaches midnight, even if the sensor does not count at night.
    goes_on = ~changes(rows.channel, fault) & (np.diff(day, prepend=day[0]) == 1)
    goes_on = np.append(goes_on, False)
    slots = np.add.reduceat(changes(rows.channel, day, slot), starts, dtype=np.int64)
    runs = {
        "channel": rows.channel[starts],
        "day": day[starts],
        "start": np.where(goes_on[starts], 0, slot[starts] * step_minutes),
        "end": np.where(goes_on[lasts + 1], DAY_MINUTES, (slot[lasts] + 1) * step_minutes),
        "fault": fault[starts],
        "lost_hours": slots * step_minutes / 60,
    }
    return pd.DataFrame(runs)[fault[starts] > 0]


def _marked(
    part: ModeHistory,
    days: pd.DataFrame,
    sound: pd.DataFrame,
    hours: pd.DataFrame,
    faulty_days: list[pd.DataFrame],
) -> ModeHistory:
    """Return the readings with their tables of days and of faulty hours."""
    row_of_hours, row_of_sound = day_rows(days, hours), day_rows(days, sound)
    has_sound_hours: Mask = np.zeros(len(days), np.bool_)
    has_sound_hours[row_of_sound[sound["hours"] > 0]] = True

    fault = np.zeros(len(days), np.int8)
    is_whole = ~has_sound_hours[row_of_hours]
    fault[row_of_hours[is_whole]] = hours["fault"][is_whole]
    for table in faulty_days:
        row = day_rows(days, table)
        fault[row[row >= 0]] = table["fault"][row >= 0]

    partial = hours.loc[fault[row_of_hours] == 0, [*_DAY, "start", "end", "fault", "lost_hours"]]
    partial = partial.merge(sound[[*_DAY, *DAY_FIGURES]])
    return replace(
        part,
        stored_days=stored_days(days.assign(fault=fault)),
        stored_hours=stored_days(partial, HOUR_COLUMNS) if len(partial) else None,
        faulty_days=int(np.count_nonzero(fault)) + len(partial.drop_duplicates(_DAY)),
    )
