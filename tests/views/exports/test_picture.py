import re
from concurrent.futures import ThreadPoolExecutor
from xml.etree import ElementTree as ET

import matplotlib as mpl
import numpy as np
import pytest
from PIL import Image

from roadpart.views import palette
from tests.analysis.worked import avenue, grouped
from tests.views.exports.samples import AWKWARD, saved


def texts(path):
    return [node.text for node in ET.parse(path).iterfind(".//{*}text")]


def span(path, group):
    """Return the least and greatest x of the paths whose id starts with `group`."""
    xs = [
        float(x)
        for node in ET.parse(path).iterfind(".//{*}g")
        if node.get("id", "").startswith(group)
        for x in re.findall(r"[ML] (\S+)", node[0].get("d"))
    ]
    return min(xs), max(xs)


@pytest.fixture(scope="module")
def drawing(tmp_path_factory):
    with mpl.rc_context({"text.usetex": True}):
        return saved(tmp_path_factory.mktemp("svg"), ".svg")


def test_names_stamp_and_credit_are_plain_text_whatever_the_users_settings(drawing):
    written = texts(drawing)
    assert {*AWKWARD, "© OpenStreetMap contributors (ODbL)"} <= set(written)
    assert "Simulated traffic · Dotted streets are estimated" in written
    assert [written.count(str(number)) for number in range(1, 8)] == [2] * 7


def test_the_scale_bar_is_true_and_west_is_left(drawing):
    (label,) = (text for text in texts(drawing) if re.fullmatch(r"\d+ m", text))
    (start, end), (west, east) = span(drawing, "scale"), span(drawing, "cluster-1-")
    assert (east - west) / (end - start) * int(label[:-2]) == pytest.approx(100.19, abs=0.1)
    assert span(drawing, "cluster-2-")[0] == pytest.approx(east)


def test_the_png_shows_the_clusters_from_west_to_east(tmp_path):
    pixels = np.asarray(Image.open(saved(tmp_path, ".png")).convert("RGB"))
    assert pixels.shape == (1620, 2880, 3)
    codes = [f"#{bytes(pixel).hex()}" for pixel in pixels[810, :1900]]
    order = [codes.index(palette.colour(number)) for number in range(1, 8)]
    assert order == sorted(order)


def test_forty_clusters_and_a_long_name_stay_on_the_slide(tmp_path):
    clusters = grouped(avenue(40), range(1, 41))
    path = saved(tmp_path, ".svg", clusters=clusters, renamed={40: "Boulevard " * 30})
    assert sum(text.startswith("Boulevard") and text.endswith("…") for text in texts(path)) == 1
    nodes = ET.parse(path).findall(".//{*}text[@y]")
    assert len(nodes) > 120
    assert all(0 < float(n.get("x")) < 960 and 0 < float(n.get("y")) < 540 for n in nodes)


def test_two_tabs_can_draw_at_once(tmp_path, drawing):
    before = dict(mpl.rcParams)
    with ThreadPoolExecutor() as pool:
        paths = list(pool.map(lambda n: saved(tmp_path, f"{n}.svg"), range(3)))
    assert [texts(path) for path in paths] == [texts(drawing)] * 3
    assert dict(mpl.rcParams) == before
