"""Tables with one row a vehicle, from tubes and radar signs: tell them, and count their hours."""

import numpy as np

from roadpart._support.arrays import Indices, Vector
from roadpart._support.language import tr
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart.tables.cells import distinct, filled
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.model import Answer
from roadpart.traffic.read_options import SHAPES
from roadpart.traffic.schema.evidence import BUSIER_BY_DAY, NAMING_ROLES, Evidence
from roadpart.traffic.schema.layout import Layout

HOUR = 3600
_TWO_WAYS = ({"0", "1"}, {"1", "2"}, {"+", "-"}, {"1", "-1"})
_LONGEST_USUAL_GAP = 15 * 60
# A silence in which this many vehicles were due is a counter that was off, not an empty street.
_DUE_IN_AN_OUTAGE, _DUE_BEFORE_THE_FIRST = 20, 4


def rows_are_vehicles(evidence: Evidence) -> bool:
    """Return whether each row is one vehicle, and not a reading. If so, find their directions."""
    layout = evidence.layout
    if layout.options.shape:
        found = layout.options.shape == "vehicles"
    else:
        found = _could_be_vehicles(evidence) and _weigh_arrivals(evidence)
    if found:
        if not evidence.clock.period_minutes:
            raise layout.lacks(tr("Time"), "time")
        layout.columns.pop("count", None)
        if layout.tables[0].headerless:
            two = [h for h in layout.unused() if {*distinct(layout.sample[h])[1]} in _TWO_WAYS]
            layout.assign("direction", two[::-1])
    return found


def is_signed(layout: Layout, header: str) -> bool:
    """Tell whether a radar's negative speeds are those of vehicles that drive away from it."""
    values = layout.values(header)
    return values is not None and len(np.unique(values[values < 0])) > 5


def _could_be_vehicles(evidence: Evidence) -> bool:
    layout, columns = evidence.layout, evidence.layout.columns
    if not evidence.clock.dated or columns.keys() & {"flow", "travel_time", "interval"}:
        return False
    if "count" in columns:
        return filled(layout.sample[columns["count"]]) == ["1"] and evidence.interval() is None
    return not mentions(columns.get("speed", ""), "mean") and not layout.renamed


def _weigh_arrivals(evidence: Evidence) -> bool:
    """Vehicles come at random, and more by day. A feed of mean speeds keeps a steady pace."""
    layout, gaps = evidence.layout, evidence.gaps((*NAMING_ROLES, "direction", "lane"))
    if len(gaps) < 4 or not gaps.any() or np.median(gaps) > 4 * _LONGEST_USUAL_GAP:
        return False
    middle, busier_by_day = np.median(gaps[gaps > 0]), _has_more_rows_by_day(evidence)
    is_steady = (np.abs(gaps - middle) <= 0.1 * middle).mean() > 0.8 and not middle % 30
    on_a_grid = not (gaps % 300).any() and ((gaps > 0).mean() > 0.45 or not busier_by_day)
    if is_steady or on_a_grid:
        return False
    at_random = gaps[gaps <= np.quantile(gaps, 0.95)].std() > 0.6 * middle or np.median(gaps) < 20
    if any(map(_is_of_one_vehicle, layout.headers)) or (at_random and busier_by_day):
        layout.log.guess("shape", "vehicles", SHAPES, Note.ROWS_ARE_VEHICLES())
        return True
    if np.median(gaps) > _LONGEST_USUAL_GAP or not (
        layout.tables[0].headerless or "speed" in layout.columns
    ):
        return False
    per_hour = HOUR / gaps[gaps < 6 * HOUR].mean()
    answers = [
        Answer(Outcome.ONE_VEHICLE_A_ROW(n=per_hour), "shape", "vehicles"),
        Answer(Outcome.MEAN_SPEEDS(), "shape", "readings"),
    ]
    one_counter = "id" not in layout.columns
    likely = bool(at_random and np.median(gaps) < 60) or one_counter
    text = Doubt.VEHICLES_OR_READINGS(file=layout.name)
    layout.log.doubt(text, *(answers if likely else answers[::-1]))
    return likely


def _has_more_rows_by_day(evidence: Evidence) -> bool:
    times = evidence.times[np.isfinite(evidence.times)]
    rows = np.bincount((times % DAY_SECONDS // HOUR).astype(int), minlength=24)
    return bool(
        np.ptp(times) > 0.9 * DAY_SECONDS and rows[7:19].mean() > BUSIER_BY_DAY * rows[:5].mean()
    )


def _is_of_one_vehicle(header: str) -> bool:
    name = meaning(header)
    return mentions(header, "gap") or name in {
"axle",
        "vehicles number", "vehicles id", "vehicles length", "vehicles speed", "vehicles class",
        "vehicles type", "class", "class vehicles", "type vehicles",
    }  # fmt: skip


def hourly_counts(seconds: Indices) -> tuple[Indices, Vector]:
    """Return the start of each hour that a counter ran through, and its vehicles.

    Examples
    --------
    >>> hourly_counts(np.array([10, 3000, 7300, 10500]))
    (array([   0, 3600, 7200]), array([2., 0., 2.]))
    """
    first = seconds.min() // HOUR
    counts = np.bincount(seconds // HOUR - first).astype(np.float64)
    hours = first + np.arange(len(counts))
    days = len(np.unique(seconds // DAY_SECONDS))
    due = (np.bincount(hours % 24, counts, 24) / days)[hours % 24]
    silence = np.cumsum(counts > 0) * (counts == 0)  # a number for each run of empty hours
    is_outage = (np.bincount(silence, due) > _DUE_IN_AN_OUTAGE) | (np.bincount(silence) >= 24)
    running = ~is_outage[silence] | (counts > 0)
    # An hour in which the counter was set up or taken down is not a whole hour.
    ordered = np.sort(seconds)
    starts = np.flatnonzero(running & ~np.r_[False, running[:-1]])
    ends = np.flatnonzero(running & ~np.r_[running[1:], False])
    late = ordered[np.searchsorted(ordered, hours[starts] * HOUR)] % HOUR
    early = HOUR - ordered[np.searchsorted(ordered, (hours[ends] + 1) * HOUR) - 1] % HOUR
    for at, silent in ((starts, late), (ends, early)):
        missed = counts[at] * silent / np.maximum(HOUR - silent, 1)
        running[at[(silent > HOUR / 6) & (missed > _DUE_BEFORE_THE_FIRST)]] = False
    return hours[running] * HOUR, counts[running]
