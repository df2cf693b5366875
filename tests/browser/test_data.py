import zipfile

import pandas as pd
import pytest

import roadpart
from tests.browser.driving import (
    choose,
    drawn_numbers,
    eventually,
    point_on,
    serving,
    settle,
    street_map,
)
from tests.streets.osm.replay import replaying
from tests.streets.shapes import frame_of
from tests.traffic.published import counts
from tests.traffic.sources.test_extent import TOWN_NAME, counts_at, fougeres_sensors


@pytest.fixture(scope="module")
def server(browser, shared, tmp_path_factory):
    """A server with saved towns of its own, whose OpenStreetMap is a replay on loopback."""
    home = {"ROADPART_HOME": str(tmp_path_factory.mktemp("home"))}
    with replaying(shared, "preborov"), serving(env=home) as started:
        yield started


def upload(page, step, path):
    page.locator(f"[class*='st-key-{step}'] input[type=file]").set_input_files(path)


def press(page, name):
    settle(page)
    page.get_by_role("button", name=name, exact=True).click()


def fact(page, label):
    return page.locator(".rp-facts > div", has_text=label).locator("dd").inner_text()


def test_a_planner_loads_a_shapefile_and_a_spreadsheet_and_finds_them_again(
    server, open_page, shared, tmp_path
):
    shapes = shared / "streets" / "cambridge-ma-centerlines-epsg2249.shp.zip"
    with zipfile.ZipFile(shapes) as archive:
        parts = [archive.extract(name, tmp_path) for name in archive.namelist()]
    keys = roadpart.load_town(shapes).streets.keys
    ids = keys[keys["column"] == "ID"].drop_duplicates("position")["key"][:12]
    rows = [
        f"{id_};{day:02}/03/2025 {hour:02}:00;{10 + (hour * (n + 1)) % 17};{20 + n},5"
        for n, id_ in enumerate(ids)
        for day in range(3, 10)
        for hour in range(24)
    ]
    counts, wrong = tmp_path / "comptages.csv", tmp_path / "minutes.geojson"
    counts.write_text(
        "\n".join(["id;date;véhicules;vitesse", *rows, "nowhere;03/03/2025 08:00;1;20"]), "utf-8"
    )
    wrong.write_text("Minutes of the last meeting")

    page = open_page(server.url + "/data")
    page.get_by_role("tab", name="A file").click()
    upload(page, "street-file", wrong)
    page.get_by_role("alert").filter(has_text="minutes.geojson").wait_for()
    page.get_by_role("button", name="Explore La Serena").wait_for()
    page.get_by_role("button", name="Remove minutes.geojson").click()
    settle(page)
    upload(page, "street-file", parts)
    page.get_by_text("Until then, La Serena stays open").wait_for()
    upload(page, "traffic-files", counts)
    page.get_by_text("Recognised:").wait_for()
    settle(page)
    choose(page, "Order of dates", "Day, month, year")
    choose(page, "Unit of speed", "mph")
    page.get_by_label("Name of the town").fill("Cambridge <b>")
    page.keyboard.press("Enter")
    press(page, "Load the traffic")
    assert fact(page, "Rows used") == f"{len(rows):,}"
    assert fact(page, "Rows skipped") == "1"
    page.locator(".st-key-coverage .js-line").wait_for(state="attached")
    settle(page)
    with page.expect_download() as download:
        press(page, "Download the town file")
    download.value.save_as(tmp_path / "got.roadpart")
    town = roadpart.load_town(tmp_path / "got.roadpart")
    assert town.traffic.histograms.argmax(axis=1).min() == int(20.5 * 1.609344 // 5)
    assert sum(drawn_numbers(street_map(page))) == town.traffic.directions["position"].nunique()

    other = open_page(server.url + "/data")
    other.get_by_text("Saved towns (").click()
    other.get_by_text("Cambridge <b> ·").wait_for()
    other.get_by_role("button", name="Open", exact=True).first.click()
    press(other, "Explore Cambridge <b>")
    other.get_by_role("heading", name="Cambridge <b>").wait_for()
    settle(other)
    other.reload()
    assert len(set(drawn_numbers(street_map(other))) - {0}) == 3


def test_a_place_is_fetched_and_one_camera_is_placed_by_a_click(server, open_page, shared):
    page = open_page(server.url + "/data")
    page.get_by_label("Town or district", exact=True).fill("Přeborov")
    page.keyboard.press("Enter")
    page.get_by_text("Found Přeborov").wait_for()
    upload(page, "traffic-files", shared / "montreal" / "raw-data-2024East15.xlsx")
    page.get_by_text("To put a sensor on a street").wait_for()
    assert "Telraam" in page.get_by_text("Recognised:").inner_text()
    settle(page)
    box = street_map(page)
    box.click(position=point_on(box, 3))
    page.get_by_text("Its first direction:").wait_for()
    press(page, "Load the traffic")
    assert fact(page, "Segments with data").startswith("1 of")
    page.get_by_role("button", name="Explore Přeborov").click()
    page.locator(".st-key-week .legendtext", has_text="This street").first.wait_for()
    assert "at least" in page.locator(".st-key-alerts").inner_text()
    settle(page)
    assert drawn_numbers(street_map(page)).index(1) == 3


def test_a_sensor_that_found_no_street_is_listed_and_drawn(server, open_page, tmp_path):
    counts = tmp_path / "counts.csv"
    spots = {
        "near": roadpart.demo_town().segments.geometry[0].centroid.coords[0],
        "sea": (-71.268, -29.896),
    }
    rows = [
        f"{id_},{lon},{lat},2025-03-03 {h:02}:00,5"
        for id_, (lon, lat) in spots.items()
        for h in range(24)
    ]
    counts.write_text("\n".join(["id,lon,lat,time,count", *rows]))
    page = open_page(server.url + "/data")
    upload(page, "traffic-files", counts)
    page.get_by_text("Recognised:").wait_for()
    press(page, "Load the traffic")
    page.get_by_text("Sensors that found no street (1)").wait_for()
    settle(page)
    drawn = street_map(page).evaluate("(box) => box.streetMap.strays.toGeoJSON().features")
    assert [tuple(shape["geometry"]["coordinates"]) for shape in drawn] == [spots["sea"]]


def test_a_file_is_cropped_to_a_drawn_outline_and_simulated(server, open_page, shared):
    page = open_page(server.url + "/data")
    page.get_by_role("tab", name="A file").click()
    upload(page, "street-file", shared / "streets" / "denver.graphml")
    page.get_by_text("Until then").wait_for()
    page.get_by_role("tab", name="An outline").click()
    page.get_by_text("Draw on the map").click()
    settle(page)
    box = street_map(page)
    eventually(page, lambda: "rp-drawing" in box.get_attribute("class"))
    whole, size = len(drawn_numbers(box)), box.bounding_box()
    for x, y in [(0.3, 0.35), (0.7, 0.35), (0.5, 0.65)]:
        box.click(position={"x": x * size["width"], "y": y * size["height"]})
    press(page, "Crop my file to it")
    press(page, "Simulate it")
    page.get_by_text("The traffic is simulated.").wait_for()
    settle(page)
    assert 5 < len(drawn_numbers(street_map(page))) < whole / 2
    assert street_map(page).locator(".rp-stamp").inner_text() == "Simulated traffic"


def test_a_street_file_asks_for_its_system_by_the_control_that_gives_it(
    demo_server, open_page, tmp_path
):
    (tmp_path / "lambert.csv").write_text(
        "id,x1,y1,x2,y2\nA,778000,7011000,778300,7011000\nB,778000,7011100,778200,7011100"
    )
    page = open_page(demo_server.url + "/data")
    page.get_by_role("tab", name="A file").click()
    upload(page, "street-file", tmp_path / "lambert.csv")
    page.get_by_role("alert").filter(has_text="“Coordinate system (EPSG code)”").wait_for()
    page.get_by_text("Other ways to read the streets", exact=True).click()
    page.get_by_label("Coordinate system (EPSG code)").fill("2154")
    page.keyboard.press("Enter")
    found = page.get_by_text("Streets in use: lambert.csv").inner_text()
    assert "2 segments · 0.5 km" in found


def sensor_days(page):
    return page.locator(".st-key-sensor-days")


def test_berlin_as_published_needs_no_choice(server, open_page, shared, tmp_path):
    folder = shared / "berlin" / "as-published"
    page = open_page(server.url + "/data")
    page.get_by_role("tab", name="A file").click()
    upload(page, "street-file", shared / "berlin" / "main-roads.geojson")
    page.get_by_text("Streets in use: main-roads.geojson").wait_for()
    upload(page, "traffic-files", folder / "mq_hr_2024_02.csv.gz")
    page.get_by_role("alert").filter(has_text="positions are in another file").wait_for()
    sensor_days(page).wait_for()  # A week is shown before the sensors have streets.
    settle(page)
    page.locator("summary", has_text="positions are in another file").click()
    upload(page, "locations", folder / "Stammdaten_Verkehrsdetektion_2022_07_20.xlsx")
    page.get_by_text("3 sensors found no street").wait_for()
    settle(page)
    page.get_by_role("combobox", name="Check a sensor").click()
    page.keyboard.type("TE272")
    page.get_by_role("option", name="TE272").click()
    rows = pd.read_csv(folder / "mq_hr_2024_02.csv.gz", sep=";").query("mq_name == 'TE272'")
    mondays = rows[pd.to_datetime(rows["tag"], dayfirst=True).dt.day_of_week == 0]
    monday = mondays.groupby("stunde")["q_kfz_mq_hr"].mean().sum()
    sensor_days(page).get_by_text(f"{monday:,.0f} vehicles a day").wait_for()
    press(page, "Load the traffic")
    with page.expect_download() as download:
        press(page, "Download the town file")
    download.value.save_as(tmp_path / "got.roadpart")
    traffic = roadpart.load_town(tmp_path / "got.roadpart").traffic
    tegeler = traffic.directions.query("source_id in ['TE272', 'TE273']").sort_values("source_id")
    assert tegeler["position"].nunique() == 1
    assert traffic.curves[tegeler.index, 8].round().tolist() == [1628, 745]


def test_a_doubt_is_asked_a_role_is_changed_in_place_and_the_recipe_repeats_both(
    demo_server, open_page, tmp_path
):
    table = counts(roadpart.demo_town().segments["segment"][:2], minutes=15)
    table.assign(count=25, speed=30).rename(
        columns={"count": "Intensidad", "speed": "<i>x"}
    ).to_csv(path := tmp_path / "counts.csv", index=False)
    page = open_page(demo_server.url + "/data")
    upload(page, "traffic-files", path)
    sensor_days(page).get_by_text("600 vehicles a day").first.wait_for()
    press(page, "Counts, which makes 100 vehicles an hour")
    sensor_days(page).get_by_text("2,400 vehicles a day").first.wait_for()
    settle(page)
    assert page.locator("[class*='st-key-question']").count() == 0
    choose(page, "Role of i x", "Mean speed")
    sensor_days(page).get_by_text("Mean speed").wait_for()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save the recipe").first.click()
    download.value.save_as(tmp_path / "recipe.toml")

    later = open_page(demo_server.url + "/data")
    on_its_way = []  # The recipe's box is closed again before its file arrives.

    def hold(route):
        on_its_way.append(route)

    later.route("**/upload_file/**", hold, times=1)
    later.get_by_text("Use a recipe").click()
    upload(later, "recipe", tmp_path / "recipe.toml")
    eventually(later, lambda: on_its_way)
    later.get_by_text("Use a recipe").click()
    settle(later)
    with later.expect_response("**/upload_file/**"):
        on_its_way[0].continue_()
    settle(later)
    upload(later, "traffic-files", path)
    eventually(later, lambda: "2,400 vehicles a day" in sensor_days(later).inner_text())
    assert "Mean speed" in sensor_days(later).inner_text()


def test_counts_alone_fetch_the_streets_round_them(browser, open_page, shared, tmp_path):
    table = counts_at(fougeres_sensors(shared))
    table.to_csv(tmp_path / "counts.csv", index=False)
    with replaying(shared, "fougeres") as services:
        services.replies["reverse"] = TOWN_NAME
        with serving(env={"ROADPART_HOME": str(tmp_path)}) as started:
            page = open_page(started.url + "/data")
            upload(page, "traffic-files", tmp_path / "counts.csv")
            page.get_by_text("can be downloaded from OpenStreetMap").wait_for()
            settle(page)
            assert services.requests == []
            press(page, "Get the streets round the sensors")
            page.get_by_text("Streets in use: Fougères").wait_for()
            press(page, "Load the traffic")
            page.get_by_role("button", name="Explore Fougères").wait_for()
            assert fact(page, "Segments with data").startswith("6 of ")


def test_a_street_files_columns_and_network_are_chosen_and_its_islands_drawn(
    server, open_page, tmp_path
):
    lines = [[(0, 0), (900, 0)], [(0, 0), (0, 300)], [(0, 0), (0, -90)], [(500, 99), (600, 99)]]
    kinds = ["primary", "primary", "steps", "primary"]
    frame_of(lines, id=list("abcd"), ART=kinds).to_file(tmp_path / "amt.kml", driver="LIBKML")
    page = open_page(server.url + "/data")
    page.get_by_role("tab", name="A file").click()
    upload(page, "street-file", tmp_path / "amt.kml")
    page.get_by_text("amt.kml, 4 segments").wait_for()
    settle(page)
    assert sorted(drawn_numbers(street_map(page))) == [1, 1, 1, 2]
    page.get_by_text("Other ways to read the streets", exact=True).click()
    choose(page, "Class of road", "ART")
    page.get_by_text("amt.kml, 3 segments").wait_for()
    page.get_by_text("not a street for cars: steps (1)").wait_for()
    settle(page)
    choose(page, "Keep", "For walking")
    page.get_by_text("amt.kml, 4 segments").wait_for()
