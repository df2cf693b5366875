"""The commands' flags, and nothing more: `commands` does the work, and is slow to import."""

import atexit
import gc
import io
import os
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from roadpart._support.language import as_flag, say, use_option_names
from roadpart.errors import NO_MEMORY, RoadpartError

cli = typer.Typer(
    help="See which of a town's streets belong together. With no command, open the dashboard.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

TownFile = Annotated[
    str | None, typer.Argument(metavar="[TOWN]", help="A .roadpart file. The demo if left out.")
]
MaybeText = str | None
Switch = bool | None


def _flag(metavar: str, about: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=about, show_default=False)


def _switch(about: str, *names: str) -> Any:
    return typer.Option(*names, help=about, show_default=False)


Dates = Annotated[MaybeText, _flag("A..B", "Only these dates, such as 2023-03-20..2023-06-20.")]
SkipDates = Annotated[MaybeText, _flag("A..B", "Leave these dates out. Commas part several.")]
SkipHolidays = Annotated[Switch, _switch("Leave out the country's public holidays.")]
Mode = Annotated[MaybeText, _flag("M", "motor (default), heavy, bike or pedestrian.")]
Outputs = Annotated[
    list[Path] | None,
    _flag("FILE", ".geojson, .gpkg, .csv, .xlsx, .png, .svg or .html. May be repeated."),
]
PutBack = Annotated[
    MaybeText, _flag("WHICH", "Use faulty readings too: all, or some sensors' ids.")
]


@cli.command()
def app(
    towns: Annotated[
        list[str] | None,
        typer.Argument(metavar="[TOWN]...", help=".roadpart files. The demo if left out."),
    ] = None,
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, metavar="N", help="8501 or the next free one.")
    ] = None,
    host: Annotated[str, _flag("H", "0.0.0.0 lets the local network in, as guests.")] = "127.0.0.1",
    no_browser: Annotated[bool, _switch("Do not open a browser.", "--no-browser")] = False,
    workshop: Annotated[bool, _switch("Take names and notes from phones.", "--workshop")] = False,
    public: Annotated[
        bool, _switch("Let anyone read these towns, and nobody write.", "--public")
    ] = False,
    base_path: Annotated[str, _flag("/PATH", "The sub-path that a proxy serves it under.")] = "",
    url: Annotated[
        str, _flag("URL", "Its address behind a proxy, for the printed links.", "--url")
    ] = "",
) -> None:
    """Open the dashboard."""
    given = locals().copy()
    from roadpart.cli import commands

    commands.app(**given)


@cli.command()
def build(
    out: Annotated[Path, _flag("F.roadpart", "The town file to write.")],
    source: Annotated[
        MaybeText,
        typer.Argument(
            metavar="[NETWORK]",
            help='A street file, a place, "PLACE,2km" or an AREA. Left out, the streets round the '
            "sensors are downloaded.",
        ),
    ] = None,
    traffic: Annotated[list[Path] | None, _flag("FILE", "A traffic file. May be repeated.")] = None,
    add: Annotated[
        list[Path] | None, _flag("FILE", "More readings for a saved town. Several may follow.")
    ] = None,
    more: Annotated[list[Path] | None, typer.Argument(hidden=True, metavar="")] = None,
    telraam: Annotated[
        bool, _switch("Download --dates from Telraam, with ROADPART_TELRAAM_KEY.", "--telraam")
    ] = False,
    dates: Dates = None,
    mode: Annotated[
        MaybeText, _flag("M", "What the counts are of, if unsaid: heavy, bike or pedestrian.")
    ] = None,
    locations: Annotated[Path | None, _flag("FILE", "Where each sensor is.")] = None,
    simulate: Annotated[bool, _switch("Simulate the traffic.", "--simulate")] = False,
    close: Annotated[
        MaybeText, _flag("STREET@DATE", "Simulate dated weeks in which a street is closed.")
    ] = None,
    area: Annotated[
        MaybeText, _flag("AREA", "Crop to LAT,LON,RADIUS or W,S,E,N or an outline file.")
    ] = None,
    name: Annotated[MaybeText, _flag("TEXT", "The town's name.")] = None,
    seed: Annotated[int, typer.Option(min=0, metavar="S", help="The simulator's seed.")] = 0,
    timezone: Annotated[MaybeText, _flag("TZ", "The town's time zone.")] = None,
    file_timezone: Annotated[MaybeText, _flag("TZ", "The zone of times that state none.")] = None,
    column: Annotated[list[str] | None, _flag("ROLE=NAME", "The column that has a role.")] = None,
    place: Annotated[list[str] | None, _flag("ID=SEGMENT", "Put a sensor on a segment.")] = None,
    street_column: Annotated[
        list[str] | None, _flag("ROLE=NAME", "The street file's column that has a role.")
    ] = None,
    network: Annotated[
        MaybeText, _flag("WHOSE", "The streets to keep: drive (default), bike, walk or all.")
    ] = None,
    speed_unit: Annotated[MaybeText, _flag("UNIT", "km/h, mph or m/s.")] = None,
    date_order: Annotated[MaybeText, _flag("ORDER", "dmy, mdy or ymd.")] = None,
    monday: Annotated[
        int | None, _flag("N", "Monday's number, where weekdays are numbered.")
    ] = None,
    decimal: Annotated[MaybeText, _flag("MARK", "The decimal mark: . or ,")] = None,
    encoding: Annotated[MaybeText, _flag("NAME", "The text encoding, such as cp1252.")] = None,
    interval: Annotated[float | None, _flag("MINUTES", "The time that one count covers.")] = None,
    sheet: Annotated[
        list[str] | None, _flag("NAME", "A sheet or a layer. May be repeated.")
    ] = None,
    crs: Annotated[
        MaybeText, _flag("CRS", "For coordinates that name no system, such as EPSG:2154.")
    ] = None,
    shape: Annotated[
        MaybeText, _flag("SHAPE", "A row of readings or of vehicles, or a column of sensors.")
    ] = None,
    time_marks: Annotated[
        MaybeText, _flag("WHICH", "Times are the start or the end of a count.")
    ] = None,
    combine: Annotated[
        MaybeText, _flag("HOW", "Sensors on one street: average, add, opposite or busiest.")
    ] = None,
    repeats: Annotated[
        MaybeText, _flag("HOW", "Rows with one sensor and time: average or add.")
    ] = None,
    header_row: Annotated[
        int | None, _flag("N", "The row that names the traffic's columns; 0 for none.")
    ] = None,
    no_data: Annotated[
        MaybeText, _flag("CODES", "Numbers that mean no data, such as 9999,255; or none.")
    ] = None,
    recipe: Annotated[
        Path | None, _flag("F.toml", "Start from saved choices, or a town's own.")
    ] = None,
    save_recipe: Annotated[Path | None, _flag("F.toml", "Save the choices for next time.")] = None,
    yes: Annotated[bool, _switch("Download a large area without asking.", "--yes")] = False,
    strict: Annotated[bool, _switch("Write nothing while a question is open.", "--strict")] = False,
    verbose: Annotated[
        bool, _switch("Say all that was guessed and skipped, as inspect does.", "--verbose")
    ] = False,
) -> None:
    """Read streets and traffic into a town file."""
    given = locals().copy()
    from roadpart.cli import commands

    commands.build(**given)


@cli.command()
def inspect(
    town: TownFile = None,
    as_json: Annotated[bool, _switch("Print JSON.", "--json")] = False,
    curves: Annotated[Path | None, _flag("F.csv", "Write each direction's curve.")] = None,
    speeds: Annotated[Path | None, _flag("F.csv", "Write each direction's speeds.")] = None,
    daily: Annotated[Path | None, _flag("F.csv", "Write each direction's days.")] = None,
    dates: Dates = None,
    skip_dates: SkipDates = None,
    skip_holidays: SkipHolidays = None,
    mode: Mode = None,
    put_back: PutBack = None,
) -> None:
    """Say what a town holds and how it was read."""
    given = locals().copy()
    from roadpart.cli import commands

    commands.inspect(**given)


@cli.command()
def cluster(
    town: TownFile = None,
    method: Annotated[
        MaybeText, _flag("M", "srgw (default), srfgw, frechet, spectral or ward.")
    ] = None,
    alpha: Annotated[
        MaybeText, _flag("A", "0 (traffic only) to 1 (network only), or auto. Default 0.5.")
    ] = None,
    k: Annotated[
        MaybeText, _flag("K", "The number of clusters, or auto. Default 8.", "-k", "--k")
    ] = None,
    seed: Annotated[MaybeText, _flag("S", "Default 0.")] = None,
    out: Outputs = None,
    barycenters: Annotated[
        Path | None, _flag("F.csv", "Write each cluster's week and speeds.", "--barycenters-out")
    ] = None,
    name: Annotated[list[str] | None, _flag("N=TEXT", "Name cluster N.")] = None,
    confidence: Annotated[Switch, _switch("Measure how sure each street is, for --out.")] = None,
    plots: Annotated[
        MaybeText, _flag("KIND", "What plots show: average (default) or medoid.")
    ] = None,
    colour: Annotated[
        MaybeText, _flag("BY", "What maps show: cluster (default), volume, speed or peak.")
    ] = None,
    connected: Annotated[Switch, _switch("Keep each cluster in one piece.")] = None,
    min_size: Annotated[
        MaybeText, _flag("N", "The fewest segments in a connected cluster.")
    ] = None,
    balance: Annotated[
        MaybeText, _flag("BY", "Make connected clusters alike in segments, length or traffic.")
    ] = None,
    tolerance: Annotated[
        MaybeText, _flag("SHARE", "How far a balanced size may be from the mean (default 0.2).")
    ] = None,
    estimate: Annotated[Switch, _switch("Give unmeasured streets the nearest cluster.")] = None,
    preset: Annotated[MaybeText, _flag("paper", "Start from the paper's settings.")] = None,
    period: Annotated[
        MaybeText, _flag("P", "weekdays, weekends, rush-hours, school-run or nights.")
    ] = None,
    days: Annotated[MaybeText, _flag("DAYS", "Such as mon-fri.")] = None,
    hours: Annotated[MaybeText, _flag("HOURS", "Such as 7-9,15-17.")] = None,
    dates: Dates = None,
    skip_dates: SkipDates = None,
    skip_holidays: SkipHolidays = None,
    mode: Mode = None,
    put_back: PutBack = None,
    features: Annotated[MaybeText, _flag("F", "traffic (default) or tags.")] = None,
    weights: Annotated[MaybeText, _flag("W", "uniform (default), length or traffic.")] = None,
    beta: Annotated[
        MaybeText, _flag("B", "0 (speeds only) to 1 (curves only). Default 0.5.")
    ] = None,
    window: Annotated[MaybeText, _flag("HOURS", "The DTW window. Default 2.")] = None,
    shrink: Annotated[Switch, _switch("Discount each curve's noise. On by default.")] = None,
    target: Annotated[
        MaybeText, _flag("T", 'mean (default), max, auto, coarsened, a number or "0,1;1,0".')
    ] = None,
    source: Annotated[MaybeText, _flag("S", "distances (default), adjacency or heat.")] = None,
    start: Annotated[MaybeText, _flag("S", "rows (default), distances or random.")] = None,
    restarts: Annotated[MaybeText, _flag("N", "The number of starts. Default 100.")] = None,
    embed: Annotated[Switch, _switch("Compare whole rows of distances.")] = None,
    barycenter: Annotated[
        MaybeText, _flag("B", "srFGW's centres: medoid (default) or full.")
    ] = None,
    separate: Annotated[Switch, _switch("srFGW: separate centres for curves and speeds.")] = None,
    solver: Annotated[MaybeText, _flag("S", "auto (default) or pot.")] = None,
    steady: Annotated[Switch, _switch("Keep close to the next alpha. On by default.")] = None,
    exact: Annotated[Switch, _switch("Use full matrices even in a large town.")] = None,
) -> None:
    """Cluster a town's streets, print the clusters, and export them."""
    given = locals().copy()
    from roadpart.cli import commands

    commands.cluster(**given)


@cli.command()
def change(
    town: Annotated[
        MaybeText,
        typer.Argument(
            metavar="[TOWN]", help="A .roadpart file with dates. An example if left out."
        ),
    ] = None,
    before: Annotated[MaybeText, _flag("A..B", "The first period.")] = None,
    after: Annotated[MaybeText, _flag("C..D", "The second period.")] = None,
    scheme: Annotated[
        MaybeText, _flag("AREA", "LAT,LON,RADIUS or W,S,E,N or an outline file.")
    ] = None,
    mode: Mode = None,
    skip_dates: SkipDates = None,
    put_back: PutBack = None,
    out: Outputs = None,
) -> None:
    """Say what changed between two periods, against the town's own trend."""
    given = locals().copy()
    from roadpart.cli import commands

    commands.change(**given)


@cli.command()
def lab(
    experiment: Annotated[
        MaybeText, typer.Argument(metavar="[EXPERIMENT]", help="Left out, lists them.")
    ] = None,
    repetitions: Annotated[int, typer.Option(min=1, metavar="N", help="Graphs to draw.")] = 100,
    out: Annotated[Path | None, _flag("F.csv", "Write the table.")] = None,
) -> None:
    """Run one of the paper's simulations, and print our figures beside the paper's."""
    from roadpart.cli import commands

    commands.lab(experiment, repetitions, out)


def main() -> None:
    """Run the command line. A user's mistake exits with 2 and one message."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Python would look for garbage hundreds of times during the imports, and again on the way out.
    is_brief = sys.argv[1:2] in (["cluster"], ["inspect"], ["change"])
    gc.set_threshold(2_000_000 if is_brief else 50_000)
    atexit.register(gc.freeze)
    use_option_names(as_flag)
    words = sys.argv[1:]
    if words == ["--version"]:
        from importlib.metadata import version

        typer.echo(f"roadpart {version('roadpart')}")
        return
    commands = {"app", "build", "inspect", "cluster", "change", "lab"}
    if not words or words[0] not in {*commands, "-h", "--help"}:
        words = ["app", *words]
    if words[0] == "app":
        # BLAS's idle threads spin, on cores that the browser and other tabs need.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        cli(words, prog_name="roadpart")
    except (RoadpartError, MemoryError) as error:
        from roadpart._support.terminal import remark

        remark(say(error) if isinstance(error, RoadpartError) else NO_MEMORY)
        raise SystemExit(2) from None
