"""Plots of scores against alpha or k, and the synthetic graph that the lab scores."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from roadpart._support.arrays import Indices, Labels, Matrix
from roadpart._support.language import tr
from roadpart.analysis.evaluate.choose import AlphaChoice, KChoice
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.plots.figure import Figure, Spec, axis, figure
from roadpart.views.text.provenance import town_stamp


def alpha_plot(town: Town, choice: AlphaChoice) -> Figure:
    """Return Q for traffic and Q for the network against alpha, with the suggestion marked."""
    traces = [
        _choice_line(
            choice.alphas, choice.q_traffic, tr("Traffic likeness (Q)"), palette.INK, "circle"
        ),
        _choice_line(choice.alphas, choice.q_network, tr("Compactness (Q)"), "#8b95a3", "square"),
    ]
    ticks = [
        tr("Traffic only"),
        *(tr("{n:.2f}", n=n) for n in (0.25, 0.5, 0.75)),
        tr("Network only"),
    ]
    layout = {
        "xaxis": axis(tickvals=[0, 0.25, 0.5, 0.75, 1], ticktext=ticks, zeroline=False),
        "yaxis": axis(title=tr("Share explained"), tickformat=".0%", rangemode="tozero"),
    }
    return figure(traces, layout | _mark(choice.alpha, tr("suggested")), town_stamp(town))


def k_plot(town: Town, choice: KChoice, alpha: float) -> Figure:
    """Return the silhouette against k, with the suggestion marked."""
    layout = {
        "xaxis": axis(title=tr("Clusters (k), at alpha {alpha:.2f}", alpha=alpha), dtick=1),
        "yaxis": axis(title=tr("How distinct (silhouette)"), rangemode="tozero"),
        "showlegend": False,
    }
    mark = _mark(choice.k, tr("suggested") if choice.stands_out else tr("no k stands out"))
    trace = _choice_line(choice.ks, choice.silhouettes, "", palette.INK, "circle")
    return figure([trace], layout | mark, town_stamp(town))


def _choice_line(x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str) -> Spec:
    look = {
        "line": {"color": colour},
        "marker": {"symbol": symbol},
        "hovertemplate": "%{x}: %{y:.2f}",
    }
    return {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "name": name} | look


def _mark(x: float, text: str) -> Spec:
    line = {"type": "line", "x0": x, "x1": x, "yref": "paper", "y0": 0, "y1": 1}
    return {
        "shapes": [line | {"line": {"color": "#1f5fa8", "dash": "dash"}}],
        "annotations": [
            {
                "x": x,
                "yref": "paper",
                "y": 0.02,
                "text": text,
                "showarrow": False,
                "bgcolor": "#e8eff8",
            }
        ],
    }


def graph_plot(places: Matrix, links: Indices, groups: Labels, labels: Labels) -> Figure:
    """Return the graph coloured by `labels`, with a cross where one differs from its group."""
    places = places.round(3)
    x, y = ([at for ends in side[links].tolist() for at in (*ends, None)] for side in places.T)
    lines = {"mode": "lines", "line": {"color": palette.NO_DATA, "width": 0.7}}
    traces: list[Spec] = [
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


def _nodes(places: Matrix, groups: Labels, members: Indices, label: int) -> Spec:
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
