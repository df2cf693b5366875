"""The controls and the three panels of the Lab page."""

from dataclasses import dataclass, replace

import streamlit as st

from roadpart._support.arrays import Labels, Matrix
from roadpart._support.cache import cache_for
from roadpart._support.language import tr, trn
from roadpart._support.progress import track
from roadpart.analysis.fit.warm_starts import ALPHAS
from roadpart.clustering.options import METHODS, Options
from roadpart.dashboard.server.public import offered_methods
from roadpart.dashboard.widgets.elements import drop_down, plot, sentence, slider_ends
from roadpart.lab import recovery
from roadpart.lab.samples import (
    ATTRIBUTES,
    GROUPS,
    LEAST_RHO,
    LEVELS,
    SHAPES,
    Sample,
    Scenario,
    draw_sample,
)
from roadpart.views.plots.figure import Figure
from roadpart.views.plots.scores import graph_plot, score_plot

HEIGHT = 400
_cache = cache_for("lab")


@dataclass(frozen=True)
class Trial:
    """One graph and one method, at any alpha."""

    scenario: Scenario
    seed: int
    options: Options


def lab_controls() -> tuple[Trial, float]:
    """Show the controls, and return what they choose."""
    columns = st.columns([4, 4, 4, 6, 5, 3], gap="medium")
    with columns[0]:
        shape = drop_down(tr("Shape"), SHAPES, index=list(SHAPES).index("donut"), key="lab-shape")
    rho = columns[1].slider(
        tr("Stray links (rho)"),
        LEAST_RHO,
        0.5,
        0.2,
        step=0.01,
        key="lab-rho",
        help=tr("The chance of a link between two groups, as a share of that within one."),
    )
    level = columns[2].slider(tr("Attribute noise"), min(LEVELS), max(LEVELS), 5, key="lab-level")
    with columns[3]:
        method = drop_down(tr("Method"), offered_methods(METHODS), key="lab-method")
    with columns[4], st.container(key="alpha-control", gap=None):
        label = tr("Attributes or network (alpha)")
        alpha = st.slider(label, 0.0, 1.0, 0.5, step=ALPHAS[1], key="lab-alpha")
        slider_ends(tr("Attributes only"))
    with columns[5], st.container(gap="xsmall"):
        if st.button(tr("New graph"), width="stretch"):
            st.session_state["lab-seed"] = st.session_state.get("lab-seed", 0) + 1
        with st.popover(tr("Advanced"), width="stretch"):
            kinds = {kind: ATTRIBUTES[kind] for kind in ("aligned", "traffic")}
            kind = drop_down(tr("Attributes"), kinds, key="lab-attributes")
            embed = st.toggle(tr("Compare whole rows of distances (embedding)"), key="lab-embed")
    scenario = Scenario(shape=shape, rho=rho, attributes=kind, level=level)
    options = Options(method=method, k=GROUPS, embed=embed)
    return Trial(scenario, st.session_state.get("lab-seed", 0), options), round(alpha, 2)


def planted_groups(trial: Trial) -> None:
    """Show the graph in the colours of its true groups."""
    st.subheader(tr("Planted groups"), anchor=False)
    sample, _ = _drawn(trial.scenario, trial.seed)
    plot(_graph(trial, sample.groups), "lab-planted", tr("The graph and its true groups"), HEIGHT)


def found_groups(trial: Trial, alpha: float) -> None:
    """Show the graph in the colours of the clusters found, and count the mistakes."""
    st.subheader(tr("Found groups"), anchor=False)
    found, (sample, _) = _found(trial, alpha), _drawn(trial.scenario, trial.seed)
    plot(_graph(trial, found.labels), "lab-found", tr("The graph and the groups found"), HEIGHT)
    if wrong := int((found.labels != sample.groups).sum()):
        verdict = trn(
            "{n} node is in the wrong group, and is drawn as a cross.",
            "{n} nodes are in the wrong group, and are drawn as crosses.",
            n=wrong,
        )
    else:
        verdict = tr("Every node is in its planted group.")
    sentence(verdict, *found.notes)


def scores(trial: Trial, alpha: float) -> None:
    """Show the score, and how it changes with alpha."""
    st.subheader(tr("Score: {score:.2f}", score=_found(trial, alpha).score), anchor=False)
    values = [_found(trial, step).score for step in track(ALPHAS, tr("Scoring each alpha"))]
    plot(score_plot(ALPHAS, values, alpha), "lab-scores", tr("The score against alpha"), HEIGHT)
    sentence(tr("The score is the adjusted Rand index (ARI): 1 is a perfect match, 0 is chance."))


def _graph(trial: Trial, labels: Labels) -> Figure:
    sample, places = _drawn(trial.scenario, trial.seed)
    return graph_plot(places, recovery.link_ends(sample), sample.groups, labels)


def _drawn(scenario: Scenario, seed: int) -> tuple[Sample, Matrix]:
    sample = _cache.get((scenario, seed), lambda: draw_sample(scenario, seed))
    return sample, _cache.get((scenario, seed, "layout"), lambda: recovery.layout(sample))


def _found(trial: Trial, alpha: float) -> recovery.Recovery:
    sample, _ = _drawn(trial.scenario, trial.seed)
    options = replace(trial.options, alpha=alpha)
    return _cache.get((trial, alpha), lambda: recovery.recover(sample, options))
