from dataclasses import replace

import pytest

import roadpart
from roadpart.views import palette
from tests.browser.driving import drawn_numbers, point_on, street_map

ODD_NAMES = [
    "{{ a b }}",
    "<img src=x onerror=window.hacked=1>",
    "${x}`",
    "</script>=1+1",
    "Rue de l'Église",
]


def test_a_saved_map_works_offline_and_names_stay_text(open_page, tmp_path):
    town = roadpart.demo_town()
    segments = town.segments
    longest = segments["length_m"].nlargest(len(ODD_NAMES)).index
    segments.loc[longest, "name"] = ODD_NAMES
    town = replace(town, streets=replace(town.streets, segments=segments, credit=ODD_NAMES[1]))
    result = roadpart.cluster(town, k=5).rename(dict(enumerate(ODD_NAMES, start=1)))
    result.explore().save(tmp_path / "map.html")

    page = open_page((tmp_path / "map.html").as_uri())
    box = street_map(page)
    numbers = result.to_geodataframe()["cluster"]
    assert drawn_numbers(box) == numbers.tolist()
    assert page.locator(".rp-entry b").all_inner_texts() == ODD_NAMES
    for street, name in zip(longest, ODD_NAMES, strict=True):
        box.evaluate(
            "({streetMap: m}, s) => { m.map.setView(m.layer.middle(s), 19, {animate: false}) }",
            int(street),
        )
        box.hover(position=point_on(box, street))
        assert box.locator(".rp-tip strong").inner_text() == name
        centre = box.evaluate("({streetMap: {map}}) => [map.getCenter().lng, map.getCenter().lat]")
        assert centre == pytest.approx(
            segments.geometry[street].interpolate(0.5, normalized=True).coords[0], abs=5e-4
        )
        # At this zoom each direction lies on its own side of the middle.
        row = box.evaluate(
            """(box) => {
              const canvas = box.querySelector(".rp-streets");
              const [x, y] = [canvas.width / 2, canvas.height / 2];
              return [...canvas.getContext("2d").getImageData(x - 8, y - 8, 17, 17).data];
            }"""
        )
        colours = {"#" + bytes(row[at : at + 3]).hex() for at in range(0, len(row), 4)}
        assert colours & set(palette.COLOURS) == {palette.colour(numbers[street])}
    assert page.evaluate("window.hacked") is None
