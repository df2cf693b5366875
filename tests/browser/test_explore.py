import numpy as np

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.views import palette
from tests.browser.driving import (
    choose,
    drawn_numbers,
    eventually,
    legend_of,
    nudge,
    pixels,
    point_on,
    serving,
    settle,
    street_map,
    view,
)

ALPHA, K = "Traffic or network (alpha)", "Clusters (k)"


def numbers(town, **settings):
    return find_clusters(town, Settings(**settings)).numbers.tolist()


def plotted(page):
    lines = legend_of(page).locator(".rp-way0")
    lines.first.wait_for(state="attached")
    return lines.evaluate_all("(all) => all.map((p) => p.getAttribute('d'))")


def check_that_settings_repaint_and_keep_the_view(page, town):
    box = street_map(page)
    settle(page)
    assert drawn_numbers(box) == numbers(town)
    box.evaluate(
        "({streetMap: {map}}) => { map.setZoom(map.getZoom() + 0.5, {animate: false})"
        ".panBy([30, 20], {animate: false}) }"
    )
    moved = view(box)
    changes = [
        (lambda: nudge(page, ALPHA, "Home"), {"alpha": 0}),
        (lambda: nudge(page, K, "ArrowLeft"), {"alpha": 0, "k": 7}),
        (lambda: choose(page, "Method", "Fréchet"), {"alpha": 0, "k": 7, "method": "frechet"}),
    ]
    for change, settings in changes:
        streets, plots = pixels(box), plotted(page)
        change()
        eventually(page, lambda settings=settings: drawn_numbers(box) == numbers(town, **settings))
        eventually(page, lambda plots=plots: plotted(page) != plots)
        assert pixels(box) != streets
        assert view(box) == moved
    assert page.url.endswith("?method=frechet&alpha=0&k=7")


def test_the_demo_answers_to_method_alpha_and_k(demo_server, open_page):
    page, town = open_page(demo_server.url + "/?alpha=0.5"), roadpart.demo_town()
    street_map(page)
    settle(page)
    for part in (street_map(page), legend_of(page).last, page.get_by_role("slider", name=K)):
        place = part.bounding_box()
        assert place["y"] + place["height"] <= 768
    assert street_map(page).locator(".rp-stamp").inner_text() == "Simulated traffic"
    fetched = []
    page.on("request", lambda request: fetched.append(request.url))
    check_that_settings_repaint_and_keep_the_view(page, town)
    assert not [url for url in fetched if "/roadpart/" in url], "the lines were sent again"

    page.go_back()
    eventually(page, lambda: drawn_numbers(street_map(page)) == numbers(town, alpha=0, k=7))


def test_real_traffic_answers_to_method_alpha_and_k(browser, open_page, aarhus_file):
    with serving(aarhus_file) as server:
        page = open_page(server.url + "/?alpha=0.5")
        check_that_settings_repaint_and_keep_the_view(page, roadpart.load_town(aarhus_file))
        assert "simulated" not in page.inner_text("body").lower()


def test_a_click_picks_a_street_and_a_name_stays_text(demo_server, open_page):
    town = roadpart.demo_town()
    page = open_page(demo_server.url + "/?method=srgw&alpha=1&k=5")
    box, expected = street_map(page), np.array(numbers(town, alpha=1, k=5))
    settle(page)
    assert drawn_numbers(box) == expected.tolist()
    assert f"{(expected == 1).sum()} segments" in legend_of(page).first.inner_text()

    segments = town.segments
    street = segments[segments["name"] != ""]["length_m"].idxmax()
    name, number = segments["name"][street], expected[street]
    box.hover(position=point_on(box, street))
    assert name in box.locator(".rp-tip").inner_text()
    assert f"{segments['length_m'][street]:,.0f} m" in box.locator(".rp-tip").inner_text()
    box.click(position=point_on(box, street))
    page.locator(".rp-title", has_text=name).first.wait_for()
    page.locator(".st-key-week .legendtext", has_text="This street").first.wait_for()
    colours = page.locator(".st-key-week .js-plotly-plot").evaluate(
        "(p) => p.data.map((t) => t.line?.color)"
    )
    assert {palette.colour(number), palette.INK} <= set(colours)

    odd = "=1+1 <b>{{x}}</b> $a$ **b** :red[c]"
    page.get_by_label("Rename this cluster").fill(odd)
    page.keyboard.press("Enter")
    legend_of(page).filter(has_text=odd).wait_for()
    settle(page)
    page.reload()
    legend_of(page).filter(has_text=odd).wait_for()
    page.get_by_text("The map as a table").click()
    page.locator("td", has_text=odd).wait_for()

    page.get_by_placeholder("Find my street").fill(name.upper()[:-1])
    page.keyboard.press("Enter")
    page.locator(".rp-title", has_text=name).first.wait_for()
    page.get_by_label("Rename this cluster").fill("")  # or the other tests' demo would keep it
    page.keyboard.press("Enter")
    legend_of(page).filter(has_text=odd).wait_for(state="detached")


def test_a_bad_setting_is_explained_and_leaves_the_map(demo_server, open_page):
    page = open_page(demo_server.url + "/?alpha=two")
    page.get_by_text('“Traffic or network (alpha)” cannot be "two"').wait_for()
    street_map(page)
    page.goto(demo_server.url + "/?alpha=0.5")
    box = street_map(page)
    settle(page)
    before = drawn_numbers(box)
    page.get_by_role("button", name="Advanced").click()
    page.get_by_text("Keep each cluster in one piece").click()
    eventually(
        page, lambda: drawn_numbers(box) == numbers(roadpart.demo_town(), connected=True) != before
    )
    zones = drawn_numbers(box)
    page.get_by_label("Fewest segments in a cluster").fill("900")
    page.keyboard.press("Enter")
    page.locator(".st-key-alerts", has_text="900").wait_for()
    assert drawn_numbers(box) == zones


def test_slow_work_shows_progress_and_stop_brings_back_the_last_map(demo_server, open_page):
    page = open_page(demo_server.url + "/?solver=pot&restarts=300&method=frechet")
    box = street_map(page)
    settle(page)
    before = drawn_numbers(box)
    page.get_by_role("combobox", name="Method").click()
    page.get_by_role("option", name="(srGW)").click()
    page.get_by_role("progressbar").wait_for()
    page.get_by_role("button", name="Stop", exact=True).click()
    eventually(page, lambda: "Fréchet" in page.get_by_role("combobox", name="Method").input_value())
    settle(page)
    assert page.get_by_role("progressbar").count() == 0
    assert drawn_numbers(street_map(page)) == before
