from dataclasses import fields

import pytest
import typer

from roadpart import cli
from roadpart.analysis.settings import Settings
from roadpart.views.text.settings_text import from_text, read_value, to_text


@pytest.mark.parametrize(
    "chosen",
    [
        {},
        {"method": "srfgw", "alpha": 0.0, "k": 2, "target": ((0, 0.5), (0.5, 0)), "embed": True},
        {"target": 1.0, "window": 8.4, "shrink": False, "seed": 10, "min_size": 20},
        {"days": (0, 2, 6), "hours": ((7 + 20 / 60, 9), (22, 6))},
    ],
)
def test_settings_come_back_from_their_text(chosen):
    assert from_text(to_text(Settings(**chosen))) == Settings(**chosen)


def test_people_may_write_days_and_hours_their_way():
    assert read_value("days", "Friday-Mon, wed") == (4, 5, 6, 0, 2)
    assert read_value("hours", "7:30-9, 15-17") == ((7.5, 9), (15, 17))
    assert read_value("alpha", "0,25") == 0.25


def test_every_setting_has_a_flag():
    flags = {option.name for option in typer.main.get_command(cli.cli).commands["cluster"].params}
    assert {field.name for field in fields(Settings)} <= flags
