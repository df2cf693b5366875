"""Sensors that share a direction of a street: lanes to add, two directions, or the same traffic."""

from dataclasses import dataclass, fields

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices, Vector
from roadpart._support.language import listed
from roadpart._support.messages.doubts import Doubt, Outcome
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.streets.geometry import EARTH
from roadpart.tables.model import Answer
from roadpart.traffic.read_options import WAYS_TO_COMBINE
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import UNSTATED
from roadpart.traffic.schema.roles import PART_ROLES

Group = list[int]


@dataclass(frozen=True, eq=False)
class Sharing:
    """Which sensors are added up, and which are averaged.

    Attributes
    ----------
    sensors
        The same sensors. One that leads a group is labelled with all the group's ids.
    found
        The feeds of those that lead a group or stand alone.
    leaders
        For each sensor in the spool, the one that it is added to, or itself.
    rivals
        Each set of leaders that share a direction, and whether the files leave it open why.
    """

    sensors: pd.DataFrame
    found: pd.DataFrame
    leaders: Indices
    rivals: list[tuple[Group, bool]]


def share_out(
    sensors: pd.DataFrame, found: pd.DataFrame, count: int, chosen: str | None, log: ReadLog
) -> Sharing:
    """Settle what each set of sensors on the same streets is. `count` is that of the spool's.

    A set with a sensor that `is_quieter` by far is open to the user's choice, whatever its shapes.
    """
    sensors, found, leaders, rivals = sensors.copy(), found.copy(), np.arange(count), []
    rows = _crowded(sensors, found)
    added, opposed = [], []
    sets = [
        [rows[one] for one in members]
        for members in _on_the_same_streets(found[found["sensor"].isin(list(rows))])
    ]
    are_open = [
        _is_open(_to_add(members, None)) or any(one.is_quieter for one in members)
        for members in sets
    ]
    for members, is_open in zip(sets, are_open, strict=True):
        # The user's choice answers what is open. Only if nothing is does it overrule the files.
        combine = chosen if is_open or not (any(are_open) or chosen == "busiest") else None
        groups = _to_add(members, combine)
        if len(groups) == 2 and (combine == "opposite" or (not combine and _are_opposed(*groups))):
            turned = [one.index for one in groups[1]]
            found.loc[
                found["sensor"].isin(turned + [one + count for one in turned]), "direction"
            ] ^= 1
            opposed.append(" / ".join(group[0].label for group in groups))
        elif len(groups) > 1:
            rivals.append(([group[0].index for group in groups], is_open and not combine))
        for group in groups:
            leaders[[one.index for one in group]] = leader = group[0].index
            if len(ids := dict.fromkeys(one.label for one in group)) > 1:
                added.append(" + ".join(ids))
                sensors.loc[sensors.index.isin([leader, leader + count]), "label"] = added[-1]
                if combine == "add":
                    sensors.loc[[one.index for one in group], "lane"] = [
                        f"{one.label} {one.lane}" for one in group
                    ]
    if added:
        text = Note.SENSORS_ADDED(
            ids=listed(added, 3),
        )
        log.guess("combine", "add", WAYS_TO_COMBINE, text)
    if opposed:
        text = Note.SENSORS_OPPOSITE(ids=listed(opposed, 3))
        log.guess("combine", "opposite", WAYS_TO_COMBINE, text)
    own = found["sensor"].to_numpy() % count
    return Sharing(sensors, found[leaders[own] == own], leaders, rivals)


def report_rivals(sharing: Sharing, flows: Vector, spans: np.ndarray, log: ReadLog) -> None:
    """Say which sensors were averaged, given each one's mean flow and its first and last time."""
    labels, doubtful, averaged = sharing.sensors["label"], list[Group](), list[Group]()
    for leaders, is_open in sharing.rivals:
        if labels[leaders].nunique() > 1:
            at_once = spans[leaders, 0].max() <= spans[leaders, 1].min()
            is_counted = np.isfinite(flows[leaders]).all()
            (doubtful if is_open and at_once and is_counted else averaged).append(leaders)
    if averaged:
        names = listed([" / ".join(labels[leaders]) for leaders in averaged], 3)
        text = Note.SENSORS_AVERAGED(ids=names)
        log.guess("combine", "average", WAYS_TO_COMBINE, text)
    if doubtful:
        own = flows[doubtful[0]]
        answers = [
            Answer(
                Outcome.SAME_TRAFFIC(n=own.mean()),
                "combine",
                "average",
            ),
            Answer(Outcome.LANES_ADDED(n=own.sum()), "combine", "add"),
        ]
        if len(own) == 2:
            figure = Outcome.TWO_DIRECTIONS(
                one=own[0],
                other=own[1],
            )
            answers.append(Answer(figure, "combine", "opposite"))
        text = Doubt.SHARED_STREET(
            first=" / ".join(labels[doubtful[0]]),
            ids=listed([" / ".join(labels[leaders]) for leaders in doubtful], 5),
        )
        log.doubt(text, *answers)


@dataclass(frozen=True)
class _Sensor:
    index: int
    label: str
    lane: str
    is_a_part: bool
    direction: str
    has_a_way: bool
    shape: shapely.Geometry | None
    by_hand: bool
    is_quieter: bool


def _crowded(sensors: pd.DataFrame, found: pd.DataFrame) -> dict[int, _Sensor]:
    """Return the sensors that share some direction with another."""
    shared = found["sensor"][found.duplicated(["position", "direction"], keep=False)]
    rows = sensors[sensors.index.isin(shared) & ~sensors["turned"]]
    rows = rows.assign(
        has_a_way=rows["bearing"].notna() | (rows["sense"] != UNSTATED) | rows["two_way"],
        is_a_part=(rows[list(PART_ROLES)] != "").any(axis=1),
    )
    columns = [one.name for one in fields(_Sensor)][1:]
    return {row[0]: _Sensor(*row) for row in rows[columns].itertuples(name=None)}


def _on_the_same_streets(found: pd.DataFrame) -> list[Group]:
    feeds: dict[int, set[tuple[int, int]]] = {}
    for sensor, position, direction in (
        found[["sensor", "position", "direction"]].to_numpy().tolist()
    ):
        feeds.setdefault(sensor, set()).add((position, direction))
    sets: dict[frozenset[tuple[int, int]], Group] = {}
    for sensor in sorted(feeds):
        sets.setdefault(frozenset(feeds[sensor]), []).append(sensor)
    return [members for members in sets.values() if len(members) > 1]


def _to_add(members: list[_Sensor], combine: str | None) -> list[list[_Sensor]]:
    """Group the lanes and classes of one id, and those that the files put side by side."""
    if combine == "add":
        return [members]
    groups: list[list[_Sensor]] = []
    for one in members:
        for group in groups:
            first = group[0]
            side_by_side = (
                combine != "average" and one.lane and first.lane and _are_near(first, one)
            )
            same_way = first.direction == one.direction or one.has_a_way
            if same_way and one.is_a_part and (first.label == one.label or side_by_side):
                group.append(one)
                break
        else:
            groups.append([one])
    # Two ids that have the same lanes are two counters of the whole street.
    return [part for group in groups for part in _unless_alike(group)]


def _unless_alike(group: list[_Sensor]) -> list[list[_Sensor]]:
    by_id: dict[str, list[_Sensor]] = {}
    for one in group:
        by_id.setdefault(one.label, []).append(one)
    lanes = {frozenset(one.lane for one in own) for own in by_id.values()}
    return list(by_id.values()) if len(lanes) == 1 else [group]


def _are_near(first: _Sensor, second: _Sensor) -> bool:
    if first.shape is None or second.shape is None:
        return True
    ends = shapely.get_coordinates(shapely.centroid([first.shape, second.shape]))
    return bool(len(ends) == 2 and EARTH.inv(*ends.ravel().tolist())[2] <= thresholds.ONE_SITE_M)


def _are_opposed(first: list[_Sensor], second: list[_Sensor]) -> bool:
    """Tell whether two sensors have directions, such as "inbound", that only their words tell."""
    one, other = first[0], second[0]
    named = bool(one.direction and other.direction) and one.direction != other.direction
    return named and one.label != other.label and not (one.has_a_way or other.has_a_way)


def _is_open(groups: list[list[_Sensor]]) -> bool:
    """Tell whether sensors could be lanes or directions, as lines or distant points cannot."""
    firsts = [group[0] for group in groups]
    if len(groups) < 2 or (len(groups) == 2 and _are_opposed(*groups)):
        return False
    if not all(one.by_hand or isinstance(one.shape, shapely.Point) for one in firsts):
        return False
    apart = not any(_are_near(firsts[0], one) for one in firsts[1:])
    return not (apart and all(one.has_a_way for one in firsts))
