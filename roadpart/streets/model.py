"""What every street reader ends in."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import geopandas as gpd
import pandas as pd

FORWARD, BACKWARD = 0, 1
DIRECTION_NAMES = ("forward", "backward")
OSM_CREDIT = "© OpenStreetMap contributors (ODbL)"
OSM_WAY = "osm_way_id"
NO_LINE, REPEATED = "no line", "repeats another line"
COLUMNS = (
    "segment",
    "u",
    "v",
    "name",
    "highway",
    "length_m",
    "oneway",
    "maxspeed_kmh",
    "lanes",
    "geometry",
)


@dataclass(frozen=True, eq=False)
class Streets:
    """A town's segments, and where they came from.

    Attributes
    ----------
    segments
        One row a segment, in EPSG:4326, indexed by position. Columns: `segment` (a stable id,
        text), `u` and `v` (junctions, integers from 0), `name` and `highway` (text, "" if
        unknown), `length_m`, `oneway` (if so, travel is forward), `maxspeed_kmh` and `lanes`
        (NaN if unknown), and `geometry` (a line from `u` to `v`).
    keys
        Every name by which a traffic file may refer to a street, one row each. Columns: `column`
        (the street file's column, or "osm_way_id", or "segment"), `key` (its value, as text),
        `position` (the segment's), `direction` (the sense in which that line or way is drawn),
        and `start` and `end` (the ids of its end nodes in that sense, as text, or "").
    source
        The file's name or the place, with no folder.
    credit
        Whom a map of these streets must credit, or "".
    notes
        What was guessed, mended or left out while reading.
    joined
        Whether lines that had ids of their own were joined between junctions.
    warnings
        What the user should check.
    left_out
        How many of the source's lines were left out, for each reason: a class such as "footway",
        a tag such as "access=no", `NO_LINE` or `REPEATED`.
    id_column
        The column of `keys` that holds the street file's own ids, if the user or its product says.
    has_readings, headers, roles
        Whether the file that was just read holds traffic too; its columns; and the one that has
        each role. These are not saved with a town.
    """

    segments: gpd.GeoDataFrame
    keys: pd.DataFrame
    source: str
    credit: str = ""
    notes: tuple[str, ...] = ()
    joined: bool = False
    warnings: tuple[str, ...] = ()
    left_out: Mapping[str, int] = field(default_factory=dict)
    id_column: str = ""
    has_readings: bool = False
    headers: tuple[str, ...] = ()
    roles: Mapping[str, str] = field(default_factory=dict)
