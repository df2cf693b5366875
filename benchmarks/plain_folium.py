"""The peer of `benchmarks.explore`: `st_folium` at its best, with no script of ours.

It draws on a canvas, keeps its map between changes, and has coordinates rounded to a metre. It
still sends its streets again at each change, since `st_folium` has no way to send colours alone.
"""

import os

import folium
import streamlit as st
from streamlit_folium import st_folium

import roadpart
from roadpart.views import palette
from roadpart.views.maps import folium_maps, scripts


@st.cache_resource
def streets() -> dict:
    """Return the town's lines as GeoJSON."""
    town = roadpart.load_town(os.environ["TOWN"])
    lines = town.segments[["geometry"]]
    lines["geometry"] = lines.geometry.transform(lambda lon_lat: lon_lat.round(5))
    collection = lines.to_geo_dict()
    return collection | {"bbox": lines.total_bounds.tolist()}


k = st.slider("Clusters (k)", 2, 16, 8)
west, south, east, north = streets()["bbox"]
canvas = folium.Map(tiles=None, prefer_canvas=True)
canvas.default_js = [("leaflet", folium_maps.data_url("javascript", scripts.script()))]
canvas.default_css = [("leaflet", folium_maps.data_url("css", scripts.style()))]
canvas.fit_bounds([[south, west], [north, east]])
coloured = folium.FeatureGroup()
coloured.add_child(
    folium.GeoJson(streets(), lambda line: {"color": palette.colour(int(line["id"]) % k + 1)})
)
st_folium(
    canvas,
    key="map",
    feature_group_to_add=coloured,
    height=600,
    use_container_width=True,
    returned_objects=[],
)
