"""Put each sensor on its streets: by hand, by OpenStreetMap way, by id, or by its geometry."""

import numpy as np
import pandas as pd
import shapely

from roadpart._support.arrays import Vector
from roadpart._support.language import listed, tr, trn
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.codes import code_of
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds import reading as thresholds
from roadpart.streets.geometry import EARTH, Shapes, ends, flattener
from roadpart.streets.model import FORWARD, Streets
from roadpart.streets.topology.pieces import join_pieces
from roadpart.traffic.matching.sensor_shapes import match_geometries
from roadpart.traffic.matching.street_index import NO_DIRECTION
from roadpart.traffic.report import NothingUsableError, ReadLog, Unplaced
from roadpart.traffic.schema.directions import AGAINST, UNCLEAR, UNSTATED
from roadpart.traffic.schema.roles import candidates
from roadpart.traffic.sources.sensors.placing.by_hand import placed_by_hand
from roadpart.traffic.sources.sensors.placing.ids import (
    FOUND,
    coinciding_column,
    join_ids,
    join_ways,
    require_key_column,
)
from roadpart.traffic.sources.sensors.placing.junction_arms import on_arms
from roadpart.traffic.sources.sensors.placing.locations import Site


def place(site: Site, sensors: pd.DataFrame, header: str) -> tuple[Streets, pd.DataFrame]:
    """Return the streets and the feeds: `sensor` (its index), `position` and `direction`.

    `sensors` has the columns `label`, `id`, `osm_way_id`, `start_node`, `end_node`, `shape`,
    `street` (the name that the traffic gives it), `bearing`, `sense`, `turned` (for the way back of
    a two-way count), `at_junction`, `several_streets` and `rows`. `header` names the traffic's id
    column.

    Streets drawn in pieces are joined when their ids prove unused.
    """
    require_key_column(site.options, *site.keys)
    streets = site.streets
    found = placed_by_hand(site, sensors)
    on_one_street = sensors[~sensors["several_streets"]]
    found = pd.concat([found, join_ways(_left(on_one_street, found), streets.keys)])
    by_id = _by_id(site, _left(on_one_street, found), header)
    _warn_of_joined_lines(site, sensors, by_id)
    found = pd.concat([found, by_id[FOUND]])
    if found.empty and not site.streets_are_fixed:
        streets = join_pieces(streets)
    found = pd.concat([_oriented(streets, sensors, found), on_arms(streets, _left(sensors, found))])
    found = pd.concat([found, _by_geometry(streets, _left(on_one_street, found))])
    found = found[(sensors["sense"][found["sensor"]] != UNCLEAR).to_numpy()].astype(np.int64)
    _list_unplaced(site, sensors, found)
    return streets, found.drop_duplicates(ignore_index=True)


def _left(sensors: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    return sensors[~sensors.index.isin(found["sensor"])]


def _by_id(site: Site, sensors: pd.DataFrame, header: str) -> pd.DataFrame:
    """Join by id, unless the sensors' own shapes show that the ids coincide by chance."""
    log = ReadLog()
    names = site.streets.segments["name"]
    found = join_ids(sensors, header, site.streets.keys, site.options, log, names)
    shapes = sensors["shape"][found["sensor"]].to_numpy()
    if (drawn := ~shapely.is_missing(shapes)).any():
        lines = site.streets.segments.geometry.to_numpy()[found["position"].to_numpy(int)[drawn]]
        metres = flattener(lines)
        gaps = shapely.distance(*(shapely.transform(g, metres) for g in (shapes[drawn], lines)))
        nearest = pd.Series(gaps).groupby(found["sensor"].to_numpy()[drawn]).min()
        if (nearest < thresholds.AGREEING_M).mean() < thresholds.AGREEING_SHARE:
            return found[:0]
    elif site.locations is not None and sensors["shape"].notna().any():
        return found[:0]
    site.log.guesses += [guess for guess in log.guesses if guess not in site.log.guesses]
    site.log.warnings += log.warnings
    return found


def _warn_of_joined_lines(site: Site, sensors: pd.DataFrame, by_id: pd.DataFrame) -> None:
    """Say so if lines that the traffic tells apart were joined when the town was first built."""
    if by_id.empty or not site.streets.joined:
        return
    feeds = _oriented(site.streets, sensors, by_id)
    shared = feeds.groupby(["position", "direction"])["key"].transform("nunique") > 1
    if ids := feeds.loc[shared.to_numpy(), "key"].unique().tolist():
        site.log.warnings.append(
            Caution.LINES_WERE_JOINED(
                ids=listed(ids, 10),
                streets=site.streets.source,
            )
        )


def _oriented(streets: Streets, sensors: pd.DataFrame, found: pd.DataFrame) -> pd.DataFrame:
    """Turn `direction`, the sense of the line that was found, into the sense of travel."""
    if found.empty:
        return found
    own, segments = sensors.loc[found["sensor"]], streets.segments.iloc[found["position"]]
    drawn, bearing = found["direction"].to_numpy(int), own["bearing"].to_numpy()
    start, end = ends(segments.geometry.to_numpy())
    chord = (end - start) * np.where(drawn == FORWARD, 1, -1)[:, None]
    chord[:, 0] *= np.cos(np.radians(start[:, 1]))
    # A hair off the compass point, so that opposite bearings never tie.
    angle = np.radians(bearing + 0.01)
    along = pd.Series(chord[:, 0] * np.sin(angle) + chord[:, 1] * np.cos(angle))
    along = along.groupby(found["sensor"].to_numpy()).transform("sum").to_numpy()
    against = np.where(np.isnan(bearing), own["sense"] == AGAINST, along < 0)
    unstated = np.isnan(bearing) & (own["sense"] == UNSTATED).to_numpy()
    two_way = own["label"].isin(sensors.loc[sensors["turned"], "label"]).to_numpy()
    only_way = unstated & ~two_way & segments["oneway"].to_numpy()
    direction = drawn ^ against ^ own["turned"].to_numpy()
    return found.assign(direction=np.where(only_way, FORWARD, direction))


def _by_geometry(streets: Streets, sensors: pd.DataFrame) -> pd.DataFrame:
    sensors = sensors[sensors["shape"].notna()]
    shapes = sensors["shape"].to_numpy(copy=True)
    bearing = sensors["bearing"].to_numpy() + 180 * sensors["turned"].to_numpy()
    lines = shapely.get_dimensions(shapes) == 1
    # A line is matched in its sense of travel, which tells two carriageways apart.
    against = ((sensors["sense"] == AGAINST) ^ sensors["turned"]).to_numpy()
    turn = lines & np.where(np.isnan(bearing), against, _points_back(shapes, bearing))
    shapes[turn] = shapely.reverse(shapes[turn])
    found = _matched(streets, sensors, shapes, bearing)
    # "North" is often only the road's name for its direction, whichever way it runs just here.
    lost = ~sensors.index.isin(found["sensor"]) & ~lines & ~np.isnan(bearing)
    found = pd.concat([found, _matched(streets, sensors[lost], shapes[lost], None)])
    open_ = found["direction"] == NO_DIRECTION
    settled = _oriented(streets, sensors, found[open_].assign(direction=FORWARD))
    return pd.concat([found[~open_], settled])


def _points_back(shapes: Shapes, bearing: Vector) -> np.ndarray:
    back = np.zeros(len(shapes), np.bool_)
    these = ~np.isnan(bearing) & (shapely.length(shapes) > 0)
    if these.any():
        start, end = ends(shapes[these])
        heading = EARTH.inv(*start.T.tolist(), *end.T.tolist())[0]
        back[these] = np.cos(np.radians(bearing[these] + 0.01 - heading)) < 0
    return back


def _matched(
    streets: Streets, sensors: pd.DataFrame, shapes: Shapes, headings: Vector | None
) -> pd.DataFrame:
    if sensors.empty:
        return pd.DataFrame(columns=FOUND, dtype=int)
    found = match_geometries(streets, shapes, headings)
    return found.assign(sensor=sensors.index[found["item"]])[FOUND]


def _list_unplaced(site: Site, sensors: pd.DataFrame, found: pd.DataFrame) -> None:
    lost = sensors[~sensors["label"].isin(sensors["label"][found["sensor"]])]
    rows = lost[~lost["turned"]].groupby("label")["rows"].sum()
    for sensor in lost.drop_duplicates("label").itertuples():
        if sensor.sense == UNCLEAR:
            reason = Reason.TOO_MANY_DIRECTIONS
        elif sensor.several_streets:
            reason = Reason.JUNCTION_NOT_FOUND
        elif sensor.shape is None:
            reason = Reason.UNKNOWN_ID
        else:
            reason = Reason.OFF_STREET
        wkt = "" if sensor.shape is None else shapely.to_wkt(sensor.shape)
        site.log.unplaced.append(
            Unplaced(sensor.label, reason, int(rows.get(sensor.label, 0)), wkt)
        )
    labels = lost["label"].unique().tolist()
    if found.empty:
        raise NothingUsableError(_why_none(site, lost, labels))
    if labels:
        site.log.warnings.append(
            Caution.UNPLACED_SENSORS(
                n=len(labels),
                ids=listed(labels, 10),
            )
        )


def _listed_with_no_position(site: Site, lost: pd.DataFrame) -> list[str]:
    """Return those of the sensors with no shape whose ids are in the locations all the same."""
    rows = join_ids(lost, "", site.keys[-1], site.options, ReadLog())
    return list(lost["label"][rows["sensor"]])


def _why_none(site: Site, lost: pd.DataFrame, labels: list[str]) -> str:
    names = {"file": site.log.source, "streets": site.streets.source}
    if (lost["sense"] == UNCLEAR).all():
        return tr(
            "{file}: its sensors have more than two directions each. Choose another direction "
            "column, or none (--column direction=).",
            file=site.log.source,
        )
    if lost["several_streets"].all():
        return tr(
            "{file}: it counts the arms of junctions, such as “{here}”, and nothing shows which "
            "streets those are. Give each junction's position (--locations FILE), or place each "
            "arm on its street (--place ID=SEGMENT).",
            file=site.log.source,
            here=labels[0],
        )
    if lost["shape"].notna().any():
        return tr(
            "{file}: none of its sensors lies on a street of {streets}. Check that both cover the "
            "same place, and that longitude and latitude are not swapped (--column lon=NAME).",
            **names,
        )
    keys = site.keys[-1]
    if site.locations is not None and (unlocated := _listed_with_no_position(site, lost)):
        text = tr(
            "{file}: the locations list its sensors, such as “{id}”, but give them no position. "
            "Fill in their longitudes and latitudes, or choose other columns (--column lon=NAME).",
            file=site.log.source,
            id=unlocated[0],
        )
        notes = site.locations.attrs.get("notes", ())
        cells = [note for note in notes if code_of(note) is StreetNote.UNREAD_SHAPES]
        return tr("{text} {more}", text=text, more=cells[0]) if cells else text
    if column := coinciding_column(lost["id"], keys):
        return tr(
            "{file}: its ids, such as “{here}”, are small numbers that the column “{column}” has "
            "too, but nothing shows that they mean the same streets. Give the sensors' positions "
            "(--locations FILE), or place each on its street (--place ID=SEGMENT). If you know "
            "that they are the same, name that column (--column key=NAME).",
            file=site.log.source,
            here=labels[0],
            column=column,
        )
    own = keys[keys["column"] != "segment"]
    own = own[own["column"].isin(candidates("id", own["column"].unique())[:1])]
    examples = own if len(own) else keys
    return trn(
        "{file}: the sensor “{here}” is not in {streets}, whose ids are like “{there}”. Place it "
        "on its street (--place ID=SEGMENT), or give its position (--locations FILE).",
        "{file}: none of its {n:,} ids is in {streets} (“{there}” there, “{here}” here). Choose "
        "the id column (--column id=NAME), give the sensors' positions (--locations FILE), or "
        "place each on its street (--place ID=SEGMENT).",
        n=len(labels),
        here=labels[0],
        there=next(iter(examples["key"]), ""),
        file=site.log.source,
        streets=site.streets.source if site.locations is None else tr("the locations"),
    )
