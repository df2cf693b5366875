"""A dated town day by day: its traffic and coverage, a street's own, and the faulty days."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd

from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.town import Town
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.model import FAULTS, ModeHistory
from roadpart.traffic.history.replay import left_out_days, used_days
from roadpart.traffic.history.selection import Selection, as_entry, date_of, write_spans
from roadpart.traffic.model import Traffic


@dataclass(frozen=True)
class FaultyRun:
    """Days in a row on which one sensor had the same fault."""

    sensor: str
    street: str
    first: date
    last: date
    fault: str
    is_put_back: bool

    @property
    def entry(self) -> str:
        """What puts these days back, in `Settings.put_back`."""
        return f"{as_entry(self.sensor)}@{write_spans(((self.first, self.last),))}"


def town_days(town: Town, mode: str) -> pd.DataFrame:
    """Return a row for each day from the first to the last, indexed by its number.

    `level` is the traffic of that day's sound sensors over their usual, or their speed where
    there are no counts. `coverage` is the share of the sensors that gave sound readings.
    """

    def work() -> pd.DataFrame:
        part = _part(town.whole.traffic, mode)
        sound = part.days[(part.days["fault"] == 0) & (part.days["hours"] > 0)]
        sums = sound.groupby("day")[["vehicles", "usual"]].sum()
        level = sums["vehicles"] / sums["usual"].where(sums["usual"] > 0)
        if part.quantity == "speed":
            level = sound.groupby("day")["mean_kmh"].mean()
        coverage = sound.groupby("day").size() / max(part.days["channel"].nunique(), 1)
        days = pd.RangeIndex(part.days["day"].min(), part.days["day"].max() + 1)
        return pd.DataFrame({"level": level, "coverage": coverage}).reindex(days)

    return town.whole.cache.get((town_days, mode), work)


def street_days(traffic: Traffic, position: int) -> pd.DataFrame:
    """Return a row for each day with readings on a segment, indexed by its number.

    The columns are `vehicles`, of the directions together; `hours`; `mean_kmh`; and whether the day
    is `chosen`, or is `left_out` as faulty. Sensors that share a direction are averaged.
    """
    part = _part(traffic, traffic.mode)
    feeds = part.feeds[part.feeds["position"] == position]
    days = part.days.assign(left_out=left_out_days(part, traffic.selection))
    days = days[days["channel"].isin(feeds["channel"])].merge(feeds[["channel", "direction"]])
    means = dict.fromkeys(("vehicles", "hours", "mean_kmh"), "mean")
    ways = days.groupby(["day", "direction"]).agg(means | {"left_out": "any"}).groupby("day")
    table = ways.agg(means | {"left_out": "any"}).assign(vehicles=ways["vehicles"].sum(min_count=1))
    return table.assign(chosen=traffic.selection.covers(table.index.to_numpy()))


def mode_volumes(town: Town, position: int) -> dict[str, float]:
    """Return each mode's count on a segment's mean day, of the dates that the town is seen on."""
    traffic, volumes = town.traffic, {}
    if traffic is None or len(traffic.modes) < 2:
        return {}
    for mode in traffic.modes:
        if traffic.dated is None:
            figures = segment_figures(viewed(town, Settings(mode=mode)))
            volumes[mode] = float(figures["daily_volume"].iloc[position])
            continue
        part = traffic.dated.modes[mode]
        feeds = part.feeds.loc[part.feeds["position"] == position, ["channel", "direction"]]
        days = part.days[used_days(part, traffic.selection)].merge(feeds)
        volumes[mode] = float(days.groupby("direction")["vehicles"].mean().sum(min_count=1))
    return {mode: volume for mode, volume in volumes.items() if np.isfinite(volume)}


def faulty_runs(town: Town, selection: Selection) -> list[FaultyRun]:
    """List the faulty days among the selected dates, sensor by sensor."""
    part = _part(town.whole.traffic, selection.mode)
    days = part.days.assign(is_back=~left_out_days(part, selection))
    days = days[(days["fault"] > 0) & selection.covers(days["day"].to_numpy())]
    if days.empty:
        return []
    days = days.merge(part.feeds.drop_duplicates("channel")).sort_values(["source_id", "day"])
    days = days.drop_duplicates(["source_id", "day"])
    same = [days[name].to_numpy() for name in ("source_id", "fault", "is_back")]
    starts = np.flatnonzero(changes(*same, days["day"].to_numpy() - np.arange(len(days))))
    lasts = days["day"].to_numpy()[np.append(starts[1:], len(days)) - 1]
    names = town.streets.segments["name"].to_numpy()
    return [
        FaultyRun(
            row.source_id,
            names[row.position],
            date_of(row.day),
            date_of(last),
            FAULTS[row.fault],
            bool(row.is_back),
        )
        for row, last in zip(days.iloc[starts].itertuples(), lasts, strict=True)
    ]


def _part(traffic: Traffic | None, mode: str) -> ModeHistory:
    assert traffic is not None
    assert traffic.dated is not None
    return traffic.dated.modes[mode or traffic.dated.first_mode]
