"""Maps on a page. Each is sent a town's lines once, and from then on only frames."""

from collections.abc import Callable
from pathlib import Path
from typing import TypedDict, cast

import streamlit as st
from streamlit_folium import st_folium

from roadpart._support.language import say, tr
from roadpart.dashboard.server.routes import SCRIPT_URL, STYLE_URL, geometry_url
from roadpart.dashboard.state import change_display
from roadpart.town import Town
from roadpart.views.maps.folium_maps import base_map, colouring, map_options
from roadpart.views.maps.frames import Frame

OnPick = Callable[[int | None, int | None], None]

_GLUE, _FOLLOW = (
    (Path(__file__).parents[1] / "static" / name).read_text(encoding="utf-8")
    for name in ("component.js", "follow.js")
)


_NO_MAP = tr(
    "The map could not load its script or its streets. Reload the page. If that does not help, "
    "the site's proxy may not pass on the addresses under roadpart/."
)


class PlayerAnswer(TypedDict, total=False):
    """What the user has just done: taken an alpha, or picked a "street" or a "cluster"."""

    take: float
    pick: dict[str, int | None]


def street_map(
    town: Town,
    frame: Frame,
    key: str,
    on_pick: OnPick | None = None,
    *,
    on_outline: Callable[[list[list[float]]], None] | None = None,
) -> None:
    """Show a frame on a folium map. A click calls `on_pick(street, cluster)`; either may be None.

    While the frame has an "outline", clicks draw it, and `on_outline` gets its corners.
    The height is 520 pixels, unless a style sets that of the frame in `.st-key-KEY-box`.
    """

    def picked() -> None:
        click = st.session_state[key] or {}
        street, cluster = click.get("street"), click.get("cluster")
        if "colour" in click:
            change_display(colour=str(click["colour"]))
        elif on_outline and "outline" in click:
            on_outline(click["outline"])
        elif on_pick and "at" in click and (street is None or street in range(len(town.segments))):
            on_pick(street, cluster)

    with st.container(key=f"{key}-box"):
        st_folium(
            # Streamlit serves a component's frame two folders down.
            base_map(*(f"../../{url}" for url in (geometry_url(town), SCRIPT_URL, STYLE_URL))),
            feature_group_to_add=colouring(frame),
            key=key,
            height=520,
            use_container_width=True,
            returned_objects=[],
            on_change=picked,
        )
    _mount("check", town, f"map-check-{key}", [], {})


def follow_alpha(frames: list[Frame]) -> None:
    """Let Explore's map show these steps while the alpha slider is being moved."""
    component = st.components.v2.component("roadpart_follow", js=_FOLLOW, isolate_styles=False)
    component(key="follow", data=frames)


def alpha_player(town: Town, frames: list[Frame], key: str, **options: object) -> PlayerAnswer:
    """Show the slider that lives in the browser, with the options of `roadpart.Player`.

    `take=True` adds a button, and `picks=True` reports clicks.
    """
    return _mount("player", town, key, frames, options)


def map_grid(town: Town, frames: list[Frame], key: str, columns: int) -> None:
    """Show frames, each with a "title", on maps that move together."""
    _mount("grid", town, key, frames, {"columns": columns})


def _mount(
    kind: str, town: Town, key: str, frames: list[Frame], options: dict[str, object]
) -> PlayerAnswer:
    component = st.components.v2.component("roadpart_maps", js=_GLUE, isolate_styles=False)
    data = {
        "kind": kind,
        "urls": {"script": SCRIPT_URL, "style": STYLE_URL, "geometry": geometry_url(town)},
        "failed": say(_NO_MAP),
        "frames": frames,
        "options": map_options() | options if frames else {},
    }
    answer = component(key=key, data=data, on_take_change=_nothing, on_pick_change=_nothing)
    return cast(
        "PlayerAnswer", {name: value for name, value in answer.items() if value is not None}
    )


def _nothing() -> None:
    """Streamlit only reports the events that have a callback."""
