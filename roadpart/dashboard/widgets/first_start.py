"""What Explore shows until the server's first map is ready: the town's streets, and progress."""

from html import escape

import numpy as np
import shapely
import streamlit as st

from roadpart._support import progress
from roadpart._support.language import tr
from roadpart.dashboard.server import open_towns
from roadpart.dashboard.state import tab
from roadpart.streets.model import Streets

GRACE_SECONDS = 0.5
POLL_SECONDS = 0.2
_WIDTH, _HEIGHT = 2600, 1100


def streets_while_starting() -> None:
    """Wait for the first map, if this tab opens on the server's town and it is not ready."""
    place, warm_up = st.empty(), open_towns.warm_up
    if tab().town is not None or tab().wanted_town or warm_up.done.wait(GRACE_SECONDS):
        return
    name, streets = open_towns.starting_streets()
    with place.container(key="first-start", gap="xsmall"):
        st.html(f'<h1 class="rp-town">{escape(name)}</h1>')
        st.caption(tr("Working out the first map. The very first start takes the longest."))
        st.image(_outline(streets), width="stretch")
    while not warm_up.done.wait(POLL_SECONDS):
        progress.report(*warm_up.latest)
    place.empty()


def _outline(streets: Streets) -> str:
    """Return the streets as an SVG picture, which needs nothing that is still loading."""
    lines = streets.segments.geometry.to_crs("EPSG:3857").to_numpy()
    west, south, east, north = shapely.total_bounds(lines)
    metres = max((east - west) / _WIDTH, (north - south) / _HEIGHT, 0.01)
    points, owners = shapely.get_coordinates(shapely.simplify(lines, 2 * metres), return_index=True)
    pixels = np.rint((points - [(west + east) / 2, (south + north) / 2]) / [metres, -metres])
    moves = np.where(np.diff(owners, prepend=-1), "M", "L")
    path = "".join(f"{move}{x:.0f} {y:.0f}" for move, (x, y) in zip(moves, pixels, strict=True))
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{-_WIDTH / 2} {-_HEIGHT / 2} {_WIDTH} '
        f'{_HEIGHT}"><path d="{path}" fill="none" stroke="#8b949e" stroke-width="2"/></svg>'
    )
