"""Folium maps. The base map never changes; frames recolour it."""

import base64
import html
import os
from typing import Any, cast

import folium
from branca.element import MacroElement
from folium.template import Template

from roadpart._support.language import tr
from roadpart.analysis.clusters import Clusters
from roadpart.streets.model import OSM_CREDIT
from roadpart.views.maps import scripts
from roadpart.views.maps.frames import Frame, frame, with_plots
from roadpart.views.maps.street_lines import StreetLines, street_lines
from roadpart.views.text.descriptions import Names
from roadpart.views.text.labels import map_words

OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"


class _Call(MacroElement):
    """A call of one of our functions, with plain data, after the map's name if it takes one."""

    _template = Template(
        "{% macro script(this, kwargs) %}roadpart.{{ this.function }}("
        "{% if this.on_map %}{{ this._parent.get_name() }}, {% endif %}"
        "{{ this.argument }});{% endmacro %}"
    )

    def __init__(self, function: str, data: Any, *, on_map: bool = False) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.function, self.argument, self.on_map = function, scripts.literal(data), on_map


def map_options() -> dict[str, object]:
    """Return the words and the background tiles of a map.

    OpenStreetMap's tiles wait to be asked for; those of `ROADPART_TILES` show from the start.
    """
    url = os.environ.get("ROADPART_TILES", "")
    tiles = {"url": url or OSM_TILES, "on": bool(url), "credit": _tiles_credit(url or OSM_TILES)}
    return {"words": map_words(), "tiles": None if url.lower() == "none" else tiles}


def _tiles_credit(url: str) -> str:
    """Return the HTML that credits the tiles: the user's words, or else their server's name."""
    host = url.partition("//")[2].partition("/")[0].rpartition("@")[2].removeprefix("{s}.")
    if url != OSM_TILES and (credit := os.environ.get("ROADPART_TILES_CREDIT")):
        return html.escape(credit)
    if f".{host}".endswith(".openstreetmap.org"):
        return f'<a href="https://www.openstreetmap.org/copyright" target="_blank">{OSM_CREDIT}</a>'
    return html.escape(tr("Background: {host}", host=host))


def base_map(lines: str | StreetLines, script_url: str, style_url: str) -> folium.Map:
    """Return an uncoloured map of `lines`: a town's geometry, or the URL that serves it."""
    canvas = folium.Map(tiles=None, zoom_control=False, track_resize=False)
    canvas.default_js = [("leaflet", script_url)]
    canvas.default_css = [("leaflet_css", style_url)]
    options = map_options() | {"geometry": lines}
    canvas.add_child(_Call("dress", options, on_map=True))
    return canvas


def colouring(shown: Frame) -> folium.FeatureGroup:
    """Return the layer that shows a frame on a base map."""
    return cast(
        "folium.FeatureGroup", folium.FeatureGroup(control=False).add_child(_Call("show", shown))
    )


def cluster_map(clusters: Clusters, renamed: Names | None = None) -> folium.Map:
    """Return a map that carries all it needs, for a notebook or a file."""
    canvas = base_map(
        street_lines(clusters.town),
        data_url("javascript", scripts.script()),
        data_url("css", scripts.style()),
    )
    canvas.add_child(colouring(with_plots(frame(clusters, renamed), clusters, "average")))
    return canvas


def data_url(kind: str, text: str) -> str:
    """Return a URL that holds a script or a style sheet."""
    return f"data:text/{kind};charset=utf-8;base64,{base64.b64encode(text.encode()).decode()}"
