"""What every reader of points, lines or outlines ends in."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadpart._support.language import listed
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import (
    FEWEST_ROWS_A_REPEATED_LINE,
    FEWEST_TIMES_A_REPEATED_LINE,
    OFF_EARTH_SHARE,
)
from roadpart.errors import InputError
from roadpart.streets.columns import as_text
from roadpart.streets.formats.crs_names import named_system
from roadpart.tables.glossary import mentions
from roadpart.tables.headers import SPELT_TIME
from roadpart.tables.model import NO_OPTIONS, TableOptions
from roadpart.tables.shapes import WGS84, are_degrees, chosen_system, to_degrees


@dataclass(frozen=True, eq=False)
class Layer:
    """A file's rows, each with a flat shape in EPSG:4326 or none, and where they came from.

    `shape_columns` are those that the shapes were read from. With `has_readings`, the file gave
    each line again and again, at different times.
    """

    frame: gpd.GeoDataFrame
    source: str
    notes: tuple[str, ...] = ()
    credit: str = ""
    decimal: str | None = None
    shape_columns: tuple[str, ...] = ()
    has_readings: bool = False
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class LazyLayer:
    """A layer that is read only if it is wanted: a region's buildings may lie beside its roads."""

    source: str
    read: Callable[[], Layer | list[Layer]]


def make_layer(
    table: pd.DataFrame,
    shapes: Any,
    crs: Any,
    source: str,
    options: TableOptions = NO_OPTIONS,
    *,
    crs_name: str = "",
) -> Layer:
    """Return a layer in longitude and latitude.

    `crs` is the file's system, if it has one, or else `crs_name` is what the file calls it.
    """
    crs = crs or named_system(crs_name)
    shapes = shapely.force_2d(np.asarray(shapes, dtype=object))
    points, row = shapely.get_coordinates(shapes, return_index=True)
    shapes[row[~np.isfinite(points).all(axis=1)]] = None
    if system := crs or chosen_system(points, options.crs):
        shapes = shapely.transform(shapes, lambda pairs: to_degrees(pairs, system, source))
    points, row = shapely.get_coordinates(shapes, return_index=True)
    astray = np.unique(row[~are_degrees(points)])
    shapes[astray] = None  # a typing slip, or a row of totals
    drawn = len(np.unique(row))
    if len(astray) > max(OFF_EARTH_SHARE * drawn, 1 if drawn > 2 else 0):
        if crs_name and not system:
            raise InputError.tr(
                "{file}: its coordinate system, “{name}”, is not one that is known. Give its code "
                "(--crs), such as EPSG:2154, or export the file again in WGS 84 (EPSG:4326).",
                file=source,
                name=listed([crs_name]),
            )
        raise InputError.tr(
            "{file}: its coordinates are not longitudes and latitudes, and it names no "
            "coordinate system that fits them. Name the system (--crs), such as EPSG:2154, "
            "or zip a shapefile with its .prj file.",
            file=source,
        )
    table = pd.DataFrame(table).reset_index(drop=True).rename(columns=_label)
    table = table.loc[:, ~table.columns.duplicated() & (table.columns != "geometry")]
    return Layer(
        gpd.GeoDataFrame(table, geometry=shapes, crs=WGS84), source, decimal=options.decimal
    )


def page_warnings(
    file: str, count: int, totals: Iterable[Any], *, has_next: bool
) -> tuple[str, ...]:
    """Warn if a server's reply of `count` features is only one page of its layer.

    `totals` are the fields in which it may state the layer's size. Only if none does is a link to a
    next page believed, since some servers put one on their last page too.
    """
    stated = [int(text) for text in map(str, totals) if re.fullmatch(r"[0-9]{1,18}", text)]
    is_partial = max(stated) > count if stated else has_next
    return (StreetNote.FIRST_PAGE_ONLY(file=file, n=count),) if is_partial else ()


def without_repeats(layer: Layer) -> Layer:
    """Keep one row for each line and id, in a table that carries its lines in every reading."""
    frame = layer.frame
    line = pd.Series(pd.factorize(shapely.to_wkb(frame.geometry.to_numpy()))[0], frame.index)
    count = line.nunique()
    if frame.empty or FEWEST_ROWS_A_REPEATED_LINE * count > len(frame):
        return layer
    texts = {name: as_text(frame[name]) for name in frame.columns.drop("geometry")}
    kinds = {name: text.groupby(line).nunique().sum() / count for name, text in texts.items()}
    is_time = {
        name: mentions(name, "time", "date", "hour") or bool(SPELT_TIME.search(text.iloc[0]))
        for name, text in texts.items()
    }
    if not any(is_time[name] and kinds[name] > FEWEST_TIMES_A_REPEATED_LINE for name in texts):
        return layer
    # One line may have an id for each direction.
    kept = [
        name for name in texts if kinds[name] <= 1 or (kinds[name] <= 2 and mentions(name, "id"))
    ]
    first = ~pd.DataFrame({"": line} | {name: texts[name] for name in kept}).duplicated()
    note = StreetNote.ROWS_REPEAT_LINES(rows=len(frame), n=count)
    lines = frame.loc[first, [*kept, "geometry"]].reset_index(drop=True)
    return replace(layer, frame=lines, notes=(*layer.notes, note), has_readings=True)


def _label(column: Any) -> str:
    """Return a column's name as trimmed text that can be saved."""
    return str(column).encode(errors="replace").decode().strip()
