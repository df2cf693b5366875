"""A message names an option as its reader knows it: a flag, an argument or a control."""

import inspect
import re

import pytest
import typer

import roadpart
from roadpart import cli
from roadpart._support.language import as_argument, as_flag, name_option, say, use_option_names
from roadpart.dashboard.widgets.control_names import as_control
from scripts import catalogue
from tests.traffic.files import load, write

FLAGS = {flag for _, text in catalogue.strings() for flag in re.findall(r"--([a-z-]+)", str(text))}


@pytest.mark.parametrize(
    ("namer", "remedy"),
    [
        (as_flag, "--date-order dmy or --date-order mdy"),
        (as_argument, 'date_order="dmy" or date_order="mdy"'),
        (as_control, "“Order of dates”: Day, month, year or “Order of dates”: Month, day, year"),
    ],
)
def test_one_error_is_said_in_each_callers_terms(tmp_path, namer, remedy):
    with pytest.raises(roadpart.InputError) as raised:
        load(write(tmp_path, "id,time,count\n007,03/04/2024 07:00,1\n007,03/04/2024 08:00,2"))
    use_option_names(namer)
    assert remedy in say(raised.value)


def test_a_users_own_text_is_never_taken_for_a_flag(tmp_path):
    with pytest.raises(roadpart.InputError, match=r"^--speed-unit\.csv"):
        load(write(tmp_path, "", name="--speed-unit.csv"))


@pytest.mark.parametrize("flag", sorted(FLAGS))
def test_each_option_that_a_message_names_exists(flag):
    commands = typer.main.get_command(cli.cli).commands.values()
    flags = {name for command in commands for option in command.params for name in option.opts}
    assert as_flag(flag, "") in {*flags, "--help"}
    if not name_option(flag, "").startswith("-"):  # Some belong to the command line alone.
        calls = roadpart.load_town, roadpart.cluster, roadpart.change
        assert any(as_argument(flag, "") in inspect.signature(call).parameters for call in calls)
        assert "--" not in as_control(flag, "")
