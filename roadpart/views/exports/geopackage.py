"""A GeoPackage that opens in colour: QGIS takes its default style from the table `layer_styles`."""

from pathlib import Path
from uuid import UUID
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd
import pyogrio
from pyogrio.errors import DataLayerError, DataSourceError

from roadpart._support.language import tr
from roadpart.views import palette
from roadpart.views.exports.contents import Export
from roadpart.views.exports.dataframes import segments_table, with_sources
from roadpart.views.text.provenance import town_stamp

_LAYER, _GEOMETRY = "segments", "geom"
_VERSION = "1.2"  # a QGIS of a few years ago warns of any later one


def write(export: Export, path: Path) -> None:
    """Write the segments and their style."""
    about = " ".join(export.about)
    style = {
        "f_table_catalog": "",
        "f_table_schema": "",  # QGIS looks for empty text here, and would not find NULL
        "f_table_name": _LAYER,
        "f_geometry_column": _GEOMETRY,
        "styleName": "clusters",
        "styleQML": _qml(export, about),
        "styleSLD": "",
        "useAsDefault": True,
        "description": about,
        "owner": "",
        "ui": "",
        "update_time": pd.Timestamp.now("UTC").floor("s"),
    }
    try:
        pyogrio.write_dataframe(
            with_sources(segments_table(export), export),
            path,
            layer=_LAYER,
            driver="GPKG",
            dataset_options={"VERSION": _VERSION},
            layer_options={"GEOMETRY_NAME": _GEOMETRY, "DESCRIPTION": about},
        )
        pyogrio.write_dataframe(
            pd.DataFrame([style]), path, "layer_styles", "GPKG", layer_options={"FID": "id"}
        )
    except (DataLayerError, DataSourceError) as error:
        raise OSError(str(error)) from error


def _rules(export: Export) -> list[tuple[int, bool, str, str]]:
    """List each legend entry's cluster, whether it is estimated, its filter and its label."""
    clusters, rules = export.clusters, []
    stamp = town_stamp(clusters.town)
    for number, name in export.names.items():
        label = f"{number} · {name}" + (f" ({stamp})" if stamp else "")
        rules.append((number, False, f'"cluster" = {number} AND NOT "estimated"', label))
        if clusters.estimated[clusters.numbers == number].any():
            label = tr("{cluster}, estimated", cluster=label)
            rules.append((number, True, f'"cluster" = {number} AND "estimated"', label))
    if not clusters.numbers.all():
        rules.append((0, False, '"cluster" IS NULL', tr("No data")))
    return rules


def _qml(export: Export, about: str) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology|Metadata")
    renderer = SubElement(root, "renderer-v2", type="RuleRenderer", symbollevels="0")
    rules, symbols = SubElement(renderer, "rules", key=_key(0)), SubElement(renderer, "symbols")
    for index, (number, estimated, test, label) in enumerate(_rules(export)):
        SubElement(rules, "rule", key=_key(index + 1), symbol=str(index), filter=test, label=label)
        symbol = SubElement(symbols, "symbol", name=str(index), type="line", alpha="1")
        # Later passes are drawn on top, so grey streets never hide coloured ones.
        level = "1" if number else "0"
        layer = SubElement(symbol, "layer", {"class": "SimpleLine", "enabled": "1", "pass": level})
        look = {
            "line_color": "{},{},{},255".format(*bytes.fromhex(palette.colour(number)[1:])),
            "line_style": "dot" if estimated else "solid",
            "line_width": "0.7" if number and not estimated else "0.35",
            "line_width_unit": "MM",
            "capstyle": "round",
            "joinstyle": "round",
        }
        options = SubElement(layer, "Option", type="Map")
        for name, value in look.items():
            SubElement(options, "Option", name=name, value=value, type="QString")
    metadata = SubElement(root, "resourceMetadata")
    SubElement(metadata, "abstract").text = about
    SubElement(metadata, "rights").text = export.credit
    SubElement(root, "layerGeometryType").text = "1"  # lines
    return tostring(root, encoding="unicode")


def _key(index: int) -> str:
    return f"{{{UUID(int=index + 1)}}}"
