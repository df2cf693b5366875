"""A dated town day by day: its traffic and coverage, a street's own, and the faults."""

from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

import numpy as np
import pandas as pd

from roadpart._support.thresholds.faults import LEAST_SHARE_TO_SCALE
from roadpart.analysis.selecting import viewed
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.segment_stats import segment_figures
from roadpart.town import Town
from roadpart.traffic.history.day_figures import changes
from roadpart.traffic.history.model import FAULTS, ModeHistory
from roadpart.traffic.history.replay import is_put_back, kept_days, used_days
from roadpart.traffic.history.selection import Selection, as_entry, date_of, read_spans, write_spans
from roadpart.traffic.model import DAY_MINUTES, Traffic


@dataclass(frozen=True)
class FaultyRun:
    """Days or hours in a row in which one sensor had the same fault.

    Attributes
    ----------
    first, last
        The dates that it touches.
    start_minute, end_minute
        When it starts on the first date, and ends on the last.
    whole_days, other_hours
        The days that are faulty as a whole, and the hours of faulty readings on the others.
    """

    sensor: str
    street: str
    first: date
    last: date
    fault: str
    is_put_back: bool
    start_minute: int
    end_minute: int
    whole_days: int
    other_hours: float

    @property
    def start(self) -> datetime:
        """When it starts, on the town's clock."""
        return datetime.combine(self.first, time()) + timedelta(minutes=self.start_minute)

    @property
    def end(self) -> datetime:
        """When it is over."""
        return datetime.combine(self.last, time()) + timedelta(minutes=self.end_minute)

    @property
    def entry(self) -> str:
        """What puts back the faulty readings of these dates, in `Settings.put_back`."""
        return f"{as_entry(self.sensor)}@{write_spans(((self.first, self.last),))}"

    def is_touched_by(self, entry: str) -> bool:
        """Return whether an entry of `Settings.put_back` names this sensor on one of its dates."""
        own = as_entry(self.sensor)
        sensor, _, dates = entry.rpartition("@")
        if sensor != own:
            return entry == own
        spans = read_spans("put_back", dates)
        return any(first <= self.last and self.first <= last for first, last in spans)


def town_days(town: Town, mode: str) -> pd.DataFrame:
    """Return a row for each day from the first to the last, indexed by its number.

    `level` is the traffic of that day's sound sensors over their usual, or their speed where
    there are no counts. `coverage` is the share of the sensors that gave sound readings.
    """

    def work() -> pd.DataFrame:
        part = _part(town.whole.traffic, mode)
        kept = kept_days(part, Selection())
        sound = kept[~kept["left_out"] & (kept["hours"] > 0)]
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

    The columns are `vehicles`, of the directions together; `hours`; `mean_kmh`; whether the day is
    `chosen`, or is `left_out` as faulty; and its `lost_hours`, for which `vehicles` is made up.
    Sensors that share a direction are averaged.
    """
    part = _part(traffic, traffic.mode)
    feeds = part.feeds[part.feeds["position"] == position]
    days = _full_days(part, traffic.selection)
    days = days[days["channel"].isin(feeds["channel"])].merge(feeds[["channel", "direction"]])
    how = dict.fromkeys(("vehicles", "hours", "mean_kmh"), "mean")
    how |= {"left_out": "any", "lost_hours": "max"}
    ways = days.groupby(["day", "direction"]).agg(how).groupby("day")
    table = ways.agg(how).assign(vehicles=ways["vehicles"].sum(min_count=1))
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
        days = _full_days(part, traffic.selection)
        days = days[used_days(part, traffic.selection) & ~days["left_out"]].merge(feeds)
        volumes[mode] = float(days.groupby("direction")["vehicles"].mean().sum(min_count=1))
    return {mode: volume for mode, volume in volumes.items() if np.isfinite(volume)}


def faulty_runs(town: Town, selection: Selection) -> list[FaultyRun]:
    """List the faulty days and hours among the selected dates, sensor by sensor."""
    part = _part(town.whole.traffic, selection.mode)
    days = part.days[part.days["fault"] > 0].assign(start=0, end=DAY_MINUTES, lost_hours=0.0)
    spans = pd.concat([days.assign(whole=1), part.faulty_hours.assign(whole=0)], ignore_index=True)
    spans = spans[selection.covers(spans["day"].to_numpy())]
    if spans.empty:
        return []
    spans = spans.assign(is_back=is_put_back(part, selection, spans))
    spans = spans.merge(part.feeds.drop_duplicates("channel"))
    # Both directions of one sensor usually fail together, and are listed once.
    order = ["source_id", "day", "start"]
    spans = spans.sort_values([*order, "end"], ascending=[True, True, True, False])
    spans = spans.drop_duplicates(order)
    midnight = DAY_MINUTES * spans["day"].astype(np.int64)
    opens = changes(*(spans[name].to_numpy() for name in ("source_id", "fault", "is_back")))
    opens |= (midnight + spans["start"] != (midnight + spans["end"]).shift()).to_numpy()
    runs = spans.groupby(np.cumsum(opens)).agg(
        **{name: (name, "first") for name in (*order, "position", "fault", "is_back")},
        last_day=("day", "last"),
        end=("end", "last"),
        whole=("whole", "sum"),
        lost_hours=("lost_hours", "sum"),
    )
    names = town.streets.segments["name"].to_numpy()
    return [
        FaultyRun(
            run.source_id,
            names[run.position],
            date_of(run.day),
            date_of(run.last_day),
            FAULTS[run.fault],
            bool(run.is_back),
            int(run.start),
            int(run.end),
            int(run.whole),
            float(run.lost_hours),
        )
        for run in runs.itertuples()
    ]


def _full_days(part: ModeHistory, selection: Selection) -> pd.DataFrame:
    """Return `kept_days`, with the vehicles of days that lost hours scaled to all their hours.

    The scale is the usual traffic of all the hours over that of the sound ones. A day with too
    little left to scale from is `left_out`.
    """
    days = kept_days(part, selection)
    is_partial = (days["fault"] > 0) & ~days["left_out"]
    if not is_partial.any():
        return days
    share = (days["usual"] / part.days["usual"]).where(is_partial, 1)
    is_enough = share >= LEAST_SHARE_TO_SCALE
    return days.assign(
        vehicles=days["vehicles"] / share.where(is_enough, 1),
        left_out=days["left_out"] | ~is_enough,
    )


def _part(traffic: Traffic | None, mode: str) -> ModeHistory:
    assert traffic is not None
    assert traffic.dated is not None
    return traffic.dated.modes[mode or traffic.dated.first_mode]
