import re

import roadpart
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from tests.browser.driving import (
    drawn_numbers,
    eventually,
    point_on,
    serving,
    settle,
    street_map,
    view,
)
from tests.traffic.history.months import months, on
from tests.traffic.published import build
from tests.traffic.sources.cameras import KEY, telraam


def test_chateaubourgs_bicycles_in_spring_without_holidays(browser, open_page, shared, tmp_path):
    folder = shared / "chateaubourg"
    town = roadpart.load_town(folder / "segments.geojson", folder / "traffic_18_sensors.csv.gz")
    town.save(tmp_path / "town.roadpart")
    with serving(tmp_path / "town.roadpart") as server:
        page = open_page(f"{server.url}/?alpha=0.2&k=3")
        box = street_map(page)
        settle(page)
        before = view(box)
        page.locator(".st-key-title").get_by_text("Bicycles").click()
        settle(page)
        page.locator(".st-key-when button").first.click()
        page.locator(".st-key-when-menu .js-plotly-plot .bars").first.wait_for()
        settle(page)
        plot = page.locator(".st-key-when-menu .js-plotly-plot").bounding_box()
        page.mouse.move(plot["x"] + 0.7 * plot["width"], plot["y"] + 60)
        page.mouse.down()
        page.mouse.move(plot["x"] + 0.9 * plot["width"], plot["y"] + 60, steps=4)
        page.mouse.up()
        page.wait_for_url(re.compile(r"dates=2022-1\d-\d\d\.\.2023-0[5-7]"))
        settle(page)
        page.get_by_role("textbox", name="Dates", exact=True).fill(
            spring := "2023-03-20..2023-06-20"
        )
        page.keyboard.press("Enter")
        settle(page)
        page.get_by_text("Leave out public holidays").click()
        page.get_by_text("20 Mar – 20 Jun 2023, no holidays").wait_for()
        page.keyboard.press("Escape")
        chosen = Settings(alpha=0.2, k=3, mode="bike", dates=spring, skip_holidays=True)
        expected = find_clusters(town, chosen).numbers
        eventually(page, lambda: drawn_numbers(box) == expected.tolist())
        assert view(box) == before
        settle(page)
        box.click(position=point_on(box, expected.argmax()))
        assert "bicycles a day" in box.locator(".rp-tip").inner_text()
        page.locator(".rp-facts", has_text="Cars and vans").wait_for()
        page.locator(".st-key-street-days .bars").first.wait_for()


def test_a_month_is_added_a_faulty_day_put_back_and_telraam_fetched(browser, open_page, tmp_path):
    rows = months()
    rows.loc[on(rows, "B", "2024-03-12"), "count"] = 0
    build(tmp_path, rows[rows["time"] < "2024-04"]).save(tmp_path / "town.roadpart")
    rows[rows["time"] >= "2024-04"].to_csv(tmp_path / "april.csv", index=False)
    with telraam() as service:
        variables = {"ROADPART_TELRAAM_URL": service.url, "ROADPART_HOME": str(tmp_path / "home")}
        with serving(tmp_path / "town.roadpart", env=variables) as server:
            page = open_page(f"{server.url}/data")
            page.locator("[class*=st-key-traffic-files] input").set_input_files(
                tmp_path / "april.csv"
            )
            page.get_by_role("button", name="Add to this town's readings").click()
            page.get_by_text("The readings run from 1 March 2024 to 11 April 2024").wait_for()
            settle(page)
            page.get_by_text("1 faulty day is left out").wait_for()
            page.get_by_text("List the faulty days").click()
            page.get_by_text("Birch Lane (B) · 12 Mar 2024").click()
            page.wait_for_url(re.compile("put_back=B"))
            settle(page)

            page.get_by_role("tab", name="From Telraam").click()
            page.get_by_label("Your Telraam key").fill(KEY)
            page.locator("[data-testid=stForm]").get_by_label("Dates").fill(
                "2024-03-04..2024-03-10"
            )
            page.get_by_role("button", name="Download from Telraam").click()
            page.get_by_text("Traffic: Telraam, on 3 of 3 segments").wait_for()
            assert KEY not in page.url + server.output()
