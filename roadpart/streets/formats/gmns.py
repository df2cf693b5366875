"""The General Modeling Network Specification: a table of links, and others that place them."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath

import numpy as np
import pandas as pd
import shapely

from roadpart.errors import InputError
from roadpart.streets.columns import as_junctions, as_numbers, as_text, compact, find
from roadpart.streets.formats import tabular
from roadpart.streets.formats.layer import Layer, make_layer
from roadpart.streets.geometry import Shapes
from roadpart.tables.archives import Member
from roadpart.tables.model import TableFile, TableOptions
from roadpart.tables.read import read_tables

_TABLE = re.compile(r"(?:.*[_-])?(link|node|geometry|config)s?\.(?:csv|txt|parquet)(?:\.gz)?")
_ENDS = ("fromnodeid", "tonodeid")
_LENGTHS = {
    "mi.*": "length_miles",
    "km|kilomet.*": "length_km",
    "m|met.*": "length_m",
    "f.*t": "length_ft",
}


def companions(path: Path) -> list[Path]:
    """Return a table of links with the standard's other tables that lie beside it."""
    if _role(path.name) != "link":
        return [path]
    others = ("node", "geometry", "config")
    names = [re.sub(r"(?i)link(?=s?\.)", other, path.name) for other in others]
    names.append("config.csv")
    return [path, *filter(Path.is_file, map(path.with_name, dict.fromkeys(names)))]


def read(members: Sequence[Member], options: TableOptions) -> Layer | None:
    """Return the links as lines, or None if these files are not such a network."""
    files = {_role(member.name): member for member in reversed(members)}
    if "link" not in files:
        return None
    links, notes = _rows(files["link"], options)
    ends = [column for pattern in _ENDS if (column := find(links, pattern))]
    if len(ends) < len(_ENDS):
        return None
    others = {role: _rows(files[role], options)[0] for role in files if role not in {"", "link"}}
    settings = _settings(others.get("config", pd.DataFrame()))
    shapes = _own_shapes(links, others.get("geometry", pd.DataFrame()))
    if (missing := shapely.is_missing(shapes)).any() and "node" in others:
        shapes[missing] = _straight_lines(links.loc[missing, ends], others["node"])
    if shapely.is_missing(shapes).all():
        raise InputError.tr(
            "{file}: its links have no lines of their own. Give node.csv too, with node_id, "
            "x_coord and y_coord, in one folder or zip.",
            file=files["link"].name,
        )
    links = links.drop(columns=[c for c in links if compact(c) in {"geometry", "wkt"}])
    code = re.fullmatch(r"(?:epsg:?)?(\d{4,6})", settings.get("crs", ""))
    crs = code and f"EPSG:{code[1]}"
    layer = make_layer(_with_units(links, settings), shapes, crs, files["link"].name, options)
    return replace(layer, notes=notes)


def _role(name: str) -> str:
    found = _TABLE.fullmatch(PurePosixPath(name).name.lower())
    return found[1] if found else ""


def _rows(member: Member, options: TableOptions) -> tuple[pd.DataFrame, tuple[str, ...]]:
    file = TableFile(member, options, is_header=lambda cell: compact(cell).endswith(("id", "crs")))
    rows, notes = next(map(tabular.whole, read_tables(file)), (pd.DataFrame(), ()))
    return rows, (*notes, *(guess.text for guess in file.log.guesses))


def _settings(config: pd.DataFrame) -> dict[str, str]:
    return {compact(c): as_text(config[c]).iloc[0].lower() for c in config} if len(config) else {}


def _own_shapes(links: pd.DataFrame, geometries: pd.DataFrame) -> Shapes:
    shapes = np.full(len(links), None, object)
    if column := find(links, "geometry|wkt"):
        shapes = tabular.cell_shapes(links[column])
    key, theirs = find(links, "geometryid"), find(geometries, "geometryid")
    if key and theirs and (column := find(geometries, "geometry|wkt")):
        shared = dict(
            zip(as_text(geometries[theirs]), tabular.cell_shapes(geometries[column]), strict=True)
        )
        listed = np.array([shared.get(one) for one in as_text(links[key])], object)
        shapes = np.where(shapely.is_missing(shapes), listed, shapes)
    return shapes


def _straight_lines(ends: pd.DataFrame, nodes: pd.DataFrame) -> Shapes:
    id_, x, y = (find(nodes, name) for name in ("nodeid", "xcoord|x|lon.*", "ycoord|y|lat.*"))
    lines = np.full(len(ends), None, object)
    if id_ and x and y:
        places = pd.DataFrame({axis: as_numbers(nodes[axis], ".") for axis in (x, y)})
        places = places.groupby(as_junctions(nodes[id_]).to_numpy()).first()
        points = np.stack([places.reindex(as_junctions(ends[end])) for end in ends], axis=1)
        known = np.isfinite(points).all(axis=(1, 2))
        lines[known] = shapely.linestrings(points[known])
    return lines


def _with_units(links: pd.DataFrame, settings: dict[str, str]) -> pd.DataFrame:
    """Put the units of the configuration into the columns' names."""
    names = {}
    if unit := settings.get("speed"):
        names["free_speed"] = (
            "free_speed_mph" if unit.startswith(("mph", "mi")) else "free_speed_kmh"
        )
    for pattern, name in _LENGTHS.items():
        if re.fullmatch(pattern, settings.get("longlength", "")):
            names.setdefault("length", name)
    return links.rename(columns=names)
