"""The controls and the three panels of the Lab page."""

import html
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache

import streamlit as st

from roadpart.arrays import Labels, Matrix
from roadpart.clustering.options import METHODS, Options
from roadpart.dashboard.widgets import plot, sentence
from roadpart.lab import recovery
from roadpart.lab.attributes import LEVELS
from roadpart.lab.blocks import GROUPS, SHAPES
from roadpart.lab.samples import ATTRIBUTES, LEAST_RHO, Sample, Scenario, draw_sample
from roadpart.language import say, tr, trn
from roadpart.progress import track
from roadpart.views.figure import Figure
from roadpart.views.lab_plots import graph_plot, score_plot

ALPHAS = [step / 20 for step in range(21)]
HEIGHT = 400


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
        shape = _choice(tr("Shape"), "lab-shape", SHAPES, "donut")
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
        method = _choice(tr("Method"), "lab-method", METHODS, "srgw")
    with columns[4], st.container(key="alpha-control", gap=None):
        label = tr("Attributes or network (alpha)")
        alpha = st.slider(label, 0.0, 1.0, 0.5, step=ALPHAS[1], key="lab-alpha")
        left, right = html.escape(tr("Attributes only")), html.escape(tr("Network only"))
        st.html(f'<div class="rp-slider-ends"><span>{left}</span><span>{right}</span></div>')
    with columns[5], st.container(gap="xsmall"):
        if st.button(tr("New graph"), width="stretch"):
            st.session_state["lab-seed"] = st.session_state.get("lab-seed", 0) + 1
        with st.popover(tr("Advanced"), width="stretch"):
            kinds = {kind: ATTRIBUTES[kind] for kind in ("aligned", "traffic")}
            kind = _choice(tr("Attributes"), "lab-attributes", kinds, "aligned")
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


def _choice(label: str, key: str, table: Mapping[str, str], default: str) -> str:
    labels = {name: say(text) for name, text in table.items()}
    names = list(labels)
    return st.selectbox(
        label, names, names.index(default), labels.__getitem__, key=key, filter_mode=None
    )


def _graph(trial: Trial, labels: Labels) -> Figure:
    sample, places = _drawn(trial.scenario, trial.seed)
    return graph_plot(places, recovery.link_ends(sample), sample.groups, labels)


@lru_cache(maxsize=16)
def _drawn(scenario: Scenario, seed: int) -> tuple[Sample, Matrix]:
    sample = draw_sample(scenario, seed)
    return sample, recovery.layout(sample)


@lru_cache(maxsize=1024)
def _found(trial: Trial, alpha: float) -> recovery.Recovery:
    sample, _ = _drawn(trial.scenario, trial.seed)
    return recovery.recover(sample, replace(trial.options, alpha=alpha))
