"""Read a case's files as a careful person with a dictionary would, to check the generator.

It is told the layout's features and the publisher's words, and takes every id, position, time and
count from the files. It shares no code with the modules that write them, or with roadpart.
"""

import csv
import io
import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.layouts.files import Case
from benchmarks.layouts.known_town import HOURS_A_WEEK, Weeks, opposite
from benchmarks.layouts.layout import STRAY_WEIGHTS, Layout
from benchmarks.layouts.words import Words, words_of

# Terms of words.toml that head a column: those that say which traffic a row is of, and the rest.
LABEL_TERMS = ("direction", "approach", "lane", "kind", "speed_class", "turn")
OTHER_TERMS = (
    "id", "junction", "name", "lon", "lat", "mode", "stamp", "date", "time", "hour", "minute",
    "year", "month", "day", "week", "start", "end", "measure",
    *(set(STRAY_WEIGHTS) - {"coordinates", "year_and_week"}),
)  # fmt: skip
NO_DATA_CODES = (-1, -999, 9999, 99999)


@dataclass(frozen=True)
class Sheet:
    """A table of text, the name of its file or sheet, and the "name: value" lines of its title."""

    name: str
    facts: dict[str, str]
    table: pd.DataFrame

    def get(self, header: str) -> pd.Series | None:
        """Return the column with this header, however it is spelled."""
        return self.table.get(_plain(header))

    def __getitem__(self, header: str) -> pd.Series:
        return self.table[_plain(header)]


def read_back(case: Case) -> Weeks:
    """Return the typical weeks that the files hold. A direction with no bearing gets either."""
    layout, words = case.layout, words_of(case.layout)
    centre, positions = _street_positions(case.streets)
    detector_directions = {}
    if case.locations:
        listed = _sheet("", _csv_lines(case.locations, layout), header_rows=1)
        ids = listed[words["id"]].map(_plain)
        positions = dict(zip(ids, _points(listed, words), strict=True))
        if layout.placement == "detector_list":
            detector_directions = dict(
                zip(ids, listed[words["direction"]].map(_plain), strict=True)
            )

    parts = []
    for path in case.traffic:
        for sheet in _sheets(path, layout, words):
            for id_, point, label, counts in _series(sheet, layout, words, list(positions)):
                east, north = np.subtract(point or positions[id_], centre)
                arm = round(np.degrees(np.arctan2(east, north)) / 90) % 4
                arm, heading = _direction(detector_directions.get(id_, label), arm, layout, words)
                parts.append(counts.assign(arm=arm, heading=heading))

    weeks = {}
    readings = pd.concat(parts)
    for key, rows in readings.groupby(["arm", "heading"]):
        hourly = rows.groupby(rows["time"].dt.floor("h"))["count"].sum(min_count=1)
        if layout.shape == "vehicle_rows":
            first, last = readings["time"].agg(["min", "max"]).dt.floor("h")
            hourly = hourly.reindex(pd.date_range(first, last, freq="h"), fill_value=0)
        week = hourly.groupby(24 * hourly.index.day_of_week + hourly.index.hour).mean()
        weeks[key] = week.reindex(range(HOURS_A_WEEK)).to_numpy(dtype=float)
    return weeks


def _plain(text: str) -> str:
    """Return text in lower case, with one space for each run of punctuation."""
    text = re.sub("^_", "row ", text.replace("%", "pct"))  # A portal's "_id" is not "id".
    return re.sub(r"[\W_]+", " ", text).strip().casefold()


def _has(text: str, words: str) -> bool:
    """Tell whether plain text has these whole words."""
    return f" {_plain(words)} " in f" {text} "


def _numbers(cells: pd.Series) -> pd.Series:
    """Return cells as numbers, with NaN for other text."""
    return pd.to_numeric(cells.str.replace(",", "."), errors="coerce")


def _points(sheet: Sheet, words: Words) -> list[tuple[float, float]]:
    """Return each row's longitude and latitude."""
    return list(zip(_numbers(sheet[words["lon"]]), _numbers(sheet[words["lat"]]), strict=True))


def _street_positions(path: Path) -> tuple[Any, dict[str, Any]]:
    """Return the point that the streets share, and each street's middle by its id or name."""
    features = json.loads(path.read_text())["features"]
    lines = [feature["geometry"]["coordinates"] for feature in features]
    centre = next(point for point in lines[0] if point in lines[1])
    names = [one["properties"].get("id", one["properties"]["name"]) for one in features]
    return centre, dict(zip(map(_plain, names), np.mean(lines, axis=1), strict=True))


def _csv_lines(path: Path, layout: Layout) -> list[list[str]]:
    """Return the cells of delimited text."""
    windows = "cp1250" if layout.language == "pl" else "cp1252"
    text = path.read_text(windows if layout.encoding == "windows" else layout.encoding)
    delimiter = "," if layout.delimiter == "none" else layout.delimiter
    return list(csv.reader(io.StringIO(text), delimiter=delimiter))


def _sheets(path: Path, layout: Layout, words: Words) -> Iterator[Sheet]:
    """Yield each table of a file."""
    if path.suffix == ".json":
        content = json.loads(path.read_text(encoding="utf-8"))
        if layout.file_format == "json_wrapped":
            content = next(value for value in content.values() if isinstance(value, list))
        elif layout.file_format == "json_keyed":
            header = words["junction" if layout.is_junction else "id"]
            content = [{header: id_} | row for id_, rows in content.items() for row in rows]
        lines = [list(content[0]), *([str(cell) for cell in row.values()] for row in content)]
        named = {path.stem: lines}
    elif path.suffix == ".xlsx":
        book = pd.read_excel(
            path, sheet_name=None, header=None, dtype=str, na_filter=False, engine="openpyxl"
        )
        is_one = layout.split != "sheet_a_sensor"
        named = {path.stem if is_one else name: one.values.tolist() for name, one in book.items()}
    else:
        named = {path.stem: _csv_lines(path, layout)}
    for name, lines in named.items():
        body = [line for line in lines if any(line)]
        body = body[layout.title != "none" : None if layout.footer == "none" else -1]
        yield _sheet(name, body, layout.header_rows)


def _sheet(name: str, lines: list[list[str]], header_rows: int) -> Sheet:
    """Split lines into a title's facts, the header and the rows, of which repeats are dropped."""
    facts = {}
    while fact := re.fullmatch(r"(\D+): (.+)", " ".join(lines[0][:2]).strip()):
        facts[fact[1]] = fact[2]
        lines = lines[1:]
    headers = lines[0]
    if header_rows == 2:
        is_merged = not lines[1][0]
        above = pd.Series(headers).replace("", None).ffill() if is_merged else headers
        headers = [f"{top} {low}" for top, low in zip(above, lines[1], strict=True)]
    if len(set(headers)) < len(headers):
        raise ValueError(f"{name}: two columns have one header, in {headers}")
    # "<30" and ">30" differ only in their signs, which `_plain` would drop.
    headers = [_plain(header.replace("<", "lt").replace(">", "gt")) for header in headers]
    return Sheet(name, facts, pd.DataFrame(lines[header_rows:], columns=headers).drop_duplicates())


def _series(
    sheet: Sheet, layout: Layout, words: Words, known_ids: list[str]
) -> Iterator[tuple[str, Any, str, pd.DataFrame]]:
    """Yield the id, position, label and counts of each series, with no vehicle twice."""
    if layout.shape == "measure_rows":
        is_speed = sheet[words["measure"]].map(_plain) == _plain(words["speed"])
        sheet = Sheet(sheet.name, sheet.facts, sheet.table[~is_speed])
    outside = _plain(" ".join([sheet.name, *(f"{a} {b}" for a, b in sheet.facts.items())]))
    keys = pd.DataFrame({"id": "", "point": "", "label": ""}, index=sheet.table.index)
    if (ids := sheet.get(words["junction" if layout.is_junction else "id"])) is not None:
        keys["id"] = ids
    if layout.placement == "coordinates":
        keys["point"] = _points(sheet, words)
    for term in LABEL_TERMS:
        if (cells := sheet.get(words[term])) is not None:
            keys["label"] += f" {words[term]} " + cells
    times = _times(sheet, layout, words)
    columns = _count_columns(sheet, layout, words)

    for (row_id, point, row_label), rows in keys.groupby(["id", "point", "label"]).groups.items():
        for header, counts in columns.items():
            names = header if layout.shape == "sensor_columns" else _plain(row_id) or outside
            id_ = next((one for one in known_ids if _has(names, one)), "")
            label = f"{_plain(row_label)} {header}"
            is_repeat = _repeats_others(label, layout, words)
            if (is_repeat and layout.totals != "kind") or counts[rows].isna().all():
                continue
            if layout.split == "file_a_direction":
                label += f" {outside}"
            start = _minute_of_day(header, layout) if layout.shape == "hour_columns" else 0
            starts = times[rows] + pd.Timedelta(minutes=start)
            # Another mode, or the total of the classes, adds zero: it shows that the sensor was on.
            own = counts[rows] * (not (is_repeat or _is_other_mode(label, layout, words)))
            yield id_, point, label, pd.DataFrame({"time": starts, "count": own})


def _count_columns(sheet: Sheet, layout: Layout, words: Words) -> dict[str, pd.Series]:
    """Return the vehicles in each column of counts, by its header less the word for a count."""
    if layout.shape == "vehicle_rows":
        return {"": pd.Series(1.0, index=sheet.table.index)}
    others = {_plain(words[term]) for term in (*LABEL_TERMS, *OTHER_TERMS)}
    hours = layout.minutes / 60 if layout.unit == "per_hour" else 1
    headers = [
        header
        for header in sheet.table
        if header not in others and not header.endswith(_plain(words["speed"]))
    ]
    has_labels = layout.shape.endswith("_columns")
    if not has_labels and len(headers) > 1:
        raise ValueError(f"{sheet.name}: more than one column of counts, in {headers}")
    columns = {}
    for header in headers:
        counts = _numbers(sheet.table[header])
        label = header.removesuffix(f" {_plain(words['count'])}") if has_labels else ""
        columns[label] = counts.mask(counts.isin(NO_DATA_CODES)) * hours
    return columns


def _repeats_others(label: str, layout: Layout, words: Words) -> bool:
    """Tell whether a series is the total of others, or a part of another."""
    term = {"direction": "both", "heavy_part": "lorry"}.get(layout.totals, "total")
    return layout.totals != "none" and _has(label, words[term])


def _is_other_mode(label: str, layout: Layout, words: Words) -> bool:
    """Tell whether a series counts people or bicycles, in a town of motor traffic."""
    return layout.mode == "motor" and any(_has(label, words[term]) for term in ("crossing", "bike"))


def _direction(label: str, arm: int, layout: Layout, words: Words) -> tuple[int, int]:
    """Return the arm and heading of a series, given the arm on which its sensor stands."""
    if layout.directions == "none":
        return arm, arm
    if layout.directions in {"numbers", "letters"}:
        is_first = any(_has(label, f"{words['direction']} {first}") for first in "1A")
        return arm, arm if is_first else opposite(arm)
    for name in words.lists["streets"]:
        label = label.replace(_plain(name), "")
    found = [n for n, word in enumerate(words.lists[layout.directions]) if _has(label, word)]
    if not found and layout.coverage == "some_undirected":
        return arm, arm
    (number,) = found
    if layout.directions == "in_out":
        return arm, arm if number else opposite(arm)
    if layout.directions == "from_arm":
        return number, opposite(number)
    return opposite(number) if layout.is_junction else arm, number


def _minute_of_day(header: str, layout: Layout) -> int:
    """Return the minute at which a column's interval starts."""
    numbers = [int(number) for number in re.findall(r"\d+", header)]
    if layout.hour_headers == "slots":
        return numbers[0] * layout.minutes
    minute = numbers[1] if layout.minutes < 60 else 0
    return 60 * (numbers[0] - (layout.hour_headers == "from_1")) + minute


def _times(sheet: Sheet, layout: Layout, words: Words) -> pd.Series:
    """Return the local time at which each row starts."""
    form = layout.time_form
    if layout.date_is_outside_rows:
        in_name = re.search(r"(\d{4})\D?(\d\d)\D?(\d\d)$", sheet.name)
        date = "-".join(in_name.groups()) if in_name else sheet.facts[words["date"]]
        text = pd.Series(date, index=sheet.table.index)
        if layout.shape != "hour_columns":
            text += " " + sheet[words["time"]]
    elif form == "parts":
        present = [term for term in ("year", "month", "day", "hour", "minute")
                   if sheet.get(words[term]) is not None]  # fmt: skip
        return pd.to_datetime(pd.DataFrame({t: _numbers(sheet[words[t]]) for t in present}))
    elif layout.shape == "hour_columns":
        text = sheet[words["date"]]
    elif form.startswith("date_and_hour"):
        hours = _numbers(sheet[words["hour"]]) - (form == "date_and_hour_ending")
        return _parsed(sheet[words["date"]], layout, words) + pd.to_timedelta(hours, unit="h")
    elif form.startswith("date_and"):
        text = sheet[words["date"]] + " " + sheet[words["time"]]
    elif form == "end_only":
        return _parsed(sheet[words["end"]], layout, words) - pd.Timedelta(minutes=layout.minutes)
    else:
        text = sheet[words["start" if form == "start_and_end" else "stamp"]]
    return _parsed(text, layout, words)


def _parsed(text: pd.Series, layout: Layout, words: Words) -> pd.Series:
    """Return dates, with or without a time of day, as local times. A range gives its start."""
    form = layout.time_form
    if form in {"epoch", "epoch_ms", "iso_offset", "iso_utc"}:
        if form.startswith("epoch"):
            zoned = pd.to_datetime(_numbers(text), unit="s" if form == "epoch" else "ms", utc=True)
        else:
            zoned = pd.to_datetime(text, utc=True)
        return zoned.dt.tz_convert(words.place[2]).dt.tz_localize(None)
    if form.endswith("range"):
        text = text.str.replace(r" ?- ?\d\d:\d\d$", "", regex=True)
    if form == "month_names":
        months = words.lists["months"]
        text = text.str.replace(
            r"^\D*(\d+) (\S+) (\d{4})",
            lambda date: f"{date[3]}-{months.index(date[2]) + 1:02}-{date[1]:0>2}",
            regex=True,
        )
    is_day_first = form != "mdy_am_pm" and not re.match(r"\d{4}", text.iloc[0])
    distinct = text.unique()
    times = pd.to_datetime(distinct, format="mixed", dayfirst=is_day_first)
    return text.map(dict(zip(distinct, times, strict=True)))
