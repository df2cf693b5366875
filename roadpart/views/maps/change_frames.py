"""Frames of what changed: less and more on a diverging scale, or the streets of another kind."""

import numpy as np

from roadpart._support.arrays import Labels
from roadpart._support.language import tr, trn
from roadpart.analysis.change.comparison import Change
from roadpart.views import palette
from roadpart.views.maps.frames import FADED_FLAG, Frame, frame, groups_frame, strays, with_panels
from roadpart.views.maps.scripts import byte_text
from roadpart.views.plots.outlines import before_and_after
from roadpart.views.text.change_text import signed

# A higher number is drawn on top, and speaks for a segment whose directions differ.
PALE, MORE, LESS, MUCH_MORE, MUCH_LESS = range(1, 6)
GRADE_COLOURS = dict(zip((MUCH_LESS, LESS, PALE, MORE, MUCH_MORE), palette.DIVERGING, strict=True))
_MUCH = {"volume": 0.25, "speed": 10}


def change_frame(change: Change, view: str) -> Frame:
    """Return the frame of one of `Change.views`."""
    shown = _kinds_frame(change) if view == "kind" else _measure_frame(change, view)
    if scheme := change.question.scheme:
        shown["strays"] = strays([(scheme.shape.boundary, tr("The scheme"))])
    return shown


def grades(change: Change, measure: str) -> Labels:
    """Return segments by 2: each direction's key in `GRADE_COLOURS`, or 0."""
    rows = change.answer.rows.dropna(subset=f"{measure}_before")
    effect, changed = rows[f"{measure}_effect"], rows[f"{measure}_changed"]
    grade = np.where(changed, MORE + (effect < 0) + 2 * (effect.abs() >= _MUCH[measure]), PALE)
    found = np.zeros((len(change.earlier.numbers), 2), np.int64)
    found[rows["position"], rows["direction"]] = grade
    return found


def grade_labels(change: Change, measure: str) -> dict[int, str]:
    """Say what each grade stands for, from the least to the most."""
    if change.answer.rows[f"{measure}_effect"].isna().all():
        return {PALE: tr("Measured in both periods")}
    less, more = (tr("Less"), tr("More")) if measure == "volume" else (tr("Slower"), tr("Faster"))
    least, most = (
        tr("{what}, by over {share:.0%}", what=what, share=_MUCH[measure])
        if measure == "volume"
        else tr("{what}, by over {n} km/h", what=what, n=_MUCH[measure])
        for what in (less, more)
    )
    return dict(zip(GRADE_COLOURS, (least, less, tr("No clear change"), more, most), strict=True))


def _measure_frame(change: Change, measure: str) -> Frame:
    each_way, labels = grades(change, measure), grade_labels(change, measure)
    shown = groups_frame(change.town, each_way.max(axis=1), labels)
    entries = {entry["number"]: entry | {"size": ""} for entry in shown["clusters"]}
    for number, entry in entries.items():
        entry["colour"] = entry["ink"] = GRADE_COLOURS[number]
        entry["extra"] = 0 if number == PALE else 3 if number > LESS else 1.5
    rows = change.answer.rows.dropna(subset=f"{measure}_effect")
    effects = rows[f"{measure}_effect"].map(lambda effect: signed(effect, measure))
    tips: dict[int, str] = {
        int(position): tr("Against the trend: {changes}", changes=", ".join(own))
        for position, own in effects.groupby(rows["position"])
    }
    return shown | {
        "clusters": [entries[number] for number in labels],
        "rest": None,
        "sides": [byte_text(side) for side in each_way.T],
        "tips": tips,
        "plain": True,
    }


def _kinds_frame(change: Change) -> Frame:
    earlier, later, moved = change.earlier.numbers, change.answer.later_numbers, change.changed_kind
    flags = np.full(len(later), FADED_FLAG)
    flags[moved] = 0
    shown = frame(change.earlier)
    for entry in shown["clusters"]:
        number = entry["number"]
        if entry["anchor"] in moved:
            entry["anchor"] = int(np.argmax(later == number))
        entry["size"] = tr(
            "{count} · {joined:,} joined, {left:,} left",
            count=trn("{n:,} segment", "{n:,} segments", n=int((earlier == number).sum())),
            joined=int((later[moved] == number).sum()),
            left=int((earlier[moved] == number).sum()),
        )
    key = tr("Grey: before. Line: after. On the map, strong colours are streets that joined.")
    return with_panels(shown, before_and_after(change.earlier, change.later), key) | {
        "numbers": byte_text(np.where(later > 0, later, earlier)),
        "flags": byte_text(flags),
    }
