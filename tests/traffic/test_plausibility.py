import numpy as np
import pytest

from tests.traffic.files import load, readings, write

TABLE = readings()


def peaking_at(hour):
    return TABLE.assign(count=(500 + 480 * np.cos((TABLE["time"].dt.hour - hour) / 3.82)).round())


@pytest.mark.parametrize(
    ("table", "choices", "expected"),
    [
        (peaking_at(3), {}, "heavy at 03:00"),
        (peaking_at(15).assign(speed_kmh=400), {}, "over 200 km/h"),
        (peaking_at(15).assign(speed_kmh=0.6), {}, "speed_unit"),
        (
            TABLE.rename(columns={"speed_kmh": "speed"}),
            {"timezone": "Europe/London"},
            'km/h (speed_unit="mph")',
        ),
    ],
)
def test_a_result_that_looks_wrong_is_warned_of(tmp_path, table, choices, expected):
    assert expected in load(write(tmp_path, table), **choices).traffic.report.warnings[0]


def test_an_ordinary_day_draws_no_warning(tmp_path):
    assert load(write(tmp_path, peaking_at(15))).traffic.report.warnings == ()
