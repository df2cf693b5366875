"""French, a phone's width, the keyboard and axe-core."""

import pytest
from axe_playwright_python.sync_playwright import Axe

from tests.browser.driving import legend_of, settle, street_map

OURS = ".rp-panel, .rp-player, .rp-maps, .rp-text, .rp-facts, .rp-table, .rp-title, .rp-slider-ends"


def faults(scope, context=None):
    found = Axe().run(scope, context, {"runOnly": ["wcag2a", "wcag2aa", "wcag21aa"]}).response
    return [
        (rule["id"], node["html"][:120]) for rule in found["violations"] for node in rule["nodes"]
    ]


@pytest.mark.parametrize("path", ["/", "/data", "/alpha", "/compare"])
def test_a_page_fits_a_phone_speaks_french_and_passes_axe(demo_server, open_page, path):
    page = open_page(
        demo_server.url + path, width=390, height=800, locale="fr-FR", color_scheme="dark"
    )
    box = street_map(page)
    settle(page)
    assert box.locator(".rp-stamp").inner_text() == "Trafic simulé"
    assert page.get_by_test_id("stMain").evaluate("(main) => main.scrollWidth") <= 390
    assert box.bounding_box()["width"] > 100
    assert faults(page, OURS) == []
    for frame in page.frames[1:]:
        assert faults(frame, ".rp-panel") == []


def test_the_language_switch_and_the_keyboard_work(demo_server, open_page):
    page = open_page(demo_server.url + "/?lang=fr&alpha=0.5")
    box = street_map(page)
    box.locator("..").get_by_text("Samedi").wait_for()
    assert "tronçons" in box.locator("..").inner_text()
    settle(page)
    page.locator(".st-key-language button").first.press("Space")
    page.locator("iframe[title*='folium']").last.content_frame.get_by_text("Saturday").wait_for()
    settle(page)
    box = street_map(page)
    legend_of(page).nth(1).press("Enter")
    assert page.locator(".rp-title .rp-number").inner_text() == "2"
    settle(page)
    box.press("Enter")
    page.locator(".legendtext", has_text="This street").first.wait_for()
