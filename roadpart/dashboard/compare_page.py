"""The parts of the Compare page."""

from dataclasses import replace

import numpy as np
import streamlit as st

from roadpart._support.language import say, tr
from roadpart._support.progress import track
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.evaluate.quality import compare, disagreement, match_numbers
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.clustering.options import METHODS
from roadpart.dashboard.server import public
from roadpart.dashboard.widgets.controls import alpha_control, has_attributes
from roadpart.dashboard.widgets.elements import drop_down
from roadpart.dashboard.widgets.map_frames import map_grid
from roadpart.errors import InputError
from roadpart.town import Town
from roadpart.views.maps.frames import frame, groups_frame
from roadpart.views.text.descriptions import cluster_names
from roadpart.views.text.escaping import in_markdown
from roadpart.views.text.listings import scores_listing
from roadpart.views.text.provenance import describe, town_stamp
from roadpart.views.text.quantities import sentences

PAPER_METHODS = ("frechet", "srgw", "srfgw")


def methods_by_alphas(town: Town, settings: Settings) -> None:
    """Show the paper's three methods at three alphas, coloured to match srGW's."""
    alphas = (0.0, 0.5, 1.0) if has_attributes(town) else (1.0,)
    ends = {0.0: tr("Traffic only"), 0.5: tr("Half and half"), 1.0: tr("Network only")}
    cells = [(method, alpha) for method in PAPER_METHODS for alpha in alphas]
    frames = []
    for method, alpha in track(cells, tr("Solving with each method")):
        reference = find_clusters(town, replace(settings, method="srgw", alpha=alpha))
        clusters = find_clusters(town, replace(settings, method=method, alpha=alpha))
        title = f"{say(METHODS[method])} · {ends[alpha]}"
        frames.append(frame(match_numbers(clusters, reference)) | {"title": title})
    map_grid(town, frames, "grid", columns=3)


def side_by_side(town: Town, settings: Settings) -> None:
    """Show any two settings, and the streets on which they disagree."""
    left, right, result = st.columns(3)
    with left:
        first = _one_side(town, settings, "left")
    with right:
        other = "srgw" if settings.method == "srfgw" else "srfgw"
        second = match_numbers(_one_side(town, replace(settings, method=other), "right"), first)
    differ = disagreement(first, second)
    total = int(np.count_nonzero(first.numbers))
    result.metric(
        tr("Segments on which they disagree"),
        tr(
            "{n:,} of {total:,} ({share:.0%})",
            n=int(differ.sum()),
            total=total,
            share=differ.sum() / total,
        ),
    )
    frames = [frame(side) | {"title": describe(side.settings)} for side in (first, second)]
    names = cluster_names(second)
    picked_out = groups_frame(town, second.numbers * differ, names, tr("No disagreement"))
    frames.append(picked_out | {"title": tr("Where they disagree, in the second's colours")})
    map_grid(town, frames, "pair", columns=3)


def scores(town: Town, settings: Settings) -> None:
    """Show every method's measures in one table, and what each measure means."""
    with st.container(key="score-controls", width=380):
        alpha_control(town)
    public.take_turn()  # Each method is timed afresh.
    reference, rows = find_clusters(town, settings), {}
    for method in track(list(public.offered_methods(METHODS)), tr("Scoring each method")):
        try:
            (row,) = compare(town, [replace(settings, method=method)], reference)
            rows[say(METHODS[method])] = row.measures
        except InputError as error:
            st.caption(in_markdown(tr("{name}: {text}", name=METHODS[method], text=say(error))))
    st.table(scores_listing(rows))
    note = tr(
        "The best of each row is in bold. Agreement is with {settings}.",
        settings=describe(reference.settings),
    )
    st.caption(sentences(note, town_stamp(town)))


def _one_side(town: Town, settings: Settings, side: str) -> Clusters:
    label = tr("First method") if side == "left" else tr("Second method")
    methods = public.offered_methods(METHODS)
    method = drop_down(
        label, methods, index=list(methods).index(settings.method), key=f"{side}-method"
    )
    first, second, third = st.columns([3, 2, 2], vertical_alignment="center")
    alpha = first.slider(tr("Alpha"), 0.0, 1.0, settings.alpha, 0.05, key=f"{side}-alpha")
    k = second.number_input("k", 1, public.largest_k(), settings.k, key=f"{side}-k-{settings.k}")
    chosen = replace(settings, method=method, alpha=alpha, k=k)
    if public.is_offered(town, "connected"):
        connected = third.checkbox(tr("In one piece"), settings.connected, key=f"{side}-connected")
        chosen = replace(chosen, connected=connected)
    if refused := public.refused_settings(town, chosen):
        raise public.not_offered(*refused)
    return find_clusters(town, chosen)
