"""A town's history, as entries of its file. Opening the town only notes where they lie."""

import os
import shutil
import struct
import tempfile
import zipfile
from datetime import date
from pathlib import Path
from typing import IO, Any

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart.traffic.history.model import History, ModeHistory
from roadpart.traffic.history.stored import OpenFile, StoredTable
from roadpart.traffic.model import DAY_MINUTES, MODES, WEEK_MINUTES
from roadpart.traffic.typical_week import Slots

_LOCATIONS = "history/locations.parquet"
_PARTS = ("readings", "feeds", "days")
_HOURS = "history/{mode}/faulty_hours.parquet"
_ENDS = ("first_day", "last_day")
_HEADER = struct.Struct("<26xHH")  # a zip entry's, which ends in the lengths of two more fields


def history_manifest(history: History) -> Any:
    """Return what the manifest says of a history."""
    return {
        "step_minutes": int(history.slots.step_minutes),
        "period_minutes": int(history.slots.period_minutes),
        "dated": bool(history.slots.dated),
        "speeds_only": history.speeds_only,
        "first_day": history.first_day,
        "last_day": history.last_day,
        "digest": history.digest,
        "modes": {
            mode: {
                "quantity": part.quantity,
                "faulty_days": part.faulty_days,
                "faulty_hours": part.stored_hours is not None,
                "suspects": list(part.suspects),
            }
            for mode, part in history.modes.items()
        },
    }


def write_history(archive: zipfile.ZipFile, history: History) -> None:
    """Copy the history's tables into the archive."""
    tables = {_LOCATIONS: history.locations} if history.locations else {}
    for mode, part in history.modes.items():
        own = part.readings, part.stored_feeds, part.stored_days
        tables |= dict(zip(_names(mode), own, strict=True))
        if part.stored_hours:
            tables[_HOURS.format(mode=mode)] = part.stored_hours
    for name, table in tables.items():
        with archive.open(zipfile.ZipInfo(name), "w", force_zip64=True) as out:
            for block in table.blocks():
                progress.report(tr("Saving the town"))
                out.write(block)


def open_history(archive: zipfile.ZipFile, about: Any, segments: int, name: str) -> History:
    """Return the history that the manifest describes. A `ValueError` means damage."""
    slots = Slots(int(about["step_minutes"]), int(about["period_minutes"]), bool(about["dated"]))
    is_whole = slots.step_minutes > 0 and not DAY_MINUTES % slots.step_minutes
    is_whole &= slots.period_minutes in {0, DAY_MINUTES, WEEK_MINUTES}
    if not (is_whole and about["modes"] and set(about["modes"]) <= set(MODES)):
        raise ValueError("history")
    ends = [str(date.fromisoformat(about[end])) if slots.dated else "" for end in _ENDS]
    file = _own_handle(archive, name)
    modes = {}
    for mode, part in about["modes"].items():
        readings, feeds, days = (_table(archive, entry, file) for entry in _names(mode))
        quantity: Any = {"flow": "flow", "speed": "speed"}[part["quantity"]]
        faulty = int(part["faulty_days"])
        hours = (
            _table(archive, _HOURS.format(mode=mode), file) if part.get("faulty_hours") else None
        )
        suspects = tuple(map(int, part.get("suspects", ())))
        modes[mode] = ModeHistory(
            quantity, slots.step_minutes, readings, feeds, days, faulty, segments, hours, suspects
        )
    locations = _table(archive, _LOCATIONS, file) if _LOCATIONS in archive.namelist() else None
    digest, speeds_only = str(about["digest"]), bool(about["speeds_only"])
    return History(slots, modes, ends[0], ends[1], digest, locations, speeds_only)


def _names(mode: str) -> list[str]:
    return [f"history/{mode}/{part}.parquet" for part in _PARTS]


def _own_handle(archive: zipfile.ZipFile, name: str) -> OpenFile:
    assert archive.fp is not None
    if os.name != "nt":
        return OpenFile(Path(archive.filename or "").open("rb", 0), name, may_change=True)
    # Windows neither deletes nor replaces a file that is open.
    archive.fp.seek(0)
    return OpenFile(_copy(archive.fp), name)


def _table(archive: zipfile.ZipFile, name: str, file: OpenFile) -> StoredTable:
    entry = archive.getinfo(name)
    if entry.compress_type != zipfile.ZIP_STORED:  # Another program has packed it again.
        with archive.open(entry) as packed:
            return StoredTable(OpenFile(_copy(packed), file.name), 0, entry.file_size)
    header = file.read(entry.header_offset, _HEADER.size).ljust(_HEADER.size)
    start = entry.header_offset + _HEADER.size + sum(_HEADER.unpack(header))
    return StoredTable(file, start, entry.file_size, entry.CRC)


def _copy(source: IO[bytes]) -> IO[bytes]:
    copy = tempfile.TemporaryFile(prefix="roadpart-")  # noqa: SIM115  (an OpenFile closes it)
    shutil.copyfileobj(source, copy)
    return copy
