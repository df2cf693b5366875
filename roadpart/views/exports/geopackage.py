"""A GeoPackage that opens in colour: QGIS takes its default style from the table `layer_styles`."""

from pathlib import Path
from typing import NamedTuple
from uuid import UUID
from xml.etree.ElementTree import Element, SubElement, tostring

import geopandas as gpd
import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roadpart._support.language import tr
from roadpart.views import palette
from roadpart.views.exports.contents import Export
from roadpart.views.exports.dataframes import segments_table
from roadpart.views.text.provenance import town_stamp

_GEOMETRY = "geom"
_VERSION = "1.2"  # a QGIS of a few years ago warns of any later one


class Rule(NamedTuple):
    """An entry of the layer's legend. `test` is an expression of QGIS."""

    test: str
    label: str
    colour: str
    is_bold: bool = True
    is_dotted: bool = False


def write(export: Export, path: Path) -> None:
    """Write the segments and their style."""
    write_layer(
        segments_table(export), "segments", _rules(export), export.about, export.credit, path
    )


def write_layer(
    table: gpd.GeoDataFrame,
    layer: str,
    rules: list[Rule],
    lines: list[str],
    credit: str,
    path: Path,
) -> None:
    """Write a table of lines, with a style of these rules and the `lines` that describe it."""
    about = " ".join(lines)
    style = {
        "f_table_catalog": "",
        "f_table_schema": "",  # QGIS looks for empty text here, and would not find NULL
        "f_table_name": layer,
        "f_geometry_column": _GEOMETRY,
        "styleName": "clusters",
        "styleQML": _qml(rules, about, credit),
        "styleSLD": "",
        "useAsDefault": True,
        "description": about,
        "owner": "",
        "ui": "",
        "update_time": pd.Timestamp.now("UTC").floor("s"),
    }
    try:
        pyogrio.write_dataframe(
            table.assign(credit=credit),
            path,
            layer=layer,
            driver="GPKG",
            dataset_options={"VERSION": _VERSION},
            layer_options={"GEOMETRY_NAME": _GEOMETRY, "DESCRIPTION": about},
        )
        pyogrio.write_dataframe(
            pd.DataFrame([style]), path, "layer_styles", "GPKG", layer_options={"FID": "id"}
        )
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error)) from error


def _rules(export: Export) -> list[Rule]:
    clusters, rules = export.clusters, []
    stamp = town_stamp(clusters.town)
    for number, name in export.names.items():
        label = f"{number} · {name}" + (f" ({stamp})" if stamp else "")
        test, colour = f'"cluster" = {number} AND', palette.colour(number)
        rules.append(Rule(f'{test} NOT "estimated"', label, colour))
        if clusters.estimated[clusters.numbers == number].any():
            label = tr("{cluster}, estimated", cluster=label)
            rules.append(Rule(f'{test} "estimated"', label, colour, is_bold=False, is_dotted=True))
    if not clusters.numbers.all():
        rules.append(Rule('"cluster" IS NULL', tr("No data"), palette.NO_DATA, is_bold=False))
    return rules


def _qml(entries: list[Rule], about: str, credit: str) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Metadata")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="0")
    rules, symbols = SubElement(renderer, "rules", key=_key(0)), SubElement(renderer, "symbols")
    for index, (test, label, colour, is_bold, is_dotted) in enumerate(entries):
        SubElement(rules, "rule", key=_key(index + 1), symbol=str(index), filter=test, label=label)
        symbol = SubElement(symbols, "symbol", name=str(index), type="line", alpha="1")
        # Later passes are drawn on top, so grey streets never hide coloured ones.
        level = "1" if is_bold or is_dotted else "0"
        layer = SubElement(symbol, "layer", {"class": "SimpleLine", "enabled": "1", "pass": level})
        look = {
            "line_color": "{},{},{},255".format(*bytes.fromhex(colour[1:])),
            "line_style": "dot" if is_dotted else "solid",
            "line_width": "0.7" if is_bold else "0.35",
            "line_width_unit": "MM",
            "capstyle": "round",
            "joinstyle": "round",
        }
        options = SubElement(layer, "Option", type="Map")
        for name, value in look.items():
            SubElement(options, "Option", name=name, value=value, type="QString")
    metadata = SubElement(root, "resourceMetadata")
    SubElement(metadata, "abstract").text = about
    SubElement(metadata, "rights").text = credit
    SubElement(root, "layerGeometryType").text = "1"  # lines
    return tostring(root, encoding="unicode")


def _key(index: int) -> str:
    return f"{{{UUID(int=index + 1)}}}"
