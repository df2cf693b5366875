import itertools

import numpy as np
import pytest
from colorspacious import cspace_convert

from roadpart import limits
from roadpart.views import palette


def rgb(code):
    return np.array(list(bytes.fromhex(code[1:]))) / 255


def seen(code, sight):
    space = {"name": "sRGB1+CVD", "cvd_type": sight, "severity": 100} if sight else "sRGB1"
    return cspace_convert(
        cspace_convert(rgb(code), space, "sRGB1").clip(0, 1), "sRGB1", "CAM02-UCS"
    )


def contrast(*codes):
    dark, light = sorted(cspace_convert(rgb(code), "sRGB1", "XYZ1")[1] for code in codes)
    return (light + 0.05) / (dark + 0.05)


@pytest.mark.parametrize("sight", [None, "deuteranomaly", "protanomaly", "tritanomaly"])
@pytest.mark.parametrize(("count", "least"), [(8, 14), (12, 11)])
def test_colours_are_told_apart_with_any_colour_blindness(sight, count, least):
    colours = [seen(code, sight) for code in (*palette.COLOURS[:count], palette.NO_DATA)]
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(colours, 2)) > least


def test_every_cluster_has_a_colour_of_its_own_with_a_legible_number():
    numbers = range(1, limits.CLUSTERS + 1)
    assert len({palette.colour(number) for number in numbers}) == limits.CLUSTERS
    assert min(contrast(palette.colour(number), palette.ink(number)) for number in numbers) >= 4.5
