"""Results to take away. A format is a module with a `write(export, path)`, and a line here."""

from importlib import import_module
from pathlib import Path
from typing import NamedTuple

from roadpart._support.atomic import replacing
from roadpart._support.language import tr
from roadpart.errors import InputError
from roadpart.views.exports.contents import Export, ReportedRemark
from roadpart.views.exports.csv_file import write_csv
from roadpart.views.exports.dataframes import (
    barycenters_table,
    clusters_table,
    segments_table,
    with_sources,
)

__all__ = [
    "FORMATS",
    "Export",
    "ReportedRemark",
    "check_format",
    "clusters_table",
    "segments_table",
    "write_barycenters",
    "write_export",
    "write_plots",
]


class Format(NamedTuple):
    """A kind of file. Its module is imported when it is needed: some are slow to load."""

    module: str
    label: str
    purpose: str


FORMATS = {
    ".html": Format("html_report", tr("Report"), tr("One page to send or print, with the slider")),
    ".png": Format("picture", tr("Picture (PNG)"), tr("The map, for a slide")),
    ".svg": Format("picture", tr("Drawing (SVG)"), tr("The map, to edit or print large")),
    ".xlsx": Format("workbook", tr("Excel"), tr("Streets, clusters and their traffic")),
    ".gpkg": Format("geopackage", tr("GeoPackage"), tr("Opens in colour in QGIS")),
    ".geojson": Format("geojson_file", tr("GeoJSON"), tr("For web maps and any GIS")),
    ".csv": Format("csv_file", tr("CSV"), tr("One row for each street segment")),
}


def check_format(path: Path) -> None:
    """Refuse a file name whose ending is that of no format."""
    if path.suffix.lower() not in FORMATS:
        raise InputError.tr(
            "{file}: the name does not say which format to write. End it in one of: {choices}.",
            file=path.name,
            choices=", ".join(FORMATS),
        )


def write_export(export: Export, path: Path) -> None:
    """Write a whole file, or none, in the format that its name ends in."""
    check_format(path)
    writer = import_module(f"{__name__}.{FORMATS[path.suffix.lower()].module}")
    with replacing(path) as draft:
        writer.write(export, draft)


def write_plots(export: Export, path: Path) -> None:
    """Write the clusters' plots as a slide, with no map."""
    from roadpart.views.exports.picture import write_plots_alone

    with replacing(path) as draft:
        write_plots_alone(export, draft)


def write_barycenters(export: Export, path: Path) -> None:
    """Write each cluster's curves and speed histograms as one CSV table."""
    if path.suffix.lower() != ".csv":
        raise InputError.tr(
            "{file}: barycenters are written as CSV. End the name in .csv.", file=path.name
        )
    table = barycenters_table(export)
    if table.empty:
        raise InputError.tr(
            "{file}: these clusters have no traffic, so they have no barycenters. "
            "Build the town with --traffic or --simulate.",
            file=path.name,
        )
    with replacing(path) as draft:
        write_csv(with_sources(table, export), draft)
