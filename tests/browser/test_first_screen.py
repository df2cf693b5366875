"""What a stranger sees and can do on Explore, in a town with few sensors."""

import re
from dataclasses import replace

import numpy as np
import pytest

import roadpart
from roadpart.analysis.evaluate.choose import choose_alpha
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.views import palette
from tests.browser.driving import (
    drawn_numbers,
    eventually,
    legend_of,
    nudge,
    pixels,
    serving,
    settle,
    street_map,
)

ALPHA, K = "Traffic or network (alpha)", "Clusters (k)"


@pytest.fixture(scope="module")
def sparse(browser, tmp_path_factory):
    """The demo, with sensors on one street in twenty of its northern half."""
    folder, demo = tmp_path_factory.mktemp("sparse"), roadpart.demo_town()
    north, traffic = demo.segments.bounds["miny"].rank(pct=True) > 0.5, demo.traffic
    rows = (north & (north.index % 10 == 0)).to_numpy()[traffic.directions["position"]]
    arrays = ("curves", "histograms", "curve_swing", "histogram_swing", "of_vehicles")
    cut = {name: getattr(traffic, name)[rows] for name in arrays}
    cut |= {"directions": traffic.directions[rows].reset_index(drop=True), "history": None}
    town = replace(demo, name="Fewtown", traffic=replace(traffic, **cut))
    town.save(folder / "town.roadpart")
    with serving(folder / "town.roadpart", env={"ROADPART_HOME": str(folder)}) as server:
        yield server.url, town


def layer(box, what):
    return box.evaluate(f"({{streetMap: {{layer}}}}) => layer.{what}")


def test_a_bare_link_opens_on_what_suits_and_alpha_follows_the_hand(sparse, open_page):
    url, town = sparse
    page = open_page(url)
    box = street_map(page)
    page.get_by_text("of the streets keep theirs").wait_for()
    settle(page)
    alpha = choose_alpha(town, Settings(k=5)).alpha
    assert page.url.endswith(f"alpha={alpha:g}&k=5")
    assert re.search(r"Fewtown.*on 4\d of 951 segments", page.inner_text(".stMain"), re.DOTALL)
    assert box.locator("..").locator("button.rp-entry .rp-week svg").count() == 5
    assert layer(box, "marks") > 10
    south = box.evaluate("({streetMap: {map}}) => map.getBounds().getSouth()")
    assert south > town.segments.total_bounds[1]

    steps, before = sweep(town, Settings(k=5)), page.url
    rail = page.locator(".st-key-alpha-control").bounding_box()
    thumb = page.get_by_role("slider", name=ALPHA).bounding_box()
    y = thumb["y"] + thumb["height"] / 2
    page.mouse.move(rail["x"] + alpha * rail["width"], y)
    page.mouse.down()
    for step, x in (20, rail["width"] + 9), (0, -9):
        page.mouse.move(rail["x"] + x, y, steps=3)
        eventually(page, lambda step=step: drawn_numbers(box) == steps[step].numbers.tolist())
    assert page.url == before
    page.mouse.up()
    page.wait_for_url(re.compile("alpha=0&"))


def test_the_map_has_names_sides_and_other_colours(sparse, open_page):
    url, town = sparse
    page = open_page(url + "/?k=4")
    box = street_map(page)
    settle(page)
    before = pixels(box)
    box.get_by_label("Colour by").select_option("speed")
    page.wait_for_url(re.compile("colour=speed"))
    assert pixels(box) != before
    assert re.match(r"under \d+.*or more", box.locator(".rp-colours").inner_text(), re.DOTALL)
    page.reload()
    box = street_map(page)
    assert {
        s["colour"]
        for s in layer(box, "strokes.filter((s) => s.solid).map(({colour}) => ({colour}))")
    } <= set(palette.RAMPS["speed"])

    assert not layer(box, "sided")
    street = int(town.segments["length_m"][town.traffic.directions["position"]].idxmax())
    box.evaluate(
        "({streetMap: {map, layer}}, s) => { map.setView(layer.middle(s), 17, {animate: false}) }",
        street,
    )
    assert layer(box, "sided")
    assert len(set(layer(box, "written")) & set(town.segments["name"])) > 3


def test_a_name_follows_its_cluster_and_travels_in_the_towns_file(sparse, open_page, tmp_path):
    url, town = sparse
    page = open_page(url + "/?alpha=0.6&k=4")
    entries = legend_of(page)
    settle(page)
    entries.nth(1).click()
    page.get_by_label("Rename this cluster").fill("By the river")
    page.keyboard.press("Enter")
    page.wait_for_url(re.compile("name2=By"))
    page.get_by_role("button", name="All clusters").click()
    page.get_by_role("radio", name="Most typical street").click()
    nudge(page, ALPHA, "ArrowRight")
    page.wait_for_url(re.compile("alpha=0.65&k=4&plots=medoid&name2=By"))
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="The town").click()
    download.value.save_as(tmp_path / "sent.roadpart")
    sent = roadpart.load_town(tmp_path / "sent.roadpart")
    assert (sent.fingerprint, roadpart.cluster(sent, alpha=0.6, k=4).names[2]) == (
        town.fingerprint,
        "By the river",
    )

    page.get_by_role("button", name="Other towns").click()
    page.get_by_role("button", name="The demo", exact=True).click()
    page.locator("h1", has_text="La Serena").wait_for()
    settle(page)
    page.get_by_role("link", name="Data", exact=True).click()
    page.locator("[class*=st-key-traffic-files] input").set_input_files(tmp_path / "sent.roadpart")
    page.get_by_role("button", name="Explore Fewtown").click()
    page.wait_for_url(re.compile(r"\d/\?.*alpha=0.65&k=4&plots=medoid&name2=By"))
    expected = find_clusters(town, Settings(alpha=0.65, k=4)).numbers
    eventually(page, lambda: np.array_equal(drawn_numbers(street_map(page)), expected))


@pytest.mark.parametrize("size", [(1024, 768), (683, 384)])
def test_every_control_is_within_a_small_window(sparse, open_page, size):
    for path, last in ("/", "Most typical street"), ("/compare", "Scores"):
        page = open_page(f"{sparse[0]}{path}?k=3", width=size[0], height=size[1])
        street_map(page)
        settle(page)
        for text in (last, "Advanced"):
            place = page.get_by_text(text, exact=True).first.bounding_box()
            assert place["x"] + place["width"] <= size[0]
            assert place["height"] < 30
        assert page.get_by_role("slider", name=K).get_attribute("max") == "40"


def test_a_presenters_remote_steps_and_plays(sparse, open_page):
    page = open_page(sparse[0] + "/alpha?alpha=0.5&k=4")
    street_map(page)
    settle(page)
    for key, alpha in ("ArrowRight", "0.55"), ("PageDown", "0.60"), ("PageUp", "0.55"):
        page.keyboard.press(key)
        page.locator(".rp-reading", has_text=alpha).wait_for()
    page.get_by_role("button", name="Full screen").click()
    eventually(page, lambda: page.evaluate("Boolean(document.fullscreenElement)"))
    page.keyboard.press("Space")
    page.get_by_role("button", name="Pause").wait_for()
    assert page.evaluate("Boolean(document.fullscreenElement)")


def test_the_newest_street_file_is_used_and_explore_says_what_is_missing(
    sparse, open_page, tmp_path
):
    page = open_page(sparse[0] + "/data")
    page.get_by_role("tab", name="A file").click()
    for name, count in ("Ashby", 30), ("Brill", 50):
        sparse[1].segments[:count][["geometry"]].to_file(tmp_path / f"{name}.geojson")
        page.locator("[class*=st-key-street-file] input[type=file]").set_input_files(
            tmp_path / f"{name}.geojson"
        )
        page.get_by_text(f"Streets in use: {name}.geojson").wait_for()
    page.get_by_role("link", name="Explore", exact=True).click()
    page.get_by_text("Brill is not ready").wait_for()
