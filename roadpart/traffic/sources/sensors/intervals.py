"""How often each sensor reports, and the step of the town's curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from roadpart._support.arrays import Mask, Vector
from roadpart._support.language import tr
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.sensors.spool import Readings, Spool

FINEST_MINUTES, IRREGULAR_MINUTES = 15, 60
_STEPS = [step for step in range(FINEST_MINUTES, DAY_MINUTES + 1) if DAY_MINUTES % step == 0]


@dataclass(frozen=True, eq=False)
class Intervals:
    """The minutes between readings. There are none in a snapshot, where `step_minutes` is 0.

    `own` holds the sensors that keep an interval of their own, by sensor and file (see `series`).
    """

    usual: float
    own: pd.Series
    step_minutes: int

    def minutes(self, readings: Readings) -> Vector:
        """Return the time that each reading covers."""
        codes, keys = pd.factorize(series(readings))
        found = self.own.reindex(keys).fillna(self.usual).to_numpy(np.float32)[codes]
        return np.asarray(np.where(np.isnan(readings["minutes"]), found, readings["minutes"]))


def series(readings: Readings) -> np.ndarray:
    """Return a number for each sensor in each file: its interval may change between exports."""
    return np.asarray(readings["sensor"].astype(np.int64) << 32 | readings["file"])


def find_intervals(spool: Spool, placed: Mask, log: ReadLog) -> Intervals:
    """Count the gaps between the readings of each placed sensor, and find their intervals."""
    parts, stated, needed, has_vehicles = [], [], False, False
    names = ("sensor", "instant", "file", "minutes", "per_hour", "count", "single")
    for chunk in spool.chunks(tr("Finding how often the sensors report"), names):
        used = placed[chunk["sensor"]]
        seconds = np.diff(chunk["instant"]) / 1000
        follows = (np.diff(chunk["sensor"]) == 0) & (seconds > 0) & (used & ~chunk["single"])[1:]
        # Clocks drift by a few seconds.
        is_short = seconds < thresholds.GAP_IN_SECONDS
        gaps = np.where(is_short, np.ceil(seconds) / 60, np.round(seconds / 60))[follows]
        codes, keys = pd.factorize(series(chunk)[1:][follows])
        kinds, lengths = pd.factorize(gaps)
        pairs = pd.Series(codes * len(lengths) + kinds).value_counts(sort=False)
        key, gap = np.divmod(pairs.index.to_numpy(), max(len(lengths), 1))
        parts.append(pd.DataFrame({"key": keys[key], "gap": lengths[gap], "n": pairs.to_numpy()}))
        has_vehicles |= bool((used & chunk["single"]).any())
        unstated = np.isnan(chunk["minutes"])
        stated += chunk["minutes"][used & ~unstated][::50].tolist()
        needed |= bool((used & unstated & ~chunk["per_hour"] & ~np.isnan(chunk["count"])).any())
    gaps = pd.concat(parts, ignore_index=True)
    if gaps.empty:
        return Intervals(IRREGULAR_MINUTES, pd.Series(dtype=float), 60 if has_vehicles else 0)
    overall = _commonest_gaps(
        gaps.assign(key=0).groupby(["key", "gap"], as_index=False)["n"].sum()
    ).iloc[0]
    commonest = _commonest_gaps(gaps)
    regular = overall["regular"] or commonest["steady"].sum() > len(commonest) / 2
    # A quiet sensor whose empty intervals are left out only seems slower, so it must be steady.
    own = commonest.loc[commonest["steady"], "gap"] if regular else commonest["gap"][:0]
    usual = float(overall["gap"]) if regular else _middle_gap(gaps)
    if needed:
        _log_interval(log, usual, own, regular=bool(regular))
    coarse = float(IRREGULAR_MINUTES)
    if regular:
        coarse = np.quantile(
            own.reindex(commonest.index).fillna(usual), thresholds.STEP_QUANTILE, method="higher"
        )
    if stated:
        counted = np.quantile(stated, thresholds.STEP_QUANTILE, method="higher")
        # Rows far apart are a sample of the times, and say nothing of the step.
        coarse = max(counted, coarse if usual <= 2 * IRREGULAR_MINUTES else 0)
    return Intervals(usual, own, next((step for step in _STEPS if step >= coarse), DAY_MINUTES))


def _commonest_gaps(gaps: pd.DataFrame) -> pd.DataFrame:
    """Return each key's commonest gap, and whether the key is `regular` or even `steady` in it."""
    top = gaps.sort_values(["n", "gap"], ascending=[False, True]).drop_duplicates("key")
    top = top.set_index("key")
    ratio = gaps["gap"] / gaps["key"].map(top["gap"])
    total = gaps["n"].groupby(gaps["key"]).sum()[top.index]
    in_step = (gaps["n"] * (np.abs(ratio - ratio.round()) < 1e-6)).groupby(gaps["key"]).sum()
    on_grid = in_step[top.index] >= thresholds.MOST_CELLS * total
    common = top["n"] >= thresholds.STEADY_SHARE * total
    # Any time that is written to the minute is a multiple of one minute.
    regular = (common | (on_grid & (top["gap"] > 1))) & (top["gap"] <= DAY_MINUTES)
    steady = regular & common & on_grid & (top["n"] >= thresholds.FEWEST_GAPS)
    return top.assign(regular=regular, steady=steady)


def _middle_gap(gaps: pd.DataFrame) -> float:
    middle = np.quantile(gaps["gap"], 0.5, weights=gaps["n"], method="inverted_cdf")
    return float(middle) if middle <= DAY_MINUTES else IRREGULAR_MINUTES


def _log_interval(log: ReadLog, usual: float, own: pd.Series, *, regular: bool) -> None:
    if regular:
        text = Note.INTERVAL(minutes=usual)
    else:
        text = Caution.IRREGULAR_TIMES(
            file=log.source,
            minutes=usual,
        )
    log.guess("interval", f"{usual:g}", ("5", "15", "60"), text, sure=regular)
    if others := sorted(set(own) - {usual}):
        minutes = ", ".join(f"{gap:g}" for gap in others[:5])
        log.notes.append(Note.OTHER_INTERVALS(minutes=minutes))
