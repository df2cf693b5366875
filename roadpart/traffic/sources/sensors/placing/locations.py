"""What the traffic is placed on, and what a file of locations says of each sensor."""

import re
from dataclasses import dataclass, replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart._support.messages.notes import Note
from roadpart._support.threads import lazy
from roadpart.streets.model import Streets
from roadpart.tables.cells import loose
from roadpart.tables.glossary import compass_degrees, meaning
from roadpart.tables.shapes import WGS84
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import ReadLog
from roadpart.traffic.schema.directions import AGAINST, bearings, read_directions
from roadpart.traffic.schema.known_ids import KnownIds
from roadpart.traffic.schema.roles import ROLES, STREET_NAMES, candidates, find_header_named
from roadpart.traffic.sources.sensors.placing.ids import join_ids, keys_of, known_ids

LOCATION_ROLES = ("lon", "lat", "end_lon", "end_lat", "geometry", "direction", "heading", "lane")


@dataclass(frozen=True, eq=False)
class Site:
    """What the traffic is to be placed on, and with what help."""

    streets: Streets
    locations: gpd.GeoDataFrame | None
    options: ReadOptions
    log: ReadLog
    streets_are_fixed: bool = False  # They have traffic already, so no pieces may be joined.

    @lazy
    def keys(self) -> list[pd.DataFrame]:
        """The ids of the streets, and those of the locations."""
        if self.locations is None:
            return [self.streets.keys]
        return [self.streets.keys, keys_of(self.locations)]

    @lazy
    def known(self) -> KnownIds:
        """The same ids, as evidence of which column of the traffic holds its own."""
        return KnownIds(known_ids(*self.keys), tuple(self.options.places))

    def location_column(self, role: str) -> str | None:
        """Return the locations' column for a role: the one chosen, or the likeliest."""
        if self.locations is None or self.options.columns.get(role) == "":
            return None
        headers = [header for header in self.locations.columns if header != "geometry"]
        if found := find_header_named(self.options.columns.get(role, ""), headers):
            return found
        named = candidates(role, headers)
        if named:
            text = Note.LOCATIONS_COLUMN(
                role=ROLES[role].label,
                name=named[0],
            )
            self.log.guess(f"locations.{role}", named[0], named[1:], text)
        return next(iter(named), None)


def stored_locations(locations: gpd.GeoDataFrame | None) -> StoredTable | None:
    """Return the locations as a town keeps them."""
    if locations is None:
        return None
    return StoredTable.of(pd.DataFrame(locations.to_wkb()))


def restored_locations(stored: StoredTable) -> gpd.GeoDataFrame:
    """Undo `stored_locations`."""
    with stored.reading():
        table = stored.frame()
        shapes = shapely.from_wkb(table.pop("geometry").to_numpy(object), on_invalid="ignore")
    locations = gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84)
    locations.attrs["headers"] = list(table.columns)
    return locations


def located(site: Site, sensors: pd.DataFrame, header: str) -> pd.DataFrame:
    """Give the sensors the shapes, lanes and directions that the locations or their ids hold.

    The result also has each sensor's `sense`, `bearing`, and `address`: the name of its street.
    """
    sensors, places = sensors.copy(), _places(site, sensors, header)
    given = {
        role: site.location_column(role) for role in ("direction", "heading", "lane") if len(places)
    }
    if len(places):
        first = _one_each(places, sensors, given["direction"])
        sensors.loc[first.index, "shape"] = first.geometry.to_numpy()
    for role in ("direction", "lane"):
        if column := given.get(role):
            # An id that is listed with several lanes or directions stands for them all.
            alone = places[column].groupby(level=0).nunique() == 1
            blank = first.index[alone[first.index] & (sensors[role][first.index] == "")]
            sensors.loc[blank, role] = first[column][blank].astype(object)
    _read_from_ids(sensors)
    sensors = sensors.join(read_directions(sensors, site.log))
    for role in ("heading", "direction"):
        if column := given.get(role):
            stated = bearings(first[column], site.log.timezone, in_degrees=role == "heading")
            turned = stated + 180 * (sensors["sense"][first.index] == AGAINST)
            if role == "heading":
                sensors["bearing"] = (
                    turned.reindex(sensors.index)
                    .where(_has_no_way(sensors))
                    .fillna(sensors["bearing"])
                )
            one_way = places[column].groupby(level=0).nunique() == 1
            sensors["bearing"] = sensors["bearing"].fillna(turned[one_way[first.index]])
    sensors["address"] = sensors["street"]
    if named := [header for header in places if meaning(header) in STREET_NAMES]:
        sensors.loc[first.index, "address"] = first[named[0]].astype(object)
    if given.get("lane") and site.locations is not None:
        _warn_of_silent_lanes(site, site.locations, places, sensors, given)
    return sensors


def named_after_sensors(streets: Streets, sensors: pd.DataFrame, found: pd.DataFrame) -> Streets:
    """Give each segment that has no name the one that its sensor's address has."""
    names = pd.Series(sensors["address"][found["sensor"]].to_numpy(), found["position"].to_numpy())
    names = names[names.fillna("").str.contains(r"[^\W\d]")].groupby(level=0).first()
    names = names[(streets.segments["name"][names.index] == "").to_numpy()]
    if names.empty:
        return streets
    segments = streets.segments.copy()
    segments.loc[names.index, "name"] = names.astype(str)
    return replace(streets, segments=segments)


def _has_no_way(sensors: pd.DataFrame) -> pd.Series:
    return sensors["bearing"].isna() | (
        sensors["direction"].groupby(sensors["label"]).transform("nunique") == 1
    )


def _places(site: Site, sensors: pd.DataFrame, header: str) -> gpd.GeoDataFrame:
    """Return every row of the locations that has a sensor's id, indexed by the sensor."""
    if site.locations is None:
        return gpd.GeoDataFrame()
    site.log.notes.extend(site.locations.attrs.get("notes", ()))
    rows = join_ids(sensors, header, site.keys[1], site.options, site.log)
    places = site.locations.iloc[rows["position"]].set_axis(rows["sensor"].to_numpy())
    return places[places.geometry.notna()]


def _one_each(
    places: gpd.GeoDataFrame, sensors: pd.DataFrame, direction: str | None
) -> gpd.GeoDataFrame:
    """Keep one row a sensor. A place may be listed once for each direction."""
    if direction:
        own = sensors["direction"][places.index].map(loose).to_numpy()
        places = places.iloc[
            np.argsort(places[direction].map(loose).to_numpy() != own, kind="stable")
        ]
    return places[~places.index.duplicated()]


def _read_from_ids(sensors: pd.DataFrame) -> None:
    """Read the direction of "A17 NB" beside "A17 SB", and the lane of "A17 lane 1"."""
    points = sensors[shapely.get_dimensions(sensors["shape"].to_numpy()) == 0]
    parts = (
        points["id"].astype(str).str.extract(r"^(.+?)(?:[-_ ]+\(?|(?<=\d))([A-Za-z]+)\)?$").dropna()
    )
    parts = parts[parts[1].map(compass_degrees).notna() & (points["direction"][parts.index] == "")]
    twins = parts[parts[1].groupby(parts[0]).transform("nunique") == 2]
    sensors.loc[twins.index, "direction"] = twins[1].astype(object)
    for sensor, id_ in points["id"][points["lane"] == ""].items():
        if lane := re.search(r"\blane \d+$", meaning(id_)):
            sensors.loc[sensor, "lane"] = lane[0]


def _warn_of_silent_lanes(
    site: Site,
    locations: gpd.GeoDataFrame,
    places: gpd.GeoDataFrame,
    sensors: pd.DataFrame,
    given: dict[str, str | None],
) -> None:
    """Say so if the locations list a lane beside a sensor's own, and the traffic has none of it."""

    def spots(rows: gpd.GeoDataFrame) -> pd.Series:
        way = rows[given["direction"]] if given["direction"] else ""
        return rows.geometry.to_wkt(rounding_precision=5) + " " + way

    listed_lanes = locations[given["lane"]].groupby(spots(locations)).nunique()
    heard = places[given["lane"]].groupby(spots(places).to_numpy()).nunique()
    short = heard.index[heard < listed_lanes[heard.index]]
    if ids := sensors["label"][places.index[spots(places).isin(short)]].unique().tolist():
        site.log.warnings.append(
            Caution.SILENT_LANE(
                ids=listed(ids, 10),
            )
        )
