"""What changed, as one HTML file that needs no server and no internet, and prints."""

from pathlib import Path

import numpy as np

from roadpart._support.language import say, tr
from roadpart.analysis.change.comparison import Change
from roadpart.analysis.change.speed_shift import speed_shift
from roadpart.views.exports.change.change_picture import map_parts
from roadpart.views.exports.change.change_tables import ChangeExport
from roadpart.views.exports.html_report import write_page
from roadpart.views.exports.picture import map_alone
from roadpart.views.maps.change_frames import change_frame
from roadpart.views.maps.street_lines import street_lines
from roadpart.views.text import change_text
from roadpart.views.text.labels import map_words
from roadpart.views.text.provenance import provenance, town_stamp

_LISTED = 15


def write_report(export: ChangeExport, path: Path) -> None:
    """Write the report, in the current language."""
    change, town = export.change, export.change.town
    frames = {view: change_frame(change, view) for view in change.views}
    first = export.view if export.view in frames else export.measure
    live = {"geometry": street_lines(town), "frames": frames, "first": first}
    live["options"] = {"words": map_words(), "wheel": False}
    write_page(
        "change/change.html",
        path,
        town,
        map_alone(*map_parts(export)),
        live,
        words=_words(export),
        views={view: say(change_text.VIEW_LABELS[view]) for view in frames},
        headlines={view: change_text.headline(change, view) for view in frames},
        lists={view: _lists(change, view) for view in frames},
        kinds=frames.get("kind"),
        shifts=_shifts(change),
        method=change_text.method_lines(change),
        sources=provenance(town.whole),
        command=export.command(".html"),
    )


def _lists(change: Change, view: str) -> dict[str, list[change_text.ChangeLine]]:
    if view == "kind":
        return {tr("Streets that became another kind"): change_text.kind_lines(change)}
    return {
        tr("The scheme"): change_text.part_lines(change, view),
        tr("The largest changes"): change_text.largest_changes(change, view, _LISTED),
    }


def _shifts(change: Change) -> dict[int, str]:
    shifts = {
        number: speed_shift(
            change.town, change.later, np.flatnonzero(change.earlier.numbers == number)
        )
        for number in change.earlier.medoids
    }
    return {number: change_text.shift_text(shift) for number, shift in shifts.items() if shift}


def _words(export: ChangeExport) -> dict[str, str]:
    town = export.change.town
    return {
        "title": tr("{town}: what changed", town=town.name),
        "periods": change_text.periods_text(export.change),
        "stamp": town_stamp(town),
        "print": tr("Print"),
        "map": tr("Map"),
        "picture": tr("Map of the streets. Blue is less than the trend, and orange more."),
        "effect": tr("Against the trend"),
        "interval": tr("95% interval"),
        "figures": tr("Before → after"),
        "street": tr("Where"),
        "clusters": tr("The clusters"),
        "key": tr("Grey: before. Line: after."),
        "method": tr("How it was worked out"),
        "data": tr("The data"),
        "again": tr("This command makes the report again:"),
        "made": export.about[0],
        "credit": town.credit,
    }
