"""Put later readings into a town's history."""

import math
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices
from roadpart._support.language import tr
from roadpart._support.progress import track
from roadpart.streets.model import Streets
from roadpart.traffic.history.model import History, ModeHistory
from roadpart.traffic.history.recording import Recorder, in_order, recorded, row_keys
from roadpart.traffic.model import BINS, MODES, WEEK_MINUTES
from roadpart.traffic.typical_week import Observations, Slots


@dataclass
class Changes:
    """How many of the later readings are new, and how many take the place of other figures."""

    new: int = 0
    corrected: int = 0


def merge(old: History, later: History, streets: Streets) -> tuple[History, Changes]:
    """Return both as one. Where both have a sensor at a time, the later reading stands."""
    steps = [one.slots.step_minutes for one in (old, later) if one.slots.count] or [60]
    slots, changes, recorders = Slots(math.lcm(*steps), WEEK_MINUTES), Changes(), {}
    for mode in MODES:
        parts = [one.modes[mode] for one in (old, later) if mode in one.modes]
        if len(parts) == 2:
            recorders[mode] = _merged(parts[0], parts[1], slots, changes)
        elif parts:
            recorders[mode] = Recorder(parts[0].feeds, slots, parts[0].quantity)
            for rows in parts[0].batches():
                recorders[mode].add(rows)
                recorders[mode].close_channels()
            changes.new += recorders[mode].rows if mode in later.modes else 0
    locations = later.locations or old.locations
    return recorded(recorders, streets, len(streets.segments), locations), changes


def _merged(old: ModeHistory, later: ModeHistory, slots: Slots, changes: Changes) -> Recorder:
    numbers = _channels_in(old, later)
    added = later.feeds.assign(channel=numbers[later.feeds["channel"]])
    feeds = pd.concat([old.feeds, added[added["channel"] >= old.channels]], ignore_index=True)
    recorder = Recorder(feeds, slots, old.quantity)
    groups = [np.unique(numbers[rows.channel]) for rows in later.batches()]

    def later_rows(channels: Indices) -> list[Observations]:
        wanted = [group for group, own in enumerate(groups) if np.isin(own, channels).any()]
        batches = (replace(rows, channel=numbers[rows.channel]) for rows in later.batches(wanted))
        return [rows.part(np.isin(rows.channel, channels)) for rows in batches]

    done = np.zeros(feeds["channel"].max() + 1, np.bool_)
    for rows in track(old.batches(), tr("Adding the readings"), old.groups):
        channels = np.unique(rows.channel)
        done[channels] = True
        new = in_order([rows.part(slice(0)), *later_rows(channels)])
        is_replaced = np.isin(row_keys(rows), row_keys(new))
        _count(changes, rows.part(is_replaced), new)
        recorder.add(rows.part(~is_replaced))
        recorder.add(new)
        recorder.close_channels()
    for group in groups:
        for rows in later_rows(group[~done[group]]):
            changes.new += len(rows.channel)
            recorder.add(rows)
        recorder.close_channels()
    return recorder


def _channels_in(old: ModeHistory, later: ModeHistory) -> Indices:
    """Return each later channel's number in the old history, or the next free one."""
    known, own = _identities(old), _identities(later)
    found = pd.Series(known.index, known.to_numpy()).reindex(own.to_numpy()).to_numpy(copy=True)
    found[np.isnan(found)] = old.channels + np.arange(np.isnan(found).sum())
    numbers = np.zeros(later.channels, np.int32)
    numbers[own.index] = found
    return numbers


def _identities(part: ModeHistory) -> pd.Series:
    """Return a text for each channel that the same sensor on the same street has in any load."""
    first = part.feeds.sort_values(["channel", "position", "direction"]).drop_duplicates("channel")
    lanes = first["source_id"].map(lambda label: " + ".join(sorted(label.split(" + "))))
    texts = first["position"].astype(str) + " " + first["direction"].astype(str) + " " + lanes
    texts = texts.groupby(texts).cumcount().astype(str) + " " + texts
    return texts.set_axis(first["channel"])


def _count(changes: Changes, replaced: Observations, new: Observations) -> None:
    before, after = _summed(replaced), _summed(new)
    changes.new += len(after) - len(before)
    changes.corrected += int((~np.isclose(before, after.loc[before.index], 1e-5)).any(axis=1).sum())


def _summed(rows: Observations) -> pd.DataFrame:
    spread = 0 if rows.shares is None else rows.shares @ np.arange(BINS)
    figures = pd.DataFrame({"flow": rows.flow, "speed": rows.speed, "spread": spread})
    return figures.astype(float).groupby(row_keys(rows)).sum()
