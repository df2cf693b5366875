"""The look that every plot shares."""

from collections.abc import Sequence
from typing import Any

from babel import numbers

from roadpart._support.language import current_language
from roadpart.views import palette

Spec = dict[str, Any]  # a trace, an axis or a layout, in the terms of plotly's own schema
Figure = Spec


def figure(traces: Sequence[Spec], layout: Spec, stamp: str = "") -> Figure:
    """Return a plotly figure on white paper, with the stamp of simulated traffic if given."""
    language = current_language()
    common = {
        "template": {"layout": {}},
        "paper_bgcolor": "#fff",
        "plot_bgcolor": "#fff",
        "font": {
            "color": palette.INK,
            "size": 12,
            "family": "-apple-system, Segoe UI, Roboto, Arial, sans-serif",
        },
        "margin": {"l": 56, "r": 12, "t": 24, "b": 30},
        "legend": {"orientation": "h", "yref": "container", "y": 0, "x": 0, "font": {"size": 11}},
        "hoverlabel": {"namelength": -1},
        "separators": numbers.get_decimal_symbol(language) + numbers.get_group_symbol(language),
        "dragmode": False,
    }
    notes = list(layout.get("annotations", []))
    if stamp:
        look = {
            "x": 1,
            "xanchor": "right",
            "bgcolor": "#fff1cc",
            "font": {"size": 11, "color": "#5c4300"},
        }
        notes.append(label(stamp, 1) | look)
    return {"data": list(traces), "layout": common | layout | {"annotations": notes}}


def axis(title: str | None = None, **look: Any) -> Spec:
    """Return a quiet axis."""
    quiet: Spec = {
        "gridcolor": palette.RULE,
        "zerolinecolor": palette.RULE,
        "color": palette.SOFT_INK,
    }
    if title:
        quiet |= {"title": {"text": title, "font": {"size": 12}, "standoff": 6}, "automargin": True}
    return quiet | {"fixedrange": True} | look


def label(text: str, above: float) -> Spec:
    """Return a line of text at the left edge, above a height from 0 to 1."""
    place = {"xref": "paper", "yref": "paper", "x": 0, "y": above}
    return place | {
        "text": text,
        "xanchor": "left",
        "yanchor": "bottom",
        "showarrow": False,
        "borderpad": 0,
    }
