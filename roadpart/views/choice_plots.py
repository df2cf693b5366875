"""The plots that help to choose alpha and k."""

from typing import Any

from numpy.typing import ArrayLike

from roadpart.analysis.choose import AlphaChoice, KChoice
from roadpart.language import tr
from roadpart.town import Town
from roadpart.views import palette
from roadpart.views.figure import Figure, axis, figure
from roadpart.views.wording import town_stamp


def alpha_plot(town: Town, choice: AlphaChoice) -> Figure:
    """Return Q for traffic and Q for the network against alpha, with the suggestion marked."""
    traces = [
        _line(choice.alphas, choice.q_traffic, tr("Traffic likeness (Q)"), palette.INK, "circle"),
        _line(choice.alphas, choice.q_network, tr("Compactness (Q)"), "#8b95a3", "square"),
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
    trace = _line(choice.ks, choice.silhouettes, "", palette.INK, "circle")
    return figure([trace], layout | mark, town_stamp(town))


def _line(x: ArrayLike, y: ArrayLike, name: str, colour: str, symbol: str) -> dict[str, Any]:
    look = {
        "line": {"color": colour},
        "marker": {"symbol": symbol},
        "hovertemplate": "%{x}: %{y:.2f}",
    }
    return {"type": "scatter", "mode": "lines+markers", "x": x, "y": y, "name": name} | look


def _mark(x: float, text: str) -> dict[str, Any]:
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
