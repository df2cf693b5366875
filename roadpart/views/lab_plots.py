"""A synthetic graph in the colours of its groups, and the score against alpha."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from roadpart.arrays import Indices, Labels, Matrix
from roadpart.language import tr
from roadpart.views import palette
from roadpart.views.figure import Figure, axis, figure


def graph_plot(places: Matrix, links: Indices, groups: Labels, labels: Labels) -> Figure:
    """Return the graph coloured by `labels`, with a cross where one differs from its group."""
    places = places.round(3)
    x, y = ([at for ends in side[links].tolist() for at in (*ends, None)] for side in places.T)
    lines = {"mode": "lines", "line": {"color": palette.NO_DATA, "width": 0.7}}
    traces: list[dict[str, Any]] = [
        {"type": "scatter", "x": x, "y": y, "hoverinfo": "skip", "showlegend": False} | lines
    ]
    for label in np.unique(labels).tolist():
        members = np.flatnonzero(labels == label)
        right = groups[members] == label
        traces.append(
            {
                "type": "scatter",
                "mode": "markers",
                "name": str(label + 1),
                # The legend takes its symbol from the first node, so the right ones lead.
                **_nodes(places, groups, np.concatenate([members[right], members[~right]]), label),
            }
        )
    hidden = {"visible": False, "fixedrange": True}
    layout = {
        "xaxis": hidden,
        "yaxis": hidden | {"scaleanchor": "x"},
        "margin": {"l": 4, "r": 4, "t": 24, "b": 30},
    }
    return figure(traces, layout, tr("Simulated graph"))


def score_plot(alphas: Sequence[float], scores: Sequence[float], alpha: float) -> Figure:
    """Return the score against alpha, with the chosen alpha marked."""
    sizes = [15 if step == alpha else 5 for step in alphas]
    trace = {
        "type": "scatter",
        "mode": "lines+markers",
        "x": list(alphas),
        "y": list(scores),
        "line": {"color": palette.INK},
        "marker": {"size": sizes, "opacity": 1},
        "hovertemplate": "%{x}: %{y:.2f}<extra></extra>",
    }
    ticks = [tr("Attributes only"), tr("{n:.2f}", n=0.5), tr("Network only")]
    layout = {
        "xaxis": axis(tickvals=[0, 0.5, 1], ticktext=ticks, zeroline=False, range=[-0.1, 1.15]),
        "yaxis": axis(title=tr("Score (ARI)"), range=[-0.05, 1.05]),
    }
    return figure([trace], layout)


def _nodes(places: Matrix, groups: Labels, members: Indices, label: int) -> dict[str, Any]:
    planted = groups[members].tolist()
    return {
        "x": places[members, 0].tolist(),
        "y": places[members, 1].tolist(),
        "text": [tr("Planted in group {n}", n=group + 1) for group in planted],
        "hoverinfo": "text",
        "marker": {
            "color": palette.colour(label + 1),
            "symbol": ["circle" if group == label else "x" for group in planted],
            "size": [8 if group == label else 12 for group in planted],
            "opacity": 1,
            "line": {"color": "#fff", "width": 0.7},
        },
    }
