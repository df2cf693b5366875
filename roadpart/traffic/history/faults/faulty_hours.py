"""Find the runs of hours in which one sensor was dead or stuck, and its single absurd values."""

from dataclasses import dataclass

import numpy as np

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart._support.threads import lazy
from roadpart._support.thresholds import faults as limits
from roadpart.traffic.history.day_figures import changes, runs_of
from roadpart.traffic.history.model import ABSURD, DEAD, STUCK
from roadpart.traffic.history.selection import kind_of_day, weekday_of
from roadpart.traffic.model import DAY_MINUTES

_KINDS_OF_DAY = 3
_JEFFREYS_PRIOR = 0.5  # so that what a few weeks never showed is not taken to be impossible


@dataclass(frozen=True, eq=False)
class SlotFlows:
    """One channel's vehicles an hour, in the slots that have a count.

    Attributes
    ----------
    minute
        When each slot starts, in order, since 1970.
    town
        The town's traffic on each slot's day, over its usual.
    """

    step_minutes: int
    minute: Indices
    flow: Vector
    town: Vector
    on_holiday: Mask

    def part(self, slots: Mask) -> "SlotFlows":
        """Return some of the slots."""
        columns: list[np.ndarray] = [self.minute, self.flow, self.town, self.on_holiday]
        return SlotFlows(self.step_minutes, *(column[slots] for column in columns))

    @property
    def slot_hours(self) -> float:
        """The length of a slot."""
        return self.step_minutes / 60

    @lazy
    def day(self) -> Indices:
        """Each slot's date, numbered from 0 among those that have counts."""
        return np.asarray(np.cumsum(changes(self.minute // DAY_MINUTES)) - 1)

    @property
    def days(self) -> int:
        """How many dates have counts."""
        return int(self.day[-1]) + 1

    @lazy
    def hour(self) -> Indices:
        """Each slot's hour of the day."""
        return np.asarray(self.minute // 60 % 24)

    @lazy
    def hour_of_week(self) -> Indices:
        """Each slot's hour, from Monday 00:00."""
        return np.asarray(24 * weekday_of(self.minute // DAY_MINUTES) + self.hour)

    @lazy
    def like_hour(self) -> Indices:
        """A number for each hour of a weekday, of a Saturday and of a Sunday."""
        return np.asarray(24 * kind_of_day(self.minute // DAY_MINUTES) + self.hour)

    def any_that_day(self, marked: Mask) -> Mask:
        """Return the slots of the days that have a marked slot."""
        return np.asarray(np.bincount(self.day, marked)[self.day] > 0)

    def share_in_like_hours(self, marked: Mask, among: Mask, prior: float = 0) -> Vector:
        """Return the marked share of some slots in each slot's `like_hour`, itself apart.

        The share is (marked + prior) / (all + 2 prior), or 1 where there is no other slot.
        """
        marked = marked & among
        total, count = (
            np.bincount(self.like_hour, one)[self.like_hour] - one for one in (marked, among)
        )
        return np.where(count > 0, (total + prior) / np.maximum(count + 2 * prior, 1), 1)

    def recurrence(self, marked: Mask, hour: Indices) -> Vector:
        """Return the share of the days on which each slot's `hour` has a marked slot.

        It is 0 where that happened too few times to be a habit.
        """
        firsts = np.flatnonzero(changes(self.minute // 60))
        times = np.bincount(hour[firsts], np.logical_or.reduceat(marked, firsts))[hour]
        return np.where(times >= limits.HABIT_TIMES, times / np.bincount(hour[firsts])[hour], 0)


def find_faulty_slots(flows: SlotFlows, mode: str, *, only_spikes: bool) -> Indices:
    """Return each slot's index into `FAULTS`. Each search ignores what the earlier ones found."""
    faults = np.where(_spikes(flows, mode), ABSURD, 0)
    if only_spikes or flows.days < limits.LEAST_DAYS:
        return faults
    for fault, search in ((STUCK, _stuck), (DEAD, _outages)):
        if (sound := faults == 0).any():
            faults[sound] = fault * search(flows if sound.all() else flows.part(sound))
    return faults


def _spikes(flows: SlotFlows, mode: str) -> Mask:
    """Return the slots that jump far above the sensor's busy hours, and not as a habit."""
    flow = flows.flow
    if np.count_nonzero(flow) < limits.LEAST_READINGS:
        return np.zeros(len(flow), np.bool_)
    busy = float(np.quantile(flow[flow > 0], limits.BUSY_QUANTILE, method="lower"))
    times = limits.SPIKE_TIMES * limits.TIMES_USUAL[mode]
    if flows.days < limits.LEAST_DAYS:
        times *= limits.SHORT_RECORD_TIMES
    excess = max(limits.SPIKE_EXCESS, limits.WORTH_NOTICE / flows.slot_hours)
    high = flow > max(times * busy, busy + excess)
    high |= flow > max(limits.TIMES_USUAL[mode] * busy, limits.LARGEST_BURST)
    if not high.any():
        return np.asarray(high)

    starts, lengths = runs_of(high)
    lowest, highest = np.minimum.reduceat(flow, starts), np.maximum.reduceat(flow, starts)
    padded = np.pad(flow, 1)
    beside = np.maximum(padded[starts], padded[starts + lengths + 1])
    is_brief = (lengths * flows.slot_hours <= limits.LONGEST_SPIKE_HOURS) | (lowest == highest)
    jumps = np.repeat(is_brief & (lowest > limits.SPIKE_JUMP * beside), lengths)

    is_habit = flows.recurrence(high, flows.hour) >= limits.DAILY_BURST_SHARE
    is_habit |= flows.recurrence(high, flows.hour_of_week) > limits.HABIT_SHARE
    return np.asarray(high & jumps & (~is_habit | (flow > limits.LARGEST_BURST)))


def _stuck(flows: SlotFlows) -> Mask:
    """Return the runs of one count, other than 0, that are too long to be chance.

    A run's chance is the product of those of its repeats. Each is the largest of three: Poisson's
    1 / sqrt(2 pi count); how often the sensor repeats a count at all, which rounding raises; and
    how often it does in that hour of like days, as a timetable or a model may.
    """
    flow = flows.flow
    starts, lengths = runs_of(flow)
    counted = flow[starts] > 0
    is_long = counted & (lengths * flows.slot_hours >= limits.SHORTEST_STUCK_HOURS)
    if not is_long.any():
        return np.zeros(len(flow), np.bool_)

    repeats = ~changes(flow) & (flow > 0)
    poisson = 1 / np.sqrt(np.maximum(2 * np.pi * flow * flows.slot_hours, 1))
    at_all = np.mean(lengths[counted] > 1)
    # Days of a single value say nothing of the sensor's habits.
    varies = flows.any_that_day(changes(flow) & ~changes(flows.day))
    if repeats[varies].sum() > limits.MOST_REPEATS * varies.sum():
        return np.zeros(len(flow), np.bool_)
    in_that_hour = flows.share_in_like_hours(repeats, varies)

    chance = np.where(repeats, np.maximum(np.maximum(poisson, at_all), in_that_hour), 1)
    is_unlikely = np.add.reduceat(np.log(chance), starts) < np.log(limits.STUCK_CHANCE)
    return np.repeat(is_long & is_unlikely, lengths)


def _outages(flows: SlotFlows) -> Mask:
    """Return the runs of zeros in which many vehicles were due, with normal traffic on each side.

    A closed street still sees a few vehicles, so its zeros lie beside very low counts.
    """
    empty = flows.flow == 0
    if empty.all() or not empty.any():
        return np.zeros(len(empty), np.bool_)
    alive = flows.any_that_day(~empty)
    usual = _usual_flows(flows, alive)
    # A market or a night closure empties the street at the same hours of most weeks.
    recurrence = flows.recurrence(~_any_that_hour(flows, ~empty), flows.hour_of_week)
    is_habit = recurrence - np.mean(~alive) > limits.HABIT_SHARE
    due = np.where(is_habit, 0, usual * flows.slot_hours)

    starts, lengths = runs_of(empty)
    level = _level_beside(flows, usual, starts)
    scale = np.minimum(np.minimum(flows.town, np.repeat(level, lengths)), 1)
    is_outage = empty[starts] & (lengths * flows.slot_hours >= limits.SHORTEST_OUTAGE_HOURS)
    # Counts that are rounded, or come in bursts, are 0 more often than their mean suggests.
    chance = np.multiply.reduceat(flows.share_in_like_hours(empty, alive, _JEFFREYS_PRIOR), starts)
    is_rare = chance < limits.ZEROS_CHANCE
    is_long = lengths * flows.slot_hours >= limits.BRIEF_OUTAGE_HOURS
    least = np.where(is_rare & is_long, limits.SURELY_MISSED, limits.WORTH_NOTICE)
    is_outage &= np.add.reduceat(due * scale, starts) >= least
    is_outage &= level >= limits.CLOSED_SHARE

    # The zeros at either end that the street would have had anyway are true counts. A day with no
    # vehicle at all is not cut short, unless none was due.
    is_missed = np.where(alive, due > 0, flows.any_that_day(due > 0))
    found = np.zeros(len(empty), np.bool_)
    for start, length in zip(starts[is_outage], lengths[is_outage], strict=True):
        missed = start + np.flatnonzero(is_missed[start : start + length])
        found[missed[0] : missed[-1] + 1] = True
    return found


def _any_that_hour(flows: SlotFlows, marked: Mask) -> Mask:
    """Return the slots of the clock hours that have a marked slot."""
    starts, lengths = runs_of(flows.minute // 60)
    return np.repeat(np.logical_or.reduceat(marked, starts), lengths)


def _usual_flows(flows: SlotFlows, alive: Mask) -> Vector:
    """Return each slot's mean flow in that hour of the like days on which something passed."""
    cells = 24 * _KINDS_OF_DAY
    total = np.bincount(flows.like_hour, flows.flow, cells)
    means = total / np.maximum(np.bincount(flows.like_hour, alive, cells), 1)
    # The way to a school or a works may be as empty on a holiday as on its emptiest kind of day.
    is_counted = np.bincount(flows.like_hour, minlength=cells) > 0
    quietest = np.where(is_counted, means, np.inf).reshape(_KINDS_OF_DAY, 24).min(axis=0)
    return np.where(flows.on_holiday, quietest[flows.hour], means[flows.like_hour])


def _level_beside(flows: SlotFlows, usual: Vector, starts: Indices) -> Vector:
    """Return the traffic over its usual on the quieter side of each run of zeros.

    A side is the nearest `HOURS_BESIDE` in which something passed, however far away they are.
    """
    passed = np.flatnonzero(flows.flow > 0)
    seen, due = (np.r_[0, np.cumsum(values[passed])] for values in (flows.flow, usual))
    width = int(np.ceil(limits.HOURS_BESIDE / flows.slot_hours))
    middle = np.searchsorted(passed, starts)
    edges = np.clip([middle - width, middle, middle + width], 0, len(passed))
    seen, due = np.diff(seen[edges], axis=0), np.diff(due[edges], axis=0)
    return np.asarray(np.divide(seen, due, out=np.ones_like(due), where=due > 0).min(axis=0))
