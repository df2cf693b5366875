"""Sensors that the user placed: on a segment, on a line of the street file, or on a street."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Indices
from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.thresholds import reading as thresholds
from roadpart.errors import InputError
from roadpart.streets.geometry import ends, flatten
from roadpart.streets.model import DIRECTION_NAMES, FORWARD, OSM_WAY, Streets
from roadpart.streets.own_ids import id_column
from roadpart.tables.cells import loose, words
from roadpart.tables.glossary import mentions
from roadpart.traffic.schema.roles import candidates
from roadpart.traffic.sources.sensors.placing.ids import FOUND
from roadpart.traffic.sources.sensors.placing.locations import Site

Lines = list[tuple[int, int]]  # each one's position, and the sense that counts as forward


def placed_by_hand(site: Site, sensors: pd.DataFrame) -> pd.DataFrame:
    """Return the feeds of the sensors in `places`."""
    rows = []
    labels = sensors["label"].map(loose) if site.options.places else pd.Series()
    for label, where in site.options.places.items():
        street, _, sense = where.rpartition(":")
        street, sense = (street, sense) if sense in DIRECTION_NAMES else (where, "forward")
        own = sensors.index[labels == loose(label)]
        lines = _with_id(site.streets, street) or _with_name(
            site, street, label, sensors["shape"][own].dropna()
        )
        if own.empty:
            site.log.warnings.append(Caution.NO_SUCH_SENSOR(id=label))
        turn = DIRECTION_NAMES.index(sense)
        rows += [(one, position, drawn ^ turn) for one in own for position, drawn in lines]
    return pd.DataFrame(rows, columns=FOUND, dtype=int)


def _with_id(streets: Streets, wanted: str) -> Lines:
    keys = streets.keys
    if len(exact := np.flatnonzero(streets.segments["segment"] == wanted)):
        return [(int(exact[0]), FORWARD)]
    others = candidates("id", [c for c in keys["column"].unique() if not mentions(c, "name")])
    same = keys[keys["key"] == wanted]
    for column in [id_column(streets), *others, OSM_WAY] if len(same) else ():
        if len(own := same[same["column"] == column].drop_duplicates("position")):
            return list(zip(own["position"], own["direction"], strict=True))
    return []


def _with_name(site: Site, name: str, sensor: str, shapes: pd.Series) -> Lines:
    """Return the street's segment nearest to the sensor, or with no position its whole length."""
    segments = site.streets.segments
    named = np.flatnonzero((segments["name"].map(words) == words(name)) & bool(words(name)))
    if not len(named):
        raise _no_such_street(site.streets, name, sensor)
    lines = segments.geometry.to_numpy()[named]
    if len(shapes):
        flat = flatten(np.append(lines, shapes.iloc[0]))
        return [(int(named[shapely.distance(flat[:-1], flat[-1]).argmin()]), FORWARD)]
    senses = _senses_along(flatten(lines))
    has_two_carriageways = len(set(senses[segments["oneway"].to_numpy()[named]])) > 1
    whole = shapely.union_all(
        shapely.buffer(flatten(lines), thresholds.STREET_BREAK_M / 2, quad_segs=2)
    )
    if has_two_carriageways or shapely.get_num_geometries(whole) > 1:
        raise InputError.tr(
            "“{street}” is several streets or carriageways. Place the sensor “{id}” on one of its "
            "{n:,} segments (--place ID=SEGMENT): {segments}.",
            street=name,
            n=len(named),
            id=sensor,
            segments=listed(segments["segment"][named].tolist(), 10),
        )
    if len(named) > 1:
        site.log.warnings.append(
            Note.PLACED_ON_WHOLE_STREET(
                street=name,
                n=len(named),
                id=sensor,
                segments=listed(segments["segment"][named].tolist(), 10),
            )
        )
    return list(zip(named.tolist(), senses.tolist(), strict=True))


def _senses_along(flat: np.ndarray) -> Indices:
    """Return 1 for each line that is drawn against the first, following the street's bends."""
    start, end = ends(flat)
    senses = np.full(len(flat), -1)
    senses[0] = FORWARD
    gaps, nearest = shapely.distance(flat, flat[0]), np.zeros(len(flat), int)
    while (senses < 0).any():
        line = int(np.where(senses < 0, gaps, np.inf).argmin())
        guide = nearest[line]
        is_opposed = np.dot(end[line] - start[line], end[guide] - start[guide]) < 0
        if (start[line] == end[guide]).all() != (end[line] == start[guide]).all():
            is_opposed = False
        senses[line] = senses[guide] ^ int(is_opposed)
        own = shapely.distance(flat, flat[line])
        gaps, nearest = np.minimum(own, gaps), np.where(own < gaps, line, nearest)
    return senses


def _no_such_street(streets: Streets, name: str, sensor: str) -> InputError:
    keys = streets.keys
    own = keys["key"][keys["column"] == id_column(streets)]
    return InputError.tr(
        "The streets have no segment “{segment}”. Place the sensor “{id}” again "
        "(--place ID=SEGMENT), on a segment such as {example}.",
        segment=name,
        id=sensor,
        example=next(iter(own), streets.segments["segment"][0]),
    )
