"""What released programs rely on. Add to these lists; never take from them."""

import inspect

import pytest
import typer

import roadpart
from roadpart import cli

# The arguments that may be given by position, with their defaults, and then the other keywords.
CALLS = {
    "demo_town": ("", ""),
    "load_town": (
        "source traffic=None",
        "locations simulate timezone file_timezone columns area name seed",
    ),
    "cluster": ("town method='srgw' alpha=0.5 k=8 seed=0", ""),
    "partition": (
        (
            "structure attributes=None method='srgw' alpha=0.5 k=8 restarts=100 seed=0 "
            "weights=None target='mean' embed=False solver='auto'"
        ),
        "start source adjacency shares groups",
    ),
    "partition_graph": ("graph", "curves histograms vectors length weight radius shares"),
    "distances.dtw_matrix": ("curves radius", ""),
    "Town.save": ("self path", ""),
    "Result.to_geodataframe": ("self", "confidence"),
    "Result.explore": ("self", ""),
    "Result.save": ("self path", "confidence"),
    "Result.rename": ("self names", ""),
}
FLAGS = {
    "app": "--port --host --no-browser --workshop",
    "build": "--out --traffic --locations --simulate --area --name --seed --timezone "
    "--file-timezone --column --place --speed-unit --date-order --monday --decimal --encoding "
    "--interval --sheet --crs --yes",
    "inspect": "--json --curves --speeds",
    "cluster": "--method --alpha -k --k --seed --out --barycenters-out --name --confidence "
    "--connected --min-size --estimate --preset --period --days --hours --features --weights "
    "--beta --window --shrink --target --source --start --restarts --embed --barycenter --separate "
    "--solver --steady --exact",
    "lab": "--repetitions --out",
}


@pytest.mark.parametrize("path", CALLS)
def test_a_call_keeps_its_arguments(path):
    found = roadpart
    for name in path.split("."):
        found = getattr(found, name)
    parameters = inspect.signature(found).parameters.values()
    positional = [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}"
        for p in parameters
        if p.kind == p.POSITIONAL_OR_KEYWORD
    ]
    keywords = {p.name for p in parameters if p.kind == p.KEYWORD_ONLY}
    assert (positional, keywords) == (CALLS[path][0].split(), set(CALLS[path][1].split()))


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(command):
    options = typer.main.get_command(cli.cli).commands[command].params
    flags = {flag for option in options for flag in option.opts if flag.startswith("-")}
    assert flags == set(FLAGS[command].split())


def test_the_names_and_their_attributes_are_those_promised():
    errors = {"RoadpartError", "InputError", "LimitError", "ServiceError"}
    assert set(roadpart.__all__) == {path.split(".")[0] for path in CALLS} | errors | {"Partition"}
    assert all(issubclass(getattr(roadpart, name), roadpart.RoadpartError) for name in errors)
    assert issubclass(roadpart.InputError, ValueError)
    town = roadpart.demo_town()
    promised = [
        (town, "name timezone simulated segments"),
        (roadpart.cluster(town), "names alpha k objective approximate notes"),
        (roadpart.partition([[0, 1], [1, 0]], k=2), "labels plan objective medoids target notes"),
    ]
    assert [
        name for thing, names in promised for name in names.split() if not hasattr(thing, name)
    ] == []


def test_changing_a_towns_segments_leaves_the_town_alone():
    town = roadpart.demo_town()
    segments = town.segments
    segments.loc[0, "name"] = "Changed"
    assert town.segments["name"][0] != "Changed"
