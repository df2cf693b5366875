"""The `.roadpart` file: a zip of GeoParquet, Parquet and JSON. See docs/town-file.md."""

import io
import json
import zipfile
import zoneinfo
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from roadpart._support import atomic, progress
from roadpart._support.arrays import Matrix
from roadpart._support.language import tr
from roadpart._support.messages import storing
from roadpart._support.messages.codes import code_of
from roadpart._support.messages.street_notes import StreetNote
from roadpart.errors import InputError
from roadpart.storage.history_entries import history_manifest, open_history, write_history
from roadpart.storage.saved_view import SavedView
from roadpart.streets.model import COLUMNS, Streets
from roadpart.streets.topology.pieces import check_count
from roadpart.tables.archives import DAMAGE, check_unpacked_size, existing
from roadpart.tables.shapes import WGS84
from roadpart.traffic.model import BINS, DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.traffic.report import Report

FORMAT = "roadpart-town"
VERSION = 3
SUFFIX = ".roadpart"

_MANIFEST = "manifest.json"
_VIEW = "view.json"
_MARK = "roadpart"  # the first entry, so that even a cut-off file shows what it was
_ARRAYS = (
    "curves",
    "histograms",
    "curve_swing",
    "histogram_swing",
    "curve_seasons",
    "speed_seasons",
)
_OF_VEHICLES = ("Telraam", "TomTom", "GPS traces", " by speed: ")
_ROWS_AT_ONCE = 4096
_NONSENSE = (ValueError, LookupError, TypeError, AttributeError, ArithmeticError, pa.ArrowException)


def write_town(
    path: Path, name: str, streets: Streets, traffic: Traffic | None, timezone: str, view: SavedView
) -> None:
    """Write a town. If that fails or is cut short, an earlier file at `path` stays whole."""
    progress.report(tr("Saving the town"))
    with atomic.replacing(path) as draft, zipfile.ZipFile(draft, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_MARK), FORMAT)
        manifest = json.dumps(_manifest(name, streets, traffic, timezone), indent=1)
        archive.writestr(zipfile.ZipInfo(_MANIFEST), manifest)
        if view:
            archive.writestr(zipfile.ZipInfo(_VIEW), json.dumps(view.to_json()))
        tables = {"segments": streets.segments, "keys": streets.keys}
        if traffic:
            tables["directions"] = traffic.directions.assign(of_vehicles=traffic.of_vehicles)
        for part, table in tables.items():
            buffer = io.BytesIO()
            table.to_parquet(buffer, index=False, compression="zstd")
            archive.writestr(zipfile.ZipInfo(f"{part}.parquet"), buffer.getvalue())
        for part in _ARRAYS:
            if (values := getattr(traffic, part, None)) is not None:
                with archive.open(zipfile.ZipInfo(f"{part}.parquet"), "w", force_zip64=True) as out:
                    _write_array(out, values)
        if traffic and traffic.history:
            write_history(archive, traffic.history)


def read_town(path: Path) -> tuple[str, Streets, Traffic | None, str, SavedView]:
    """Return a town's name, streets, traffic, time zone and saved view."""
    with _opened(path) as (archive, manifest):
        check_unpacked_size(path.name, sum(entry.file_size for entry in archive.filelist))
        check_count(path.name, manifest["segments"])
        progress.report(tr("Opening the town"))
        streets = _read_streets(archive, manifest)
        traffic = _read_traffic(archive, manifest) if manifest["traffic"] else None
        if traffic and (about := manifest["traffic"].get("history")):
            history = open_history(archive, about, manifest["segments"], path.name)
            traffic = replace(traffic, history=history, mode=history.first_mode)
        zoneinfo.ZoneInfo(manifest["timezone"])
        view = json.loads(archive.read(_VIEW)) if _VIEW in archive.namelist() else {}
        name, zone = str(manifest["name"]), manifest["timezone"]
        return name, streets, traffic, zone, SavedView.from_json(view)


def read_summary(path: Path) -> tuple[str, int, int, bool]:
    """Return a town's name, its segments, those measured, and whether its traffic is simulated."""
    with _opened(path) as (_, manifest):
        traffic = manifest["traffic"] or {"measured": 0, "simulated": False}
        counts = int(manifest["segments"]), int(traffic["measured"])
        return str(manifest["name"]), *counts, bool(traffic["simulated"])


def is_town_file(path: Path) -> bool:
    """Tell whether a file is meant as a town, by its name or by how it starts."""
    return path.suffix.lower() == SUFFIX or _has_mark(path)


def _has_mark(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            head = file.read(64)
    except (OSError, ValueError):
        return False
    return head.startswith(b"PK") and (_MARK + FORMAT).encode() in head


def _manifest(name: str, streets: Streets, traffic: Traffic | None, timezone: str) -> Any:
    return {
        "format": FORMAT,
        "version": VERSION,
        "name": name,
        "timezone": timezone,
        "segments": len(streets.segments),
        "streets": {
            "source": streets.source,
            "credit": streets.credit,
            "notes": [storing.to_json(note) for note in streets.notes],
            "joined": streets.joined,
            "warnings": [storing.to_json(warning) for warning in streets.warnings],
            "left_out": dict(streets.left_out),
            "id_column": streets.id_column,
        },
        "traffic": traffic
        and {
            "measured": int(traffic.directions["position"].nunique()),
            "simulated": bool(traffic.simulated),
            "quantity": traffic.quantity,
            "step_minutes": int(traffic.step_minutes),
            "arrays": {
                part: values.shape[1]
                for part in _ARRAYS
                if (values := getattr(traffic, part)) is not None
            },
            "report": traffic.report.to_json(),
            "history": traffic.history and history_manifest(traffic.history),
        },
    }


def _write_array(out: IO[bytes], values: Matrix) -> None:
    kind = pa.list_(pa.field("element", pa.from_numpy_dtype(values.dtype), nullable=False))
    schema = pa.schema([pa.field("values", kind, nullable=False)])
    options = {"use_dictionary": False, "use_byte_stream_split": True, "write_statistics": False}
    with pq.ParquetWriter(out, schema, compression="zstd", **options) as writer:
        for start in progress.track(range(0, len(values), _ROWS_AT_ONCE), tr("Saving the town")):
            block = values[start : start + _ROWS_AT_ONCE]
            offsets = np.arange(len(block) + 1, dtype=np.int32) * block.shape[1]
            rows = pa.ListArray.from_arrays(offsets, block.ravel(), type=kind)
            writer.write_table(pa.table([rows], schema=schema))


@contextmanager
def _opened(path: Path) -> Iterator[tuple[zipfile.ZipFile, Any]]:
    """Yield the archive and its manifest. Whatever goes wrong meanwhile is damage."""
    try:
        with _archive(path) as archive:
            yield archive, _checked_manifest(archive, path)
    except InputError:
        raise
    except (*DAMAGE, *_NONSENSE, shapely.errors.ShapelyError) as error:
        raise InputError.tr(
            "{file}: this town file is damaged ({cause}). Use another copy, or build it again.",
            file=path.name,
            cause=str(error)[:200],
        ) from error


def _archive(path: Path) -> zipfile.ZipFile:
    size = len(existing(path).head())
    try:
        return zipfile.ZipFile(path)
    except zipfile.BadZipFile as error:
        if not _has_mark(path) and not (size < 64 and path.read_bytes().startswith(b"PK")):
            raise _foreign(path) from error
        raise InputError.tr(
            "{file}: this town file is cut off, as by a download or a copy that stopped. "
            "Copy it again, or build it again.",
            file=path.name,
        ) from error


def _checked_manifest(archive: zipfile.ZipFile, path: Path) -> Any:
    if _MARK not in archive.namelist():
        raise _foreign(path)
    _require(archive.getinfo(_MANIFEST).file_size < 2**28, _MANIFEST)
    manifest = json.loads(archive.read(_MANIFEST))
    if manifest["format"] != FORMAT:
        raise _foreign(path)
    if manifest["version"] > VERSION:
        raise InputError.tr(
            "{file}: it was saved by a newer version of roadpart (format {found}; this one "
            "reads up to {known}). Upgrade roadpart to open it.",
            file=path.name,
            found=manifest["version"],
            known=VERSION,
        )
    return manifest


def _foreign(path: Path) -> InputError:
    return InputError.tr(
        "{file}: it is not a roadpart town file. To make a town from streets and traffic, use "
        "the Data page or roadpart build.",
        file=path.name,
    )


def _read_streets(archive: zipfile.ZipFile, manifest: Any) -> Streets:
    # The geometry is decoded here, so that the file has no say in the coordinate system.
    table = _part(archive, "segments").read().replace_schema_metadata().to_pandas()
    lines = shapely.from_wkb(table.pop("geometry").to_numpy())
    segments = gpd.GeoDataFrame(table, geometry=lines, crs=WGS84)
    _require(len(segments) == manifest["segments"] and set(COLUMNS) <= set(segments), "segments")
    _require(_are_below(segments[["u", "v"]], 2**31), "junctions")
    _require((segments["length_m"] > 0).all() and segments["segment"].is_unique, "segments")
    is_line = shapely.get_type_id(lines) == shapely.GeometryType.LINESTRING
    on_earth = (np.abs(shapely.bounds(lines)) <= (180, 90, 180, 90)).all()
    _require(is_line.all() and on_earth, "geometry")
    keys = _positions(archive, "keys", len(segments), {"column", "key", "start", "end"})
    about = manifest["streets"]
    notes = tuple(map(storing.from_json, about["notes"]))
    # In a file with no "joined" entry, only the note shows it.
    joined = about.get("joined", StreetNote.LINES_JOINED in map(code_of, notes))
    return Streets(
        segments,
        keys,
        source=str(about["source"]),
        credit=str(about["credit"]),
        notes=notes,
        joined=bool(joined),
        warnings=tuple(map(storing.from_json, about.get("warnings", ()))),
        left_out={str(why): int(n) for why, n in about.get("left_out", {}).items()},
        id_column=str(about.get("id_column", "")),
    )


def _read_traffic(archive: zipfile.ZipFile, manifest: Any) -> Traffic:
    about = manifest["traffic"]
    directions = _positions(archive, "directions", manifest["segments"], {"source_id"})
    _require(not directions.duplicated(["position", "direction"]).any(), "directions")
    slots, step = about["arrays"]["curves"], about["step_minutes"]
    _require(slots * step in {0, DAY_MINUTES, WEEK_MINUTES} and isinstance(step, int), "curves")
    _require(about["quantity"] in {"flow", "speed"}, "quantity")
    widths = dict(zip(_ARRAYS, (slots, BINS, slots, BINS, slots, 1), strict=True))
    arrays = {
        part: _read_array(archive, part, len(directions), widths[part])
        for part in _ARRAYS
        if part in about["arrays"]
    }
    report = Report.from_json(about["report"])
    stated = directions.pop("of_vehicles").to_numpy(bool) if "of_vehicles" in directions else None
    return Traffic(
        directions=directions,
        curves=arrays["curves"],
        step_minutes=step,
        quantity=about["quantity"],
        histograms=arrays["histograms"],
        curve_swing=arrays.get("curve_swing"),
        histogram_swing=arrays.get("histogram_swing"),
        simulated=bool(about["simulated"]),
        report=report,
        of_vehicles=_shows_vehicles(report) if stated is None else stated,
        curve_seasons=arrays.get("curve_seasons"),
        speed_seasons=arrays.get("speed_seasons"),
    )


def _shows_vehicles(report: Report) -> bool:
    """Tell from the report of a file with no `of_vehicles` column what its histograms are of."""
    said = [getattr(text, "template", text) for text in (report.kind, *report.notes)]
    return any(mark in text for text in said for mark in _OF_VEHICLES)


def _part(archive: zipfile.ZipFile, part: str) -> pq.ParquetFile:
    file = pq.ParquetFile(pa.BufferReader(archive.read(f"{part}.parquet")))
    groups = map(file.metadata.row_group, range(file.num_row_groups))
    size = sum(max(group.total_byte_size, 64 * group.num_rows) for group in groups)
    check_unpacked_size(Path(archive.filename or part).name, size)
    return file


def _positions(archive: zipfile.ZipFile, part: str, size: int, others: set[str]) -> pd.DataFrame:
    table = _part(archive, part).read().to_pandas()
    valid = _are_below(table["position"], size) and _are_below(table["direction"], 2)
    _require(valid and others <= set(table), part)
    return table


def _read_array(archive: zipfile.ZipFile, part: str, rows: int, width: int) -> Matrix:
    file = _part(archive, part)
    kind = np.dtype(file.schema_arrow.field("values").type.value_type.to_pandas_dtype())
    _require(file.metadata.num_rows == rows and kind.kind == "f", part)
    values, done = np.empty((rows, width), kind), 0
    for batch in file.iter_batches(_ROWS_AT_ONCE):
        block = batch["values"].flatten().to_numpy().reshape(len(batch), width)
        values[done : done + len(block)] = block
        done += len(block)
        progress.report(tr("Opening the town"), done / rows)
    _require(done == rows, part)
    return values


def _are_below(numbers: Any, limit: int) -> bool:
    values = numbers.to_numpy()
    return bool(values.dtype.kind in "iu" and ((values >= 0) & (values < limit)).all())


def _require(holds: Any, part: str) -> None:
    if not holds:
        raise ValueError(part)
