"""What each command does with its flags."""

import json
import os
import sys
import time
from collections.abc import Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from roadpart._support import terminal
from roadpart._support.atomic import replacing
from roadpart._support.language import say, tr, trn
from roadpart._support.progress import listening
from roadpart._support.terminal import showing_progress
from roadpart.errors import InputError

if TYPE_CHECKING:
    from roadpart.streets.area import Area
    from roadpart.town import Town
    from roadpart.views.exports import ReportedRemark

_CHANGES_LISTED = 10
# Often enough for a log to show that a long build is alive. A usual one then logs a stage or two.
_SECONDS_BETWEEN_STAGES = 20


def open_town(name: str | None, *, closure: bool = False) -> "Town":
    """Return the town in a file, or the demo. Nothing is downloaded for a mistyped name."""
    from roadpart.loading import load_town
    from roadpart.storage.demo import demo_town

    if name is not None and not Path(name).exists():
        raise InputError.tr(
            "{file}: there is no such town file. Make one with roadpart build, "
            "or see roadpart --help.",
            file=name,
        )
    with showing_progress():
        return demo_town(closure=closure) if name is None else load_town(Path(name))


def app(
    towns: list[str] | None,
    port: int | None,
    host: str,
    no_browser: bool,
    workshop: bool,
    public: bool,
    base_path: str,
    url: str,
) -> None:
    """Serve the dashboard."""
    from roadpart.dashboard.server.open_towns import start_with
    from roadpart.workshop.room import room

    if public and workshop:
        raise InputError.tr(
            "Nobody may write on a public site. Give --public or --workshop, not both."
        )
    room.is_public = public
    start_with([open_town(name) for name in towns or []])
    from roadpart.dashboard.server.start import serve, set_address

    set_address(base_path, url)
    serve(host, port, browser=not no_browser, workshop=workshop)


def build(
    source: str | None,
    out: Path,
    traffic: list[Path] | None,
    add: list[Path] | None,
    more: list[Path] | None,
    column: list[str] | None,
    street_column: list[str] | None,
    place: list[str] | None,
    yes: bool,
    verbose: bool,
    **reading: Any,
) -> None:
    """Read a town, save it, and print the result, some checks and the open questions."""
    from roadpart.loading import load_town, town_name
    from roadpart.views.text.checks.build_summary import build_summary
    from roadpart.views.text.provenance import account

    if more and not (add or traffic):
        raise InputError.tr(
            "{file}: say what this file is for, as with --traffic or --add.", file=str(more[0])
        )
    # A shell turns --add *.csv into one flag and many names.
    add, traffic = (
        (add + (more or []), traffic) if add else (None, traffic and traffic + (more or []))
    )
    inputs = [reading["locations"], reading["area"], *(traffic or []), *(add or [])]
    # A town may be saved over itself once readings are added, since it loses none.
    _check_outputs([out, reading["save_recipe"]], inputs if add else [source, *inputs])
    _check_outputs([reading["save_recipe"]], [source])
    _check_outputs([out], [reading["recipe"]])
    reading |= {
        "columns": _pairs("--column", "ROLE=NAME", column),
        "street_columns": _pairs("--street-column", "ROLE=NAME", street_column),
        "places": _pairs("--place", "ID=SEGMENT", place),
    }
    if source is None and not add:
        reading["area"] = _area_round_sensors(traffic, reading)
    if not yes:
        _confirm_download(source, reading["area"], reading["crs"])
    with showing_progress() if verbose or sys.stderr.isatty() else _sparse_progress():
        town = load_town(source, traffic, add=add, **reading)
        if reading["name"] is None and not add and town.name == town_name(town.streets):
            stem = out.stem[:1].upper() + out.stem[1:]
            town = replace(town, name=town_name(town.streets, stem))
        town.save(out)
    terminal.remark(*(account(town) if verbose else build_summary(town)))
    terminal.remark(_closing_line(town, out, verbose=verbose))


def _sparse_progress() -> AbstractContextManager[None]:
    """Log a stage only now and then, so that a build's few lines are not lost among the stages."""
    due = time.monotonic() + terminal.QUIET_SECONDS

    def listen(stage: str, _share: float | None) -> None:
        nonlocal due
        if time.monotonic() > due:
            due = time.monotonic() + _SECONDS_BETWEEN_STAGES
            terminal.remark(f"{stage}...")

    return listening(listen)


def _closing_line(town: "Town", out: Path, *, verbose: bool) -> str:
    """Name the file that was written, count its open questions, and say where to learn more."""
    sentences = [tr("Wrote {file}.", file=str(out))]
    if town.traffic and (count := len(town.traffic.report.questions)):
        sentences.append(
            trn(
                "It has {n:,} open question: read its files again with the right answer's flag.",
                "It has {n:,} open questions: read its files again with the right answers' flags.",
                n=count,
            )
        )
    if not verbose:
        sentences.append(tr("For the full account, add {flag}.", flag="--verbose"))
    return " ".join(sentences)


def _area_round_sensors(traffic: list[Path] | None, reading: dict[str, Any]) -> "Area":
    """Find the area to download, and say how large it is."""
    from roadpart.loading import area_of_traffic, chosen_options

    with showing_progress():
        area = area_of_traffic(
            traffic, chosen_options(reading), reading["locations"], reading["area"]
        )
    terminal.remark(
        tr("The streets of {km2:,.1f} km² round the sensors are to be downloaded.", km2=area.km2)
    )
    return area


def inspect(
    town: str | None,
    curves: Path | None,
    speeds: Path | None,
    daily: Path | None,
    as_json: bool,
    **flags: str | bool | None,
) -> None:
    """Print what a town holds on some dates, and write its curves, speeds and days."""
    from roadpart.analysis.selecting import require_dates, viewed
    from roadpart.views.exports.csv_file import write_csv
    from roadpart.views.exports.dataframes import curves_table, daily_table, speeds_table
    from roadpart.views.text.provenance import account, account_data
    from roadpart.views.text.settings_text import from_text

    _check_outputs([curves, speeds, daily], [town])
    settings = from_text({name: str(value) for name, value in flags.items() if value is not None})
    opened = open_town(town)
    with showing_progress():
        seen = viewed(opened, settings)
    if daily and seen.traffic:
        require_dates(seen)
    for path, make in ((curves, curves_table), (speeds, speeds_table), (daily, daily_table)):
        if path is None:
            continue
        if seen.traffic is None:
            raise InputError.tr(
                "{file}: this town has no traffic. Build it with --traffic or --simulate.",
                file=town,
            )
        table = make(seen.streets, seen.traffic)
        if credit := seen.traffic.report.credit:
            table = table.assign(credit=credit)
        with replacing(path) as draft:
            write_csv(table.assign(simulated=True) if seen.simulated else table, draft)
    lines = [json.dumps(account_data(seen), indent=2)] if as_json else account(seen)
    terminal.output(*lines)


def cluster(
    town: str | None,
    out: list[Path] | None,
    barycenters: Path | None,
    name: list[str] | None,
    confidence: bool | None,
    **flags: str | bool | None,
) -> None:
    """Cluster a town, print its clusters, and write the exports."""
    from roadpart.analysis.given_names import names_on
    from roadpart.result import Result, solved
    from roadpart.views import exports
    from roadpart.views.display import Display
    from roadpart.views.text import provenance, quantities
    from roadpart.views.text.descriptions import summarise
    from roadpart.views.text.readings import readings_text
    from roadpart.views.text.settings_text import from_text
    from roadpart.views.text.verdict import too_thin

    _check_outputs([*(out or []), barycenters], [town])
    for path in out or []:
        exports.check_format(path)
    auto = {setting for setting in ("alpha", "k") if flags[setting] == "auto"}
    settings = from_text({k: str(v) for k, v in flags.items() if v is not None and k not in auto})
    display = Display.from_text({k: str(v) for k, v in flags.items() if v is not None})
    names = _pairs("--name", "N=TEXT", name)
    renamed: dict[Any, str] = {int(n) if n.isdecimal() else n: text for n, text in names.items()}
    opened = open_town(town)
    with showing_progress():
        clusters = solved(opened, settings, auto_alpha="alpha" in auto, auto_k="k" in auto)
        renamed = names_on(clusters, opened.saved_view.names) | renamed
        result = Result(clusters).rename(renamed)
        export = exports.Export(clusters, renamed, confidence, town, _remarks(opened), display)
        for path in out or []:
            exports.write_export(export, path)
        if barycenters:
            exports.write_barycenters(export, barycenters)
    heading = [opened.name, readings_text(clusters.town, settings)]
    heading += [provenance.describe(clusters.settings), provenance.stamp(clusters)]
    terminal.output(" · ".join(filter(None, heading)))
    rows = [
        (str(n), result.names[n], quantities.size(s.count, s.length_m), ", ".join(s.main_streets))
        for n, s in summarise(clusters).items()
    ]
    terminal.table([tr("Cluster"), tr("Name"), tr("Size"), tr("Main streets")], rows)
    written = filter(None, [*(out or []), barycenters])
    if thin := too_thin(clusters.town):
        terminal.remark(thin)
    terminal.remark(*result.notes)
    terminal.remark(*(tr("Wrote {file}.", file=str(path)) for path in written))


def change(
    town: str | None,
    before: Any,
    after: Any,
    scheme: str | None,
    out: list[Path] | None,
    **flags: str | None,
) -> None:
    """Compare two periods, print what stands out, and write the exports."""
    from roadpart.analysis.change.comparison import find_change
    from roadpart.analysis.change.question import ChangeQuestion, read_scheme
    from roadpart.views.exports import check_format
    from roadpart.views.exports.change import ChangeExport, write_change
    from roadpart.views.text import change_text
    from roadpart.views.text.checks.open_questions import question_warnings
    from roadpart.views.text.provenance import town_stamp
    from roadpart.views.text.settings_text import from_text

    _check_outputs(out or [], [town, scheme])
    for path in out or []:
        check_format(path)
    readings = from_text({name: text for name, text in flags.items() if text is not None})
    question = ChangeQuestion(before or (), after or (), read_scheme(scheme) if scheme else None)
    opened = open_town(town, closure=True)
    with showing_progress():
        found = find_change(opened, question, readings)
        for path in out or []:
            write_change(ChangeExport(found, town_file=town), path)
    heading = opened.name, change_text.periods_text(found), town_stamp(opened)
    terminal.output(" · ".join(filter(None, heading)))
    for view in found.views:
        terminal.output("", change_text.headline(found, view))
        if view in found.answer.effects and (
            lines := change_text.part_lines(found, view)
            + change_text.largest_changes(found, view, _CHANGES_LISTED)
        ):
            terminal.table(
                [tr("Where"), tr("Before → after"), tr("Against the trend"), tr("95% interval")],
                [(line.name, line.figures, line.effect, line.interval) for line in lines],
            )
    written = [tr("Wrote {file}.", file=str(path)) for path in out or []]
    terminal.remark(*map(say, (*found.answer.notes, change_text.NOT_WHY)))
    terminal.remark(*question_warnings(opened), *written)


def lab(experiment: str | None, repetitions: int, out: Path | None) -> None:
    """Run an experiment and print its table, or list the experiments."""
    from roadpart.lab.experiments import EXPERIMENTS, run_experiment

    if experiment is None:
        rows = [(name, say(entry.title)) for name, entry in EXPERIMENTS.items()]
        terminal.table([tr("Experiment"), tr("What it shows")], rows)
        return
    _check_outputs([out], [])
    with showing_progress():
        table = run_experiment(experiment, repetitions)
    terminal.output(table.to_string(index=False, na_rep="", float_format="{:.3f}".format))
    if out:
        with replacing(out) as draft:
            table.to_csv(draft, index=False)


def _remarks(town: "Town") -> list["ReportedRemark"]:
    """Return what a workshop said of the town. A damaged store gives a warning, and nothing."""
    from roadpart.workshop.record import remarks

    try:
        return remarks(town)
    except InputError as error:
        terminal.remark(tr("Warning: {text}", text=say(error)))
        return []


def _pairs(flag: str, form: str, given: list[str] | None) -> dict[str, str]:
    """Return the values of a repeated flag, each written KEY=VALUE, as a dictionary."""
    for text in given or []:
        if "=" not in text:
            raise InputError.tr(
                '{flag} cannot be "{value}". Write it as {form}.',
                flag=flag,
                value=text,
                form=form,
            )
    return {key.strip(): value for key, value in (text.split("=", 1) for text in given or [])}


def _check_outputs(outputs: Iterable[Path | None], inputs: list[str | Path | None]) -> None:
    """Refuse, before any long work, a file that cannot be written or that is needed."""
    taken = [Path(name) for name in inputs if name]
    taken += [file for folder in taken if os.path.isdir(folder) for file in folder.iterdir()]  # noqa: PTH112  (pathlib raises on a long place name)
    for path in filter(None, outputs):
        if path.is_dir() or not path.parent.is_dir():
            raise InputError.tr("{file}: name a file in a folder that exists.", file=str(path))
        if any(_same_file(path, other) for other in taken):
            raise InputError.tr(
                "{file}: this command already uses that file, and will not write over it. "
                "Choose another name.",
                file=str(path),
            )
        taken.append(path)


def _same_file(first: Path, second: Path) -> bool:
    """Tell whether two paths name one file, which need not exist yet."""
    try:
        return first.samefile(second)
    except OSError:
        return first.absolute() == second.absolute()


def _confirm_download(source: str | None, crop: Any, crs: str | None) -> None:
    """Ask before a large area is downloaded, or refuse where nobody can be asked."""
    from roadpart.streets.osm.download import size_warning
    from roadpart.streets.read import area_to_download
    from roadpart.streets.street_options import StreetOptions

    area = crop if source is None else area_to_download(source, crop, StreetOptions(crs=crs))
    if area is None or not (warning := size_warning(area)):
        return
    question = tr("Download it all?")
    if not (sys.stdin.isatty() and typer.confirm(f"{warning}\n{question}", err=True)):
        raise InputError.tr("{warning} To download it all the same, add --yes.", warning=warning)
