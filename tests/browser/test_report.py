"""The report, opened from its file with no server and no network."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.views.exports import Export, ReportedRemark, write_export
from tests.analysis.worked import avenue
from tests.browser.driving import drawn_numbers, pixels, point_on, street_map
from tests.views.exports import samples


@pytest.fixture
def open_report(open_page, tmp_path):
    def visit(export, **options):
        write_export(export, tmp_path / "report.html")
        return open_page((tmp_path / "report.html").as_uri(), offline=True, **options)

    return visit


def test_the_demo_opens_on_its_result_slides_and_prints(open_report, tmp_path):
    town = roadpart.demo_town()
    clusters = find_clusters(town, Settings(alpha=0.33))
    page = open_report(Export(clusters, {2: "The market"}))
    assert (tmp_path / "report.html").stat().st_size < 10_000_000
    box = street_map(page)
    assert drawn_numbers(box) == clusters.numbers.tolist()
    assert page.locator(".rp-reading").inner_text() == "alpha 0.33"
    assert page.locator("article .week").count() == page.locator("article .speeds").count() == 8
    assert "The market" in page.locator("article h3").nth(1).inner_text()
    text = page.inner_text("body")
    for words in ("Simulated traffic", "OpenStreetMap", "Stability", "roadpart cluster --method"):
        assert words in text
    assert [fault["id"] for fault in Axe().run(page).response["violations"]] == []

    before, back = pixels(box), page.get_by_role("button", name="Back to alpha 0.33")
    page.get_by_role("slider").press("Home")
    back.wait_for()
    assert drawn_numbers(box) == find_clusters(town, Settings(alpha=0)).numbers.tolist()
    assert pixels(box) != before
    back.click()
    back.wait_for(state="hidden")
    assert drawn_numbers(box) == clusters.numbers.tolist()

    page.set_viewport_size({"width": 390, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    page.emulate_media(media="print")
    assert page.locator(".still img").is_visible()
    assert not page.get_by_role("slider").is_visible()
    assert 3 <= len(re.findall(rb"/Type /Page\b", page.pdf(format="A4"))) <= 6


def test_awkward_names_stay_text(open_report):
    remarks = [ReportedRemark(text, text, text) for text in samples.AWKWARD]
    page = open_report(samples.export(remarks=remarks))
    box = street_map(page)
    assert drawn_numbers(box) == samples.NUMBERS
    for selector in ("h3 span:last-child", "button.rp-entry b", "caption", "td:nth-child(2)"):
        assert page.locator(selector).all_inner_texts() == samples.AWKWARD
    assert set(samples.AWKWARD) <= set(page.locator("article dd").all_inner_texts())
    box.hover(position=point_on(box, 5))
    assert page.inner_text(".rp-tip strong") == samples.AWKWARD[5]
    assert "estimated" in page.inner_text(".rp-stamp")
    assert page.locator("script").count() == page.locator("img").count() == 1


def test_a_town_with_no_traffic_has_a_map_and_no_slider(open_report):
    clusters = find_clusters(avenue(6), Settings(k=2))
    page = open_report(Export(clusters))
    assert drawn_numbers(street_map(page)) == clusters.numbers.tolist()
    assert page.get_by_role("slider").count() == page.locator(".plot").count() == 0
    assert "There is no traffic data." in page.inner_text("main")


def test_slow_settings_get_five_steps_and_open_on_the_result(open_report):
    clusters = find_clusters(samples.town(), Settings(k=2, alpha=0.6, target=((0, 1), (1, 0))))
    page = open_report(Export(clusters, confidence=False))
    assert drawn_numbers(street_map(page)) == clusters.numbers.tolist()
    alphas = page.evaluate("document.getElementById('map').player.frames.map((f) => f.alpha)")
    assert alphas == [0, 0.25, 0.6, 0.75, 1]
    assert page.locator(".rp-reading").inner_text() == "alpha 0.60"


def test_with_scripts_off_the_still_map_and_the_plots_show(open_report):
    page = open_report(samples.export(), java_script_enabled=False)
    assert page.locator(".still img").is_visible()
    assert page.locator(".still li b").all_inner_texts() == [*samples.AWKWARD, "No data"]
    assert page.locator(".week svg").first.is_visible()
