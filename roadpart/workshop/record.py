"""The room's names and notes, on their way to the report and to a spreadsheet."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from roadpart._support.language import tr, trn
from roadpart.town import Town
from roadpart.views import exports
from roadpart.views.exports.csv_file import write_csv
from roadpart.views.text.provenance import describe
from roadpart.views.text.settings_text import to_text
from roadpart.workshop import store
from roadpart.workshop.store import Remark

COLUMNS = ["kind", "text", "cluster", "segment", "street", "adopted", "hidden", "made", "town_name"]


def proposals(remarks: Iterable[Remark]) -> list[list[Remark]]:
    """Gather the visible names that are the same but for case, in the order that they came."""
    alike: dict[object, list[Remark]] = {}
    for name in remarks:
        if name.kind == "name" and not name.hidden:
            alike.setdefault(
                (name.town, name.settings, name.cluster, name.text.casefold()), []
            ).append(name)
    return list(alike.values())


def remarks(town: Town) -> list[exports.ReportedRemark]:
    """Return what the room said of a town, for the report. What the host hid is left out."""
    kept = store.remarks(town)
    names = sorted(proposals(kept), key=lambda same: (same[0].cluster, -len(same)))
    notes = [note for note in kept if note.kind == "note" and not note.hidden]
    return [*map(_reported_name, names), *map(_reported_note, notes)]


def write_remarks(town: Town, path: Path) -> None:
    """Write all of a town's names and notes as CSV, the hidden ones marked as such."""
    kept = store.remarks(town)
    table = pd.DataFrame(map(vars, kept), columns=COLUMNS).astype({"cluster": "Int64"})
    table["made"] = [remark.made.isoformat() for remark in kept]
    table["settings"] = [
        "&".join(f"{name}={value}" for name, value in to_text(remark.settings).items())
        for remark in kept
    ]
    write_csv(table, path)


def _reported_name(same: list[Remark]) -> exports.ReportedRemark:
    first = same[0]
    text = first.text
    if len(same) > 1:
        text = trn("{name} ({n} vote)", "{name} ({n} votes)", name=text, n=len(same))
    kind = tr("Names adopted") if any(name.adopted for name in same) else tr("Names proposed")
    return exports.ReportedRemark(
        kind, tr("Cluster {n}", n=first.cluster), text, describe(first.settings)
    )


def _reported_note(note: Remark) -> exports.ReportedRemark:
    street = note.street or tr("Unnamed street (segment {segment})", segment=note.segment)
    return exports.ReportedRemark(
        tr("Notes on streets"), street, note.text, describe(note.settings)
    )
