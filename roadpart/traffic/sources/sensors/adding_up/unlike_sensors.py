"""Sensors that share a street and whose volumes differ too much to be the same traffic."""

import numpy as np

from roadpart._support.arrays import Mask, Vector
from roadpart._support.language import listed, tr
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.model import Answer
from roadpart.traffic.read_options import WAYS_TO_COMBINE
from roadpart.traffic.report import ReadLog
from roadpart.traffic.sources.sensors.adding_up.sharing import Sharing
from roadpart.traffic.sources.sensors.intervals import Intervals
from roadpart.traffic.sources.sensors.spool import Spool


def find_quieter(
    sharing: Sharing, spool: Spool, intervals: Intervals, chosen: str | None, log: ReadLog
) -> Mask:
    """Return the sensors that count far less than another which would be averaged with them.

    Such a sensor is on a service road or a slip road, or has failed. Unless the user has `chosen`,
    that is a question.
    """
    labels, quieter, sets = sharing.sensors["label"], list[int](), list[list[int]]()
    rivals = [leader for leaders, _ in sharing.rivals for leader in leaders]
    if not rivals:
        return np.zeros(len(sharing.leaders), np.bool_)
    own = _mean_flows(spool, intervals, np.isin(sharing.leaders, rivals))
    flows = np.bincount(sharing.leaders, np.nan_to_num(own), len(own))
    is_counted = np.bincount(sharing.leaders, np.isfinite(own), len(own)) > 0
    for leaders, _ in sharing.rivals:
        ranked = sorted((one for one in leaders if is_counted[one]), key=lambda one: -flows[one])
        if low := [
            one for one in ranked if thresholds.UNLIKE_VOLUMES * flows[one] < flows[ranked[0]]
        ]:
            quieter += low
            sets.append(ranked)
    ids = listed([" / ".join(labels[ranked]) for ranked in sets], 5)
    if sets and chosen == "busiest":
        log.guess("combine", "busiest", WAYS_TO_COMBINE, Note.BUSIEST_KEPT(ids=ids))
    elif sets and not chosen:
        first = flows[sets[0]]
        kept = first[~np.isin(sets[0], quieter)]
        log.doubt(
            Doubt.UNLIKE_SENSORS(
                ids=ids, first=" / ".join(labels[sets[0]]), high=first[0], low=first[-1]
            ),
            Answer(Outcome.BUSIEST_ALONE(n=kept.mean()), "combine", "busiest"),
            Answer(Outcome.LANES_ADDED(n=first.sum()), "combine", "add"),
            Answer(Outcome.SAME_TRAFFIC(n=first.mean()), "combine", "average"),
        )
    return np.isin(sharing.leaders, quieter)


def _mean_flows(spool: Spool, intervals: Intervals, wanted: Mask) -> Vector:
    """Return the mean vehicles an hour of the wanted sensors, and NaN for the others."""
    sums, rows = np.zeros((2, len(wanted)))
    names = ("sensor", "instant", "file", "minutes", "per_hour", "count", "single")
    for chunk in spool.chunks(tr("Comparing sensors that share a street"), names, only=wanted):
        flow = chunk["count"] * np.where(chunk["per_hour"], 1, 60 / intervals.minutes(chunk))
        # A row that is one vehicle counts its hour only if it is the first in it.
        opens_hour = np.r_[True, np.diff(chunk["instant"] // 3_600_000) != 0]
        is_new = np.isfinite(flow) & (opens_hour | ~chunk["single"])
        sums += np.bincount(chunk["sensor"], np.nan_to_num(flow), len(wanted))
        rows += np.bincount(chunk["sensor"], is_new, len(wanted))
    return np.asarray(sums / np.where(rows, rows, np.nan))
