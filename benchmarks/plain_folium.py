"""The peer of `benchmarks.explore`: a page that sends all its streets again at each change."""

import os

import folium
import streamlit as st
from streamlit_folium import st_folium

import roadpart
from roadpart.views import maps, palette, scripts


@st.cache_resource
def streets() -> dict:
    """Return the town's lines as GeoJSON."""
    town = roadpart.load_town(os.environ["TOWN"])
    return town.segments[["geometry"]].to_geo_dict(show_bbox=True)


k = st.slider("Clusters (k)", 2, 16, 8)
west, south, east, north = streets()["bbox"]
canvas = folium.Map(tiles=None)
canvas.default_js = [("leaflet", maps.data_url("javascript", scripts.script()))]
canvas.default_css = [("leaflet", maps.data_url("css", scripts.style()))]
canvas.fit_bounds([[south, west], [north, east]])
folium.GeoJson(streets(), lambda line: {"color": palette.colour(int(line["id"]) % k + 1)}).add_to(
    canvas
)
st_folium(canvas, height=600, use_container_width=True, returned_objects=[])
