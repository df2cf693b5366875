"""Make a town from streets and traffic."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from roadpart._support.atomic import replacing
from roadpart._support.language import option, say, tr, trn
from roadpart._support.messages.codes import key_of
from roadpart._support.messages.notes import Note
from roadpart.errors import InputError
from roadpart.storage.town_file import is_town_file, read_town
from roadpart.streets.area import Area
from roadpart.streets.formats import tomtom_network
from roadpart.streets.model import Streets
from roadpart.streets.osm.download import find_area
from roadpart.streets.read import read_streets, streets_round
from roadpart.streets.topology.pieces import join_pieces
from roadpart.streets.whereabouts import middle_of
from roadpart.tables.archives import existing
from roadpart.tables.cells import words
from roadpart.tables.model import Answer, Question
from roadpart.town import Town
from roadpart.traffic.history.stored import StoredTable
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.recipe import on_top, read_recipe, recipe_text
from roadpart.traffic.timezones import require_zone, zone_of

File = str | os.PathLike[str]
_LONGEST_RECIPE = 2**24
_NUMBER_OPTIONS: dict[str, type] = {"interval": float, "monday": int, "header_row": int}
_SAYS_LITTLE = {
    *(
        "street",
        "streets",
        "segment",
        "segments",
        "line",
        "lines",
        "road",
        "roads",
        "link",
        "links",
    ),
    *("edges", "network", "export", "map", "main", "open", "osm", "geo", "data", "frame", "graph"),
    *("osmnx", "town", "out", "traffic", "counts", "sensors", "files", "downloads", "desktop"),
    *("documents", "tmp", "rues", "routes", "troncons", "voies"),
}


def load_town(
    source: Any = None,
    traffic: File | Iterable[File] | None = None,
    *,
    locations: File | None = None,
    simulate: bool = False,
    timezone: str | None = None,
    file_timezone: str | None = None,
    columns: Mapping[str, str] | None = None,
    area: Any = None,
    name: str | None = None,
    seed: int = 0,
    places: Mapping[str, str] | None = None,
    speed_unit: str | None = None,
    date_order: str | None = None,
    monday: int | None = None,
    interval: float | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | Sequence[str] | None = None,
    crs: str | None = None,
    shape: str | None = None,
    time_marks: str | None = None,
    combine: str | None = None,
    network: str | None = None,
    street_columns: Mapping[str, str] | None = None,
    recipe: File | None = None,
    save_recipe: File | None = None,
    add: File | Iterable[File] | None = None,
    mode: str | None = None,
    dates: str | None = None,
    telraam: bool = False,
    close: str | None = None,
    strict: bool = False,
    repeats: str | None = None,
    header_row: int | None = None,
    no_data: str | float | None = None,
) -> Town:
    """Load a town's streets, and put its traffic on them.

    Parameters
    ----------
    source
        A place name, a street file, an OSMnx graph or a `.roadpart` file. A TomTom result is
        both the streets and their traffic. Left out, the streets round the traffic's positions
        are downloaded.
    traffic
        One file or several, or a folder of them.
    locations
        A file of points or lines that says where the traffic's ids are.
    simulate, seed
        Make up plausible traffic, for a town that has none.
    close
        With `simulate`, a street that closes halfway through eight dated weeks:
        "High Street@2025-04-07".
    timezone, file_timezone
        The town's zone, and that of times which name none. By default the first comes from the
        data or the town's position, and times are local.
    columns
        The traffic's header for each role that is not recognised: `{"count": "n_veh"}`.
    area
        The part of a street file to keep.
    name
        The town's name. By default it comes from the source.
    places
        The segment of each sensor to place by hand: `{"A17": "s1f0c5e2a9b:backward"}`.
    speed_unit, date_order, monday, interval
        What a traffic file leaves open: "km/h", "mph" or "m/s"; "dmy", "mdy" or "ymd"; Monday's
        number; and the minutes that a count covers.
    shape
        What a table holds: one row of "readings" or of "vehicles", or one column of "sensors".
    time_marks
        Whether a time is the "start" or the "end" of what was counted.
    combine
        What to do with sensors that share a street: "average", "add" or "opposite"; or keep the
        "busiest" where their volumes differ widely.
    repeats
        What to do with rows of one sensor and time that no column tells apart: "average" or "add".
    header_row
        The row that names the traffic's columns, from 1, or 0 if none does.
    no_data
        The numbers that mean "no data", as in "9999,255"; or "none".
    network
        Whose streets to keep: "drive" (the default), "bike", "walk" or "all".
    street_columns
        The street file's header for each role that is not recognised: `{"name": "RD_LABEL"}`.
    recipe, save_recipe
        A TOML file of these choices to start from, or a town file that remembers its own; and a
        file to write them to.
    add
        More files of readings for a saved town, which keeps those that it has.
    mode
        What the counts are of, if not "motor" traffic and the files do not say: "heavy", "bike" or
        "pedestrian".
    dates
        The only dates to read, as in "2023-03-20..2023-06-20".
    telraam
        Download those dates from Telraam's cameras on the streets. It needs your own key in the
        variable `ROADPART_TELRAAM_KEY`.
    decimal, encoding, sheet, crs
        What any file leaves open: "." or ","; a name such as "cp1250"; a workbook's sheet, or
        several; and a coordinate system such as "EPSG:2154". What a file says of itself wins.
    strict
        Refuse a town that has open questions, with an `InputError` that lists them. Otherwise the
        likeliest answers are taken, and the questions stay with the town.

    Returns
    -------
    Town
        The streets with their traffic, if any.

    Examples
    --------
    >>> import roadpart
    >>> with open("lines.csv", "w") as file:
    ...     print("id,x1,y1,x2,y2", file=file)
    ...     print("A,352000,6789000,352300,6789000", file=file)
    ...     print("B,352300,6789000,352300,6789200", file=file)
    >>> roadpart.load_town("lines.csv", crs="EPSG:2154", simulate=True).timezone
    'Europe/Paris'
    """
    columns, places, street_columns = columns or {}, places or {}, street_columns or {}
    reading = chosen_options(locals())
    files, more, is_remembered = _files(traffic), _files(add), False
    _require_one_traffic(files or more, locations, simulate=simulate)
    if close and not simulate:
        raise InputError.tr("--close shuts a street in simulated traffic. Add --simulate.")
    path = Path(source) if isinstance(source, str | os.PathLike) else None
    is_saved = path is not None and is_town_file(path)
    _require_one_way_in(files or simulate, more, reading, is_saved=is_saved, telraam=telraam)
    if path and is_saved:
        town = _saved_town(path, name, area, is_read_anew=bool(network or street_columns))
        if not (files or simulate or telraam):
            if not more:
                _require_no_selection(town, reading)
            town = with_answers_confirmed(town, reading)
            earlier_questions = _questions(town)
            if more:
                town = add_readings(town, more, reading, Path(locations) if locations else None)
            if strict:
                _refuse_open_questions(town, has_earlier_ones=bool(earlier_questions))
            return _with_recipe_saved(town, reading, save_recipe)
        streets, name = town.streets, town.name
        if not recipe and (earlier := own_recipe(town, files, reading)):
            reading, is_remembered = earlier, True
        reading = replace(reading, timezone=reading.timezone or town.timezone)
    elif source is None:
        streets = streets_round(area_of_traffic(files, reading, locations, area), reading)
    else:
        streets = read_streets(source, area, reading)
        if path and not simulate:
            files = with_own_traffic(streets, path, files)
    if telraam:
        town = with_telraam(streets, reading, name=name)
    else:
        town = add_traffic(
            streets,
            files,
            reading,
            locations=locations,
            simulate=simulate,
            name=name,
            seed=seed,
            close=close,
        )
    if is_remembered and town.traffic:
        report = replace(
            town.traffic.report, notes=(Note.RECIPE_REUSED(), *town.traffic.report.notes)
        )
        town = replace(town, traffic=replace(town.traffic, report=report))
    if strict:
        _refuse_open_questions(town, has_earlier_ones=False)
    return _with_recipe_saved(town, reading, save_recipe)


def _questions(town: Town) -> tuple[Question, ...]:
    """Return a town's open questions."""
    return town.traffic.report.questions if town.traffic else ()


def _refuse_open_questions(town: Town, *, has_earlier_ones: bool) -> None:
    """Raise an error that lists a town's open questions and their options, if it has any."""
    if not (questions := _questions(town)):
        return
    message = trn(
        "{n:,} question is open. Answer it with one of the options under it.",
        "{n:,} questions are open. Answer each with one of the options under it.",
        n=len(questions),
    )
    lines: list[str] = [message]
    for question in questions:
        lines.append(say(question.text))
        for answer in question.answers:
            line = tr("{name}: {text}", name=answer.flag, text=answer.figure)
            is_likeliest = answer is question.taken
            lines.append("  " + (tr("{text} (the likeliest)", text=line) if is_likeliest else line))
    if has_earlier_ones:
        lines.append(
            tr(
                "The town's earlier files were read by the likeliest answer. To give them "
                "another, build it again from all its files (--traffic FILE)."
            )
        )
    raise InputError("\n".join(lines))


def with_choice(options: ReadOptions, choice: str, text: str) -> ReadOptions:
    """Return the options with one more choice, named as in an `Answer`.

    An empty text gives a role to no column, and leaves any other option to be guessed.

    Raises
    ------
    InputError
        If the option cannot have that value.
    """
    name, _, role = choice.partition(".")
    if role:
        return on_top(ReadOptions(columns={role: text}), options)
    try:
        value: dict[str, Any] = {name: _NUMBER_OPTIONS.get(name, str)(text) if text else None}
    except ValueError as error:
        raise InputError.tr(
            "{option} cannot be “{text}”. Give a number, such as 15.",
            option=option(name),
            text=text,
        ) from error
    return replace(options, **value)


def with_answer(options: ReadOptions, answer: Answer) -> ReadOptions:
    """Return the options with an answer among them."""
    return with_choice(options, answer.choice, answer.value)


def with_answers_confirmed(town: Town, options: ReadOptions) -> Town:
    """Close each question or assumption that the options settle as the town was read.

    No figure changes, so this needs none of the town's files. The answers join its recipe. If there
    are none, the town itself is returned.
    """
    if town.traffic is None:
        return town
    report = town.traffic.report
    taken = [question.taken.key for question in report.questions]
    taken += [(guess.choice, guess.value) for guess in report.guesses if guess.assumed]
    confirmed = [choice for choice in taken if with_choice(options, *choice) == options]
    if not confirmed:
        return town
    recipe = read_recipe(report.recipe.encode(), town.name)
    for choice in confirmed:
        recipe = with_choice(recipe, *choice)
    closed = {key_of(one.warning) for one in report.questions if one.taken.key in confirmed}
    report = replace(
        report,
        questions=tuple(one for one in report.questions if key_of(one.warning) not in closed),
        warnings=tuple(one for one in report.warnings if key_of(one) not in closed),
        guesses=tuple(
            one
            for one in report.guesses
            if not (one.assumed and (one.choice, one.value) in confirmed)
        ),
        recipe=recipe_text(recipe),
    )
    return replace(town, traffic=replace(town.traffic, report=report))


def _require_one_way_in(
    traffic: object, more: list[Path], options: ReadOptions, *, is_saved: bool, telraam: bool
) -> None:
    """Refuse arguments that ask for traffic in two ways, or in one that cannot work."""
    if bool(traffic) + bool(more) + telraam > 1:
        raise InputError.tr("Give only one of --traffic, --simulate, --add and --telraam.")
    if more and not is_saved:
        raise InputError.tr(
            "--add puts readings into a saved town. Name a .roadpart file, or use --traffic."
        )
    if telraam:
        from roadpart.traffic.sources.telraam_api import require_key_and_dates

        require_key_and_dates("", options.dates)


def _require_no_selection(town: Town, options: ReadOptions) -> None:
    """Refuse dates for a saved town, and any mode but the one that it assumed."""
    guesses = town.traffic.report.guesses if town.traffic else ()
    assumed = [guess.value for guess in guesses if guess.assumed and guess.choice == "mode"]
    if options.dates or options.mode not in {None, *assumed}:
        raise InputError.tr(
            "A saved town keeps all its dates and modes. Choose among them when you cluster it."
        )


def _saved_town(path: Path, name: str | None, area: Any, *, is_read_anew: bool) -> Town:
    """Open a town file, and refuse options that only its street file could serve."""
    town = Town(*read_town(path))
    if area is not None:
        raise InputError.tr(
            "{file}: a saved town cannot be cropped. Crop its street file.", file=path.name
        )
    if is_read_anew:
        raise InputError.tr(
            "{file}: a saved town's streets cannot be read in another way. Build it again from "
            "its street file.",
            file=path.name,
        )
    return replace(town, name=name or town.name)


def add_readings(
    town: Town, files: Sequence[Path], options: ReadOptions, locations: Path | None = None
) -> Town:
    """Return the town with more readings, which are read as its own were where that fits."""
    from roadpart.traffic.history.adding import with_more_readings

    if town.traffic is None:
        return add_traffic(town.streets, files, options, locations=locations, name=town.name)
    earlier = read_recipe(town.traffic.report.recipe.encode(), town.name)
    of_the_sensors = ReadOptions(places=earlier.places, combine=earlier.combine)
    options = own_recipe(town, files, options) or on_top(options, of_the_sensors)
    options = replace(options, timezone=town.timezone)
    traffic = with_more_readings(town.streets, town.traffic, files, options, locations)
    if traffic.history is not town.traffic.history:
        known_as = (*town.traffic.report.earlier, town.fingerprint)
        traffic = replace(traffic, report=replace(traffic.report, earlier=known_as))
    return replace(town, traffic=traffic)


def with_telraam(
    streets: Streets, options: ReadOptions, key: str = "", name: str | None = None
) -> Town:
    """Return a town with the readings of Telraam's cameras on its streets."""
    from roadpart.traffic.sources.telraam_api import downloaded

    zone = require_zone(options.timezone) if options.timezone else zone_of(streets)
    with downloaded(streets, zone, options.dates, key) as replies:
        options = replace(options, timezone=zone)
        town = add_traffic(streets, replies.files, options, locations=replies.cameras, name=name)
    assert town.traffic is not None
    report = town.traffic.report
    report = replace(
        report,
        sources=("Telraam",),
        notes=(*replies.notes, *report.notes),
        warnings=(*replies.warnings, *report.warnings),
    )
    return replace(town, traffic=replace(town.traffic, report=report))


def chosen_options(arguments: Mapping[str, Any]) -> ReadOptions:
    """Return the choices among the arguments of `load_town`, on top of its recipe."""
    options = ReadOptions(**{one.name: arguments[one.name] for one in fields(ReadOptions)})
    recipe = arguments["recipe"]
    return on_top(options, open_recipe(Path(recipe))) if recipe else options


def area_of_traffic(
    traffic: File | Iterable[File] | None, options: ReadOptions, locations: File | None, area: Any
) -> Area:
    """Return the area to download for traffic that comes with no streets: `area`, or round it."""
    if area is not None:
        return find_area(area, options) if isinstance(area, str) else area
    if not (files := _files(traffic)):
        raise InputError.tr(
            "Give a place or a street file, or else traffic that has positions (--traffic FILE)."
        )
    from roadpart.traffic.sources.extent import traffic_area

    return traffic_area(files, options, Path(locations) if locations else None)


def open_recipe(path: Path) -> ReadOptions:
    """Return the choices in a recipe, or those that a town file remembers."""
    if not is_town_file(path):
        with existing(path).path.open("rb") as file:
            return read_recipe(file.read(_LONGEST_RECIPE), path.name)
    traffic = read_town(path)[2]
    return read_recipe((traffic.report.recipe if traffic else "").encode(), path.name)


def own_recipe(town: Town, files: Sequence[Path], options: ReadOptions) -> ReadOptions | None:
    """Return the options on top of the town's recipe, if the files have the columns that it had."""
    report = town.traffic.report if town.traffic else None
    if not (report and report.recipe and report.headers and files):
        return None
    from roadpart.traffic.inputs import first_headers

    try:
        chosen = on_top(options, read_recipe(report.recipe.encode(), town.name))
        return (
            chosen if chosen != options and first_headers(files, chosen) == report.headers else None
        )
    except InputError:  # Reading the files for good will say what is wrong with them.
        return None


def _with_recipe_saved(town: Town, options: ReadOptions, path: File | None) -> Town:
    """Write the town's recipe, if a path is given, and return the town."""
    if path:
        text = town.traffic.report.recipe if town.traffic else ""
        with replacing(Path(path)) as draft:
            draft.write_text(text or recipe_text(options), encoding="utf-8")
    return town


def add_traffic(
    streets: Streets,
    files: File | Iterable[File] | None = None,
    options: ReadOptions | None = None,
    *,
    locations: File | StoredTable | None = None,
    simulate: bool = False,
    name: str | None = None,
    seed: int = 0,
    close: str | None = None,
) -> Town:
    """Return a town of streets already loaded, with traffic from files, simulated, or none."""
    paths, options = _files(files), options or ReadOptions()
    _require_one_traffic(paths, locations, simulate=simulate)
    name = name or town_name(streets)
    if paths:
        from roadpart.traffic.read import read_traffic

        places = locations if isinstance(locations, StoredTable | None) else Path(locations)
        streets, traffic = read_traffic(streets, paths, options, places)
        return Town(name, streets, traffic, traffic.report.timezone)
    zone = require_zone(options.timezone) if options.timezone else zone_of(streets)
    streets = join_pieces(streets)
    if not simulate:
        return Town(name, streets, None, zone)
    from roadpart.traffic import simulator

    if close:
        return Town(name, streets, simulator.simulate_closure(streets, close, seed), zone)
    return Town(name, streets, simulator.simulate(streets, seed), zone)


def with_own_traffic(streets: Streets, source: Path, files: list[Path]) -> list[Path]:
    """Return the traffic files, with the street file itself if it holds traffic too."""
    if streets.has_readings:
        return files or [source]
    if streets.credit != tomtom_network.CREDIT or source.resolve() in {
        file.resolve() for file in files
    }:
        return files
    from roadpart.traffic.sources.tomtom import holds_jobs

    return [source, *files] if holds_jobs(files[:1]) else files


def _files(traffic: File | Iterable[File] | None) -> list[Path]:
    """Return the files that were named, with each folder's in its place."""
    given = [traffic] if isinstance(traffic, str | os.PathLike) else list(traffic or ())
    files = []
    for path in map(Path, given):
        inside = sorted(path.glob("[!.~]*")) if path.is_dir() else []
        files += [file for file in inside if file.is_file()] or [path]
    return files


def _require_one_traffic(files: list[Path], locations: object, *, simulate: bool) -> None:
    """Refuse files together with a simulation, and locations with no files."""
    if files and simulate:
        raise InputError.tr("Give traffic files or simulate the traffic, but not both.")
    if locations and not files:
        raise InputError.tr("Locations say where traffic was measured. Give the traffic too.")


def town_name(streets: Streets, *others: str) -> str:
    """Return a place's first name or a file's stem: of the streets, or else of the `others`.

    Where all are like "segments.geojson", the town is named by its position.
    """
    for source in (streets.source, *others):
        name = source.split(",")[0] if re.search(r"[^\W\d],", source) else source
        name = re.sub(r"(\.[a-z][a-z0-9]{1,7})+$", "", name, flags=re.IGNORECASE) or name
        if set(words(name).split()) - _SAYS_LITTLE:
            return name
    lon, lat = middle_of(streets.segments.geometry.to_numpy())
    return f"{abs(lat):.2f}° {'NS'[lat < 0]}, {abs(lon):.2f}° {'EW'[lon < 0]}"
