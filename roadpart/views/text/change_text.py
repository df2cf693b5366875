"""Words for what changed. They say what happened, and never why."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.language import say, tr, trn
from roadpart.analysis.change.comparison import Change
from roadpart.analysis.change.scheme import BOUNDARY_M
from roadpart.analysis.change.speed_shift import SpeedShift
from roadpart.analysis.summary.barycenters import HEADINGS
from roadpart.streets.geometry import compass_point
from roadpart.traffic.model import BIN_KMH
from roadpart.views.text.descriptions import cluster_names, street_name
from roadpart.views.text.quantities import direction_text, volume_text
from roadpart.views.text.readings import MODE_LABELS, mode_of, spans_text

VIEW_LABELS = {"volume": tr("Traffic"), "speed": tr("Speed"), "kind": tr("Kind of street")}
PART_LABELS = {
    "inside": tr("Inside the scheme"),
    "boundary": tr("Boundary roads"),
    "rest": tr("The rest of town"),
}
NOT_WHY = tr("This shows what changed, not why.")
_STEADY = {"volume": 0.005, "speed": 0.05}  # A smaller trend would be written as 0.


@dataclass(frozen=True)
class ChangeLine:
    """A direction or a part of town, in words. `sign` is 0 unless it stands out."""

    name: str
    figures: str
    effect: str
    interval: str
    sign: int
    position: int | None = None


def periods_text(change: Change) -> str:
    """Name the mode and the two periods."""
    return tr(
        "{mode} · {before} against {after}",
        mode=MODE_LABELS[mode_of(change.town)],
        before=spans_text(change.question.before),
        after=spans_text(change.question.after),
    )


def headline(change: Change, view: str) -> str:
    """Say what the whole town did, and then what stands out from that."""
    if view == "kind":
        return _kinds_headline(change)
    rows = change.answer.rows
    judged = rows[rows[f"{view}_effect"].notna()]
    if judged.empty:
        return tr("There are too few streets to tell a change from the town's trend.")
    trend = _trend_text(change, view)
    parts = (row for _, row in change.answer.parts.iterrows() if np.isfinite(row[f"{view}_effect"]))
    if found := [_part_text(row, view) for row in parts]:
        both = tr("{first} and {second}", first=found[0], second=found[-1])
        return f"{trend} " + tr(
            "Against that, there is {what}.", what=both if found[1:] else found[0]
        )
    effects = judged[f"{view}_effect"][judged[f"{view}_changed"]]
    if effects.empty:
        return f"{trend} " + tr("No street stands out from that.")
    counts = {"n": len(effects), "total": len(judged)}
    counts |= {"down": int((effects < 0).sum()), "up": int((effects > 0).sum())}
    return f"{trend} " + trn(
        "{n:,} of {total:,} directions stands out from that: {down:,} down and {up:,} up.",
        "{n:,} of {total:,} directions stand out from that: {down:,} down and {up:,} up.",
        **counts,
    )


def method_lines(change: Change) -> list[str]:
    """Say how the figures were made, and what is missing."""
    by_kind = any(found.by_kind for found in change.answer.effects.values())
    lines = [
        tr(
            "Each direction is compared on the hours of the week that it has in both periods, "
            "without public holidays or faulty hours."
        ),
        tr(
            "The trend is the median of other streets. Where it fits better, it is that of the "
            "street's own cluster, as it does here."
        )
        if by_kind
        else tr("The trend is the median of the other streets."),
        tr(
            "The 95% intervals allow for the usual drift of streets, so about one direction in "
            "twenty stands out by chance."
        ),
    ]
    if change.question.scheme:
        lines.append(
            tr(
                "Boundary roads run along the outline or within {n} m outside it. Only the rest of "
                "town makes the trend. Its mean can differ from the trend, which is a median.",
                n=BOUNDARY_M,
            )
        )
    return [*map(say, change.answer.notes), *lines, say(NOT_WHY)]


def largest_changes(
    change: Change, measure: str, count: int, *, stand_out: bool = True
) -> list[ChangeLine]:
    """List what stands out, or what does not, by vehicles or km/h. Each street comes once."""
    rows = change.answer.rows.dropna(subset=f"{measure}_before")
    rows = rows[rows[f"{measure}_changed"] == stand_out]
    size = rows[f"{measure}_effect"].fillna(rows[f"{measure}_change"])
    size *= rows["volume_before"] if measure == "volume" else 1
    lines: dict[tuple[str, int], ChangeLine] = {}
    for index in size.abs().sort_values(ascending=False, kind="stable").index:
        line = _direction_line(change, rows.loc[index], measure)
        lines.setdefault((line.name, line.sign), line)
        if len(lines) == count:
            break
    return list(lines.values())


def street_change_lines(change: Change, measure: str, position: int) -> list[ChangeLine]:
    """Return a segment's directions."""
    rows = change.answer.rows
    rows = rows[(rows["position"] == position) & rows[f"{measure}_before"].notna()]
    return [_direction_line(change, row, measure) for _, row in rows.iterrows()]


def part_lines(change: Change, measure: str) -> list[ChangeLine]:
    """Return the scheme's three parts, or nothing if there is no scheme."""
    lines = []
    for _, row in change.answer.parts.iterrows():
        name = say(PART_LABELS[row["part"]])
        if np.isnan(row[f"{measure}_before"]):
            lines.append(ChangeLine(name, tr("Not measured in both periods"), "", "", 0))
            continue
        count = trn("Mean of {n:,} direction", "Mean of {n:,} directions", n=row["directions"])
        figures = tr("{name}: {text}", name=count, text=_figures(change, row, measure))
        lines.append(ChangeLine(name, figures, *_judgement(row, measure)))
    return lines


def kind_lines(change: Change) -> list[ChangeLine]:
    """List the streets that became another kind, each name and move once."""
    names, lines = cluster_names(change.earlier), {}
    for position in change.changed_kind.tolist():
        first, second = change.earlier.numbers[position], change.answer.later_numbers[position]
        move = f"{first} · {names[first]} → {second} · {names[second]}"
        name = say(street_name(change.town, position))
        lines[name, move] = ChangeLine(name, move, "", "", 0, position)
    return sorted(lines.values(), key=lambda line: line.name)


def shift_text(shift: SpeedShift) -> str:
    """Say how many slowed or sped up, and by how much."""
    (slower, less), (faster, more) = shift.moved(-1), shift.moved(1)
    if max(slower, faster) < 0.05:
        return tr("The speeds hardly changed.")
    values = {"share": max(slower, faster), "kmh": less if slower > faster else more}
    said = (
        tr("{share:.0%} of the traffic is slower, by {kmh:.0f} km/h on average.", **values)
        if slower > faster
        else tr("{share:.0%} of the traffic is faster, by {kmh:.0f} km/h on average.", **values)
    )
    bands = (
        tr("These are mean speeds, in bands of {n} km/h.", n=BIN_KMH)
        if shift.of_means
        else tr("Speeds are in bands of {n} km/h.", n=BIN_KMH)
    )
    return f"{said} {bands}"


def signed(value: float, measure: str) -> str:
    """Write a change with its sign.

    Examples
    --------
    >>> signed(0.35, "volume"), signed(1.26, "speed"), signed(-0.001, "volume")
    ('+35%', '+1.3 km/h', '0%')
    """
    sign = "" if abs(value) < _STEADY[measure] else "−" if value < 0 else "+"
    return sign + _amount(value, measure)


def _amount(value: float, measure: str) -> str:
    size = abs(value)
    return tr("{share:.0%}", share=size) if measure == "volume" else tr("{n:.1f} km/h", n=size)


def _part_text(row: pd.Series, measure: str) -> str:
    where = tr("inside the scheme") if row["part"] == "inside" else tr("on the boundary roads")
    effect = row[f"{measure}_effect"]
    if not row[f"{measure}_changed"]:
        return tr("no clear change {where}", where=where)
    values = {"amount": _amount(effect, measure), "where": where}
    if effect < 0:
        return tr("a fall of {amount} {where}", **values)
    return tr("a rise of {amount} {where}", **values)


def _trend_text(change: Change, measure: str) -> str:
    trend = change.answer.effects[measure].trend
    trend = float(np.expm1(trend)) if measure == "volume" else trend
    where = tr("Away from the scheme") if change.question.scheme else tr("Across the town")
    values: dict[str, Any] = {"where": where, "n": abs(trend)}
    way = 0 if abs(trend) < _STEADY[measure] else int(np.sign(trend))
    return {
        ("volume", -1): tr("{where}, traffic fell by {n:.0%}.", **values),
        ("volume", 0): tr("{where}, traffic held steady.", **values),
        ("volume", 1): tr("{where}, traffic rose by {n:.0%}.", **values),
        ("speed", -1): tr("{where}, speeds fell by {n:.1f} km/h.", **values),
        ("speed", 0): tr("{where}, speeds held steady.", **values),
        ("speed", 1): tr("{where}, speeds rose by {n:.1f} km/h.", **values),
    }[measure, way]


def _kinds_headline(change: Change) -> str:
    placed = int(np.count_nonzero(change.answer.later_numbers))
    if not placed:
        return tr("Too few streets have a whole week in both periods to tell their kinds.")
    return trn(
        "{n:,} of {total:,} segments became another kind of street.",
        "{n:,} of {total:,} segments became another kind of street.",
        n=len(change.changed_kind),
        total=placed,
    )


def _direction_line(change: Change, row: pd.Series, measure: str) -> ChangeLine:
    position = int(row["position"])
    line = change.town.streets.segments.geometry.iloc[position]
    heading = direction_text(HEADINGS[compass_point(line, backward=bool(row["direction"]))])
    figures = tr("{name}: {text}", name=heading, text=_figures(change, row, measure))
    name = say(street_name(change.town, position))
    return ChangeLine(name, figures, *_judgement(row, measure), position)


def _figures(change: Change, row: pd.Series, measure: str) -> str:
    before, after = row[f"{measure}_before"], row[f"{measure}_after"]
    if measure == "speed":
        text = tr("{before:.0f} → {after:.0f} km/h", before=before, after=after)
    else:
        later = volume_text(after, round(row["hours"]), mode_of(change.town))
        text = tr("{before:,.0f} → {after}", before=before, after=later)
    plain = row[f"{measure}_change"]
    return text if np.isnan(plain) else f"{text} ({signed(plain, measure)})"


def _judgement(row: pd.Series, measure: str) -> tuple[str, str, int]:
    if np.isnan(effect := row[f"{measure}_effect"]):
        return "", "", 0
    low, high = (signed(row[f"{measure}_{end}"], measure) for end in ("low", "high"))
    interval = tr("{low} to {high}", low=low, high=high)
    return signed(effect, measure), interval, int(np.sign(effect) * row[f"{measure}_changed"])
