"""Write a seed's streets and tables to a folder."""

import csv
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xlsxwriter

from benchmarks.layouts.known_town import KnownTown, make_town
from benchmarks.layouts.layout import Layout
from benchmarks.layouts.shapes import arrange, labelled, with_detector_ids
from benchmarks.layouts.tables import Publisher, Table, file_stem
from benchmarks.layouts.words import words_of


@dataclass(frozen=True)
class Case:
    """A known town, and the files that publish it."""

    layout: Layout
    town: KnownTown
    streets: Path
    traffic: list[Path]
    locations: Path | None

    def build_arguments(self) -> list[str]:
        """Return the arguments of `roadpart` that build the town, all but `--out`."""
        locations = ["--locations", str(self.locations)] if self.locations else []
        return ["build", str(self.streets), "--traffic", str(self.traffic[0].parent), *locations]


def publish(layout: Layout, folder: Path) -> Case:
    """Make the layout's town, and write it into a folder."""
    words = words_of(layout)
    town = make_town(layout, words)
    publisher = Publisher(town, layout, words)
    (folder / "traffic").mkdir(parents=True, exist_ok=True)
    streets = _write_streets(town, layout, folder / "streets.geojson")

    readings, locations = labelled(town, layout, words), None
    if layout.placement == "detector_list":
        readings = with_detector_ids(readings)
    if layout.placement in {"locations", "detector_list"}:
        locations = _write_csv(publisher.locations(readings), layout, folder)
    if layout.placement == "detector_list":
        readings = readings.drop(columns=["direction", "lane"], errors="ignore")

    tables, target = publisher.tables(arrange(readings, layout, words)), folder / "traffic"
    if layout.split == "sheet_a_sensor":
        traffic = [_write_workbook(tables, layout, target / f"{file_stem(layout, words)}.xlsx")]
    elif layout.file_format == "xlsx":
        traffic = [_write_workbook([one], layout, target / f"{one.name}.xlsx") for one in tables]
    else:
        write = _write_csv if layout.file_format == "csv" else _write_json
        traffic = [write(table, layout, target) for table in tables]
    return Case(layout, town, streets, traffic, locations)


def _write_streets(town: KnownTown, layout: Layout, path: Path) -> Path:
    """Write the four arms. They bear the sensors' ids only if nothing else places those."""
    has_ids = layout.placement == "street_id" and layout.ids != "street_name"
    features = [
        {
            "type": "Feature",
            "properties": {"name": street.name} | ({"id": street.id} if has_ids else {}),
            "geometry": {"type": "LineString", "coordinates": street.line},
        }
        for street in town.streets
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def _lines(table: Table, layout: Layout) -> list[list[Any]]:
    """Return the cells of every line, from the title to the footer."""
    columns, title = table.columns, table.title
    if layout.title == "padded_lines":
        title = [line + [""] * (len(columns) - len(line)) for line in title]
    headers = [[column.header for column in columns]]
    above = [column.above for column in columns]
    if any(above):
        if layout.random("merged cells").random() < 0.5:
            # A merged cell holds its text in its first column only. A header with nothing above
            # it moves up, so that it does not seem to belong to the merged cell on its left.
            pairs = zip(["", *above], columns, strict=False)
            merged = [("" if one.above == left else one.above, one.header) for left, one in pairs]
            cells = [
                pair if top else (pair[1], "") for pair, top in zip(merged, above, strict=True)
            ]
            headers = [list(line) for line in zip(*cells, strict=True)]
        else:
            headers.insert(0, above)
    body = zip(*(column.cells for column in columns), strict=True)
    return [*title, *headers, *map(list, body), *table.footer]


def _write_csv(table: Table, layout: Layout, folder: Path) -> Path:
    """Write delimited text."""
    lines = _lines(table, layout)
    if layout.decimal == ",":
        lines = [
            [str(cell).replace(".", ",") if isinstance(cell, float) else cell for cell in line]
            for line in lines
        ]
    windows = "cp1250" if layout.language == "pl" else "cp1252"
    encoding = windows if layout.encoding == "windows" else layout.encoding
    delimiter = "," if layout.delimiter == "none" else layout.delimiter
    random = layout.random("csv dialect")
    ending, quotes_all = random.choice(["\n", "\r\n"]), random.random() < 0.12
    path = folder / (table.name + (".txt" if delimiter == "\t" else ".csv"))
    with path.open("w", encoding=encoding, newline="") as file:
        writer = csv.writer(
            file,
            delimiter=delimiter,
            lineterminator=ending,
            quoting=csv.QUOTE_ALL if quotes_all else csv.QUOTE_MINIMAL,
        )
        writer.writerows(lines)
    return path


def _write_workbook(tables: list[Table], layout: Layout, path: Path) -> Path:
    """Write a sheet for each table."""
    options = {"default_date_format": "yyyy-mm-dd hh:mm:ss", "in_memory": True}
    with xlsxwriter.Workbook(path, options) as book:
        for table in tables:
            sheet = book.add_worksheet(table.name if layout.split == "sheet_a_sensor" else None)
            for number, line in enumerate(_lines(table, layout)):
                sheet.write_row(number, 0, line)
    return path


def _write_json(table: Table, layout: Layout, folder: Path) -> Path:
    """Write records: bare, in an API's envelope, or in a list under each sensor's id."""
    headers = [column.header for column in table.columns]
    rows = zip(*(column.cells for column in table.columns), strict=True)
    records = [dict(zip(headers, row, strict=True)) for row in rows]
    content: object = records
    if layout.file_format == "json_wrapped":
        key = layout.random("envelope").choice(["results", "data", "records"])
        content = {"total_count": len(records), key: records}
    elif layout.file_format == "json_keyed":
        id_header = next(column.header for column in table.columns if column.role == "id")
        by_sensor: dict[str, list[dict[str, Any]]] = {}
        for record in records:
            by_sensor.setdefault(str(record.pop(id_header)), []).append(record)
        content = by_sensor
    path = folder / f"{table.name}.json"
    path.write_text(json.dumps(content, ensure_ascii=False), encoding="utf-8")
    return path
