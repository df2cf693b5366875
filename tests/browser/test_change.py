"""The Change page, its report and its workshop screen."""

import re

import pytest

from tests.analysis.change.ladder import later, readings, scaled, town_of
from tests.browser.driving import drawn_numbers, eventually, legend_of, serving, settle, street_map
from tests.browser.test_downloads import fetch
from tests.browser.test_everyone import faults


@pytest.fixture(scope="module")
def served(browser, tmp_path_factory):
    folder, rows = tmp_path_factory.mktemp("change"), readings()
    rows.loc[later(rows, 8), "speed"] -= 15
    town = town_of(folder, scaled(rows, later(rows, 3), 0.5), names="<b>Street {}")
    town.save(folder / "town.roadpart")
    with serving(folder / "town.roadpart", env={"ROADPART_HOME": str(folder)}) as server:
        yield server.url, town.segments["name"].tolist()


def coloured(page, names):
    numbers = drawn_numbers(street_map(page))
    return [name for name, number in zip(names, numbers, strict=True) if number > 1]


def test_a_planner_picks_a_date_draws_a_scheme_and_takes_the_report(served, open_page, tmp_path):
    url, names = served
    page = open_page(f"{url}/change")
    box = street_map(page)
    settle(page)
    assert coloured(page, names) == ["<b>Street 3"]
    assert faults(page, ".st-key-side") == []
    page.get_by_text("Speed", exact=True).click()
    eventually(page, lambda: coloured(page, names) == ["<b>Street 8"])
    page.get_by_role("button", name="<b>Street 8").click()
    page.get_by_text("100% of the traffic is slower, by 15 km/h").wait_for()
    page.locator(".st-key-street-days .annotation", has_text="After").wait_for()
    page.get_by_text("Back to the list").click()
    settle(page)

    page.get_by_role("button", name="Draw the scheme").click()
    settle(page)
    box.evaluate("({streetMap}) => streetMap.fit()")
    for corner in ([52.515, 13.397], [52.515, 13.405], [52.517, 13.405], [52.517, 13.397]):
        spot = "({streetMap: {map}}, at) => ({...map.latLngToContainerPoint(at)})"
        box.click(position=box.evaluate(spot, corner))
        settle(page)
    page.get_by_role("button", name="Use this outline").click()
    sentence = re.compile(r"a fall of 1[45]\.\d km/h inside the scheme")
    page.get_by_text(sentence).wait_for()
    settle(page)
    page.reload()
    page.get_by_text(sentence).wait_for()
    settle(page)
    fetch(page, "Report").save_as(tmp_path / "report.html")
    page.keyboard.press("Escape")

    plot = page.locator(".st-key-periods-timeline .js-plotly-plot").bounding_box()
    page.mouse.click(plot["x"] + 0.3 * plot["width"], plot["y"] + 50, delay=50)
    page.wait_for_url(re.compile(r"after=2024-09-1[789]"))
    settle(page)
    page.mouse.move(plot["x"] + 0.7 * plot["width"], plot["y"] + 45)
    page.mouse.down()
    page.mouse.move(plot["x"] + 0.72 * plot["width"], plot["y"] + 45, steps=4)
    page.mouse.up()
    page.get_by_text("of the 5 days that it needs").wait_for()

    report = open_page((tmp_path / "report.html").as_uri())
    assert coloured(report, names) == ["<b>Street 8"]
    report.get_by_role("button", name="Traffic").click()
    assert coloured(report, names) == ["<b>Street 3"]


def test_the_workshop_has_a_screen_for_it_in_french_too(served, open_page):
    url, names = served
    page = open_page(f"{url}/workshop?step=change&lang=fr")
    page.get_by_text("1 sens sur 12").wait_for()
    assert coloured(page, names) == ["<b>Street 3"]


def test_a_town_with_no_dates_is_offered_the_example(demo_server, open_page):
    page = open_page(f"{demo_server.url}/change")
    page.get_by_role("button", name="See an example").click()
    page.locator(".st-key-side").get_by_role("button", name="Benavente").wait_for()
    assert street_map(page).locator(".rp-stamp").inner_text() == "Simulated traffic"
    page.get_by_text("Kind of street").click()
    # Until the clusters come, the list is still the key of the traffic's colours.
    cluster = legend_of(page).filter(has_text="joined").first
    cluster.wait_for()
    settle(page)
    cluster.click()
    page.locator(".st-key-speed-shift .bars").first.wait_for()
