"""Wander through the dashboard at random. The controls, the URL and the map must always agree."""

import random
import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest

import roadpart
from roadpart.analysis.solve import find_clusters
from roadpart.clustering.options import METHODS
from roadpart.views.text.settings_text import from_text
from tests.browser.driving import drawn_numbers, eventually, serving, settle, street_map

PAGES = {"Explore": "/", "Alpha": "/alpha", "Compare": "/compare", "Data": "/data"}
ALPHA, K = "Traffic or network (alpha)", "Clusters (k)"
CONTROLS = ".stCheckbox, .stSelectbox, .stNumberInput, .stSlider, .stTextInput, .stButtonGroup"


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wandering")
    roadpart.demo_town().segments[:60][["geometry"]].to_file(folder / "streets.geojson")
    roadpart.load_town(folder / "streets.geojson", simulate=True).save(folder / "town.roadpart")
    with serving(folder / "town.roadpart", env={"ROADPART_HOME": str(folder)}) as server:
        yield server.url, roadpart.load_town(folder / "town.roadpart")


def query(page):
    return dict(parse_qsl(urlsplit(page.url).query))


def check(page, town):
    settle(page)
    assert page.get_by_test_id("stException").all_inner_texts() == []
    path, settings = urlsplit(page.url).path, from_text(query(page))
    assert {"method", "alpha", "k"} <= query(page).keys()
    if path == "/data":
        return

    def shown():
        found = {"k": int(page.get_by_role("slider", name=K).input_value())}
        if path != "/compare":
            label = page.locator(".st-key-method-control").get_by_role("combobox").input_value()
            found["method"] = next(key for key, text in METHODS.items() if text == label)
            found["alpha"] = float(page.get_by_role("slider", name=ALPHA).input_value())
        return replace(settings, **found)

    eventually(page, lambda: shown() == settings)
    first = replace(settings, method="frechet", alpha=0) if path == "/compare" else settings
    expected = find_clusters(town, first).numbers.tolist()

    def is_drawn():  # Compare numbers its clusters after another method's.
        pairs = set(zip(drawn_numbers(street_map(page)), expected, strict=True))
        return len(pairs) == len(set(expected)) and (
            path == "/compare" or all(a == b for a, b in pairs)
        )

    eventually(page, is_drawn)


def pick_option(page, box, choose):
    box.click()
    options = page.get_by_role("option")
    options.first.wait_for()
    texts = options.all_inner_texts()
    options.nth(choose([n for n, text in enumerate(texts) if text != box.input_value()])).click()


@pytest.mark.parametrize("seed", [1, 2])
def test_pages_controls_back_and_reload(served, open_page, seed):
    url, town = served
    page, dice = open_page(f"{url}/?method=srfgw&alpha=0.3&k=5"), random.Random(seed)
    trail = []
    for move in [
        *dice.sample(2 * ["page", "page", "back", "k", "alpha", "method"] + ["reload"], 13),
        "",
    ]:
        check(page, town)
        path, before = urlsplit(page.url).path, page.url
        if move == "page":
            name = dice.choice([name for name, own in PAGES.items() if own != path])
            page.get_by_role("link", name=name, exact=True).click()
            page.wait_for_url(re.compile(rf"\d{PAGES[name]}\?{re.escape(urlsplit(before).query)}$"))
        elif move == "back" and trail:
            page.go_back()
            settle(page)
            assert page.url == trail.pop()
            continue
        elif move == "reload":
            page.reload()
        elif move == "k" and path != "/data":
            page.get_by_role("slider", name=K).press(dice.choice(["ArrowLeft", "ArrowRight"]))
        elif move == "alpha" and path == "/":
            page.get_by_role("slider", name=ALPHA).press(dice.choice(["ArrowLeft", "ArrowRight"]))
        elif move == "method" and path in {"/", "/alpha"}:
            pick_option(
                page, page.locator(".st-key-method-control").get_by_role("combobox"), dice.choice
            )
        else:
            continue
        if move != "reload":
            eventually(page, lambda before=before: page.url != before)
            trail.append(before)


HOLD_CLICKS = """() => {
  const send = WebSocket.prototype.send;
  window.held = [];
  WebSocket.prototype.send = function (message) { held.push(() => send.call(this, message)); };
  window.stopHolding = () => { WebSocket.prototype.send = send; };
}"""


def test_a_second_click_on_a_slow_line_undoes_nothing_and_back_still_does(served, open_page):
    url, town = served
    page = open_page(f"{url}/?method=srgw&alpha=0.3&k=5")
    check(page, town)
    page.evaluate(HOLD_CLICKS)
    for count, label in enumerate([K, ALPHA], start=1):
        page.get_by_role("slider", name=label).press("ArrowRight")
        page.wait_for_function("(count) => held.length >= count", arg=count)
    page.evaluate("() => { stopHolding(); held[0](); }")
    eventually(page, lambda: page.url.endswith("alpha=0.3&k=6"))
    page.evaluate("() => held[1]()")
    eventually(page, lambda: page.url.endswith("alpha=0.35&k=6"))
    check(page, town)
    page.go_back()
    check(page, town)
    assert page.url.endswith("alpha=0.3&k=6")


def turn(page, control):
    kind, label = control.get_attribute("class"), control.inner_text()
    if "stCheckbox" in kind:
        control.locator("label").first.click()
    elif "stSelectbox" in kind:
        pick_option(
            page,
            control.get_by_role("combobox"),
            lambda others: others[-1 if "target" in label else 0],
        )
    elif "stNumberInput" in kind:
        control.get_by_test_id("stNumberInputStepUp").click()
    elif "stSlider" in kind:
        control.get_by_role("slider").press("ArrowRight")
    elif "stButtonGroup" in kind:
        control.get_by_text("Tue").click()
    else:
        control.locator("input").fill("7h-19h" if "Hours" in label else "0.7")
        control.locator("input").press("Enter")


def test_every_control_under_advanced(served, open_page):
    url, town = served
    page = open_page(f"{url}/?method=srgw&alpha=0.3&k=3&restarts=4", height=1100)
    turned = {}
    for method, tab in [
        ("srGW", "Traffic"),
        ("srGW", "Method"),
        ("srFGW", "Method"),
        ("srGW", "Clusters"),
    ]:
        if method == "srFGW" or tab == "Clusters":
            page.goto(f"{url}/?method={method.lower()}&alpha=0.3&k=3&restarts=4")
        check(page, town)
        if not page.get_by_role("tab", name=tab).count():
            page.get_by_role("button", name="Advanced").click()
        page.get_by_role("tab", name=tab).click()
        settle(page)
        controls = page.locator("[data-testid=stPopoverBody] [role=tabpanel]:visible").locator(
            CONTROLS
        )
        while new := [
            (n, label)
            for n, text in enumerate(controls.all_inner_texts())
            if (label := text.split("\n")[0]) not in turned
        ]:
            before = query(page)
            turn(page, controls.nth(new[0][0]))
            eventually(page, lambda before=before: query(page) != before)
            check(page, town)
            turned[new[0][1]] = {name for name, _ in query(page).items() ^ before.items()}
    named = (
        "days hours beta window shrink target solver source embedding start restarts steady seed "
    )
    named += "barycenter separate connected balance tolerance min_size estimate features weights"
    assert set().union(*turned.values()) == set(named.split())
