"""Tell a table with one row a vehicle, from a tube or a radar sign, from one of readings."""

import numpy as np

from roadpart._support.language import tr
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning, mentions
from roadpart.tables.model import Answer
from roadpart.traffic.inference.evidence import Evidence
from roadpart.traffic.read_options import SHAPES
from roadpart.traffic.schema.roles import NAMING_ROLES

_HOUR, _HALF_MINUTE, _FIVE_MINUTES = 3600, 30, 300
_TWO_WAYS = ({"0", "1"}, {"1", "2"}, {"+", "-"}, {"1", "-1"})
_OF_ONE_VEHICLE = {
    *("axle", "vehicles number", "vehicles id", "vehicles length", "vehicles speed"),
    *("vehicles class", "vehicles type", "class", "class vehicles", "type vehicles"),
}


def rows_are_vehicles(evidence: Evidence) -> bool:
    """Return whether each row is one vehicle, and not a reading. If so, find their directions."""
    draft = evidence.draft
    if draft.options.shape:
        found = draft.options.shape == "vehicles"
    else:
        found = _could_be_vehicles(evidence) and _arrive_like_vehicles(evidence)
    if found:
        if not evidence.clock.period_minutes:
            raise draft.lacks(tr("Time"), "time")
        draft.columns.pop("count", None)
        if draft.files[0].headerless:
            two = [h for h in draft.unused() if {*distinct(draft.sample[h])[1]} in _TWO_WAYS]
            draft.assign("direction", two[::-1])
    return found


def _could_be_vehicles(evidence: Evidence) -> bool:
    """Tell whether the rows are dated, and have nothing that only a reading has."""
    draft, columns = evidence.draft, evidence.draft.columns
    if not evidence.clock.dated or columns.keys() & {"flow", "travel_time", "interval"}:
        return False
    if "count" in columns:
        return draft.texts(columns["count"]) == ["1"] and evidence.interval() is None
    return not mentions(columns.get("speed", ""), "mean") and not draft.renamed


def _arrive_like_vehicles(evidence: Evidence) -> bool:
    """Vehicles come at random, and more by day. A feed of mean speeds keeps a steady pace."""
    draft, gaps = evidence.draft, evidence.gaps((*NAMING_ROLES, "direction", "lane"))
    if len(gaps) < thresholds.FEWEST_GAPS or not gaps.any() or np.median(gaps) > _HOUR:
        return False
    usual, busier_by_day = np.median(gaps[gaps > 0]), _has_more_rows_by_day(evidence)
    on_time = np.abs(gaps - usual) <= thresholds.FEED_JITTER * usual
    is_steady = on_time.mean() > thresholds.FEED_SHARE and not usual % _HALF_MINUTE
    are_apart = (gaps > 0).mean() > thresholds.GRID_GAPS
    if is_steady or (not (gaps % _FIVE_MINUTES).any() and (are_apart or not busier_by_day)):
        return False
    spread = gaps[gaps <= np.quantile(gaps, thresholds.GAP_QUANTILE)].std()
    at_random = spread > thresholds.RANDOM_SPREAD * usual or np.median(gaps) < thresholds.DENSE_GAP
    if any(map(_is_of_one_vehicle, draft.headers)) or (at_random and busier_by_day):
        draft.found("shape", "vehicles", SHAPES, Note.ROWS_ARE_VEHICLES())
        return True
    has_speeds = draft.files[0].headerless or "speed" in draft.columns
    if np.median(gaps) > thresholds.LONGEST_VEHICLE_GAP or not has_speeds:
        return False
    per_hour = _HOUR / gaps[gaps < thresholds.SURVEY_BREAK * _HOUR].mean()
    answers = [
        Answer(Outcome.ONE_VEHICLE_A_ROW(n=per_hour), "shape", "vehicles"),
        Answer(Outcome.MEAN_SPEEDS(), "shape", "readings"),
    ]
    is_one_counter = "id" not in draft.columns or draft.columns["id"] in draft.constants
    likely = bool(at_random and np.median(gaps) < thresholds.SHORT_GAP) or is_one_counter
    text = Doubt.VEHICLES_OR_READINGS(file=draft.name)
    draft.log.doubt(text, *(answers if likely else answers[::-1]))
    return likely


def _has_more_rows_by_day(evidence: Evidence) -> bool:
    times = evidence.times[np.isfinite(evidence.times)]
    rows = np.bincount((times % DAY_SECONDS // _HOUR).astype(int), minlength=24)
    by_day, by_night = rows[slice(*thresholds.DAY_HOURS)], rows[: thresholds.NIGHT_END]
    covers_a_day = np.ptp(times) > thresholds.MOST_CELLS * DAY_SECONDS
    return bool(covers_a_day and by_day.mean() > thresholds.BUSIER_BY_DAY * by_night.mean())


def _is_of_one_vehicle(header: str) -> bool:
    return mentions(header, "gap") or meaning(header) in _OF_ONE_VEHICLE
