"""What released programs rely on. Add to these lists; never take from them."""

import inspect
from dataclasses import fields
from operator import attrgetter

import pytest
import typer

import roadpart
from roadpart import cli
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters
from roadpart.analysis.summaries import summarise

# The arguments that may be given by position, with their defaults, and then the other keywords.
CALLS = {
    "demo_town": ("", "closure"),
    "load_town": (
        "source=None traffic=None",
        (
            "locations simulate timezone file_timezone columns area name seed places speed_unit "
            "date_order monday interval decimal encoding sheet crs shape time_marks combine recipe "
            "save_recipe network street_columns add mode dates telraam close strict repeats "
            "header_row no_data"
        ),
    ),
    "cluster": (
        "town method='srgw' alpha=0.5 k=8 seed=0",
        (
            "connected min_size balance tolerance "
            "estimate preset period days hours features weights beta window "
            "shrink target source start restarts embed barycenter separate solver steady exact "
            "dates skip_dates skip_holidays mode put_back"
        ),
    ),
    "change": ("town before=() after=()", "scheme mode skip_dates put_back"),
    "ChangeResult.to_geodataframe": ("self", ""),
    "ChangeResult.summary": ("self", ""),
    "ChangeResult.save": ("self path", ""),
    "set_cache_size": ("megabytes", ""),
    "clear_cache": ("", ""),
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
    "Result.summary": ("self", "confidence"),
    "Result.plot": ("self kind='medoid'", ""),
    "Result.explore": ("self", ""),
    "Result.save": ("self path", "confidence"),
    "Result.rename": ("self names", ""),
}
FLAGS = {
    "app": "--port --host --no-browser --workshop --public --base-path --url",
    "build": "--out --traffic --locations --simulate --area --name --seed --timezone "
    "--file-timezone --column --place --speed-unit --date-order --monday --decimal --encoding "
    "--interval --sheet --crs --yes --shape --time-marks --combine --recipe --save-recipe "
    "--network --street-column --add --telraam --dates --mode --close --strict --verbose "
    "--repeats --header-row --no-data",
    "inspect": "--json --curves --speeds --daily --dates --skip-dates --skip-holidays --mode "
    "--put-back",
    "cluster": "--method --alpha -k --k --seed --out --barycenters-out --name --confidence "
    "--connected --min-size --balance --tolerance "
    "--estimate --preset --period --days --hours --features --weights "
    "--beta --window --shrink --target --source --start --restarts --embed --barycenter --separate "
    "--solver --steady --exact --dates --skip-dates --skip-holidays --mode --put-back --plots "
    "--colour",
    "change": "--before --after --scheme --mode --skip-dates --put-back --out",
    "lab": "--repetitions --out",
}


@pytest.mark.parametrize("path", CALLS)
def test_a_call_keeps_its_arguments(path):
    parameters = inspect.signature(attrgetter(path)(roadpart)).parameters.values()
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


@pytest.mark.parametrize("path", CALLS)
def test_a_call_documents_each_argument_its_result_and_an_example(path):
    call = attrgetter(path)(roadpart)
    arguments, _, rest = inspect.getdoc(call).partition("Returns\n-------")
    assert "Examples\n--------\n>>> " in rest
    entries = arguments.partition("Parameters\n----------")[2].splitlines()
    documented = {name.strip() for line in entries if line[:1].strip() for name in line.split(",")}
    assert {name.lstrip("*") for name in documented} == inspect.signature(
        call
    ).parameters.keys() - {"self"}


def test_cluster_takes_every_setting():
    assert {one.name for one in fields(Settings)} <= inspect.signature(
        roadpart.cluster
    ).parameters.keys()


def test_the_three_imports_of_an_earlier_manual_still_work():
    town = roadpart.demo_town()
    summaries = summarise(find_clusters(town, Settings(alpha=0.3, k=4)))
    names = {number: summary.name for number, summary in summaries.items()}
    assert names == roadpart.cluster(town, alpha=0.3, k=4).names
    assert all(summary.sentence.endswith(".") for summary in summaries.values())
