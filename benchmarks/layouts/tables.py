"""Turn arranged counts into the tables of a publisher: split, headed, and with other columns."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.layouts.known_town import Floats, KnownTown, Point, speed_edges
from benchmarks.layouts.layout import BY_SENSOR, Layout
from benchmarks.layouts.shapes import LABELS, NO_DATA, Grid
from benchmarks.layouts.times import hour_header, time_columns
from benchmarks.layouts.words import Words, in_case

SPLIT_BY = {
    "file_a_sensor": ["id"],
    "sheet_a_sensor": ["id"],
    "file_a_direction": ["id", "direction"],
    "file_a_day": ["date"],
    "file_a_week": ["week"],
}
GAP_CODES: dict[str, list[int] | list[str]] = {
    "negative": [-1, -1, -999],
    "text": ["NA", "n/a", "-", "NULL"],
    "9999": [9999, 99999],
}


@dataclass(frozen=True)
class Column:
    """A header and its cells. `above` is the upper row's part of a header in two rows."""

    header: str
    cells: list[Any]
    above: str = ""
    role: str = "other"  # "id", "count" or "other"


@dataclass(frozen=True)
class Table:
    """What goes into one file or sheet. `name` has no extension."""

    name: str
    title: list[list[str]]
    columns: list[Column]
    footer: list[list[Any]]


@dataclass(frozen=True)
class Publisher:
    """Writes one town's tables in one layout."""

    town: KnownTown
    layout: Layout
    words: Words

    def tables(self, grid: Grid) -> list[Table]:
        """Return a table for each file or sheet."""
        rows = self._ordered(grid.rows)
        day = rows["time"].dt.normalize()
        week = day - pd.to_timedelta((day - day.min()).dt.days % 7, unit="D")
        by = SPLIT_BY.get(self.layout.split)
        keys = rows.assign(date=day, week=week)
        parts = [part.index for _, part in keys.groupby(by)] if by else [rows.index]
        return [
            self._table(number, Grid(rows.loc[index], grid.counts.loc[index], grid.headers))
            for number, index in enumerate(parts, start=1)
        ]

    def locations(self, labelled: pd.DataFrame) -> Table:
        """Return the list of where the sensors are, or of each detector's direction and lane."""
        labels = ["id", "direction", "lane"] if self.layout.placement == "detector_list" else ["id"]
        labels = [label for label in labels if label in labelled]
        rows = labelled[["sensor", *labels]].drop_duplicates()
        columns = [self._label_column(label, rows) for label in labels]
        return Table("locations", [], [*columns, *self._coordinates(rows)], [])

    def _ordered(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Return the rows in the publisher's order."""
        if self.layout.row_order == "shuffled":
            return rows.sample(frac=1, random_state=self.layout.seed)
        if self.layout.row_order == "by_sensor":
            return rows.sort_values(
                [name for name in ("id", "time") if name in rows], kind="stable"
            )
        return rows.sort_values("time", ascending=self.layout.row_order == "by_time", kind="stable")

    def _table(self, number: int, grid: Grid) -> Table:
        """Return the table of some rows."""
        layout = self.layout
        random = np.random.default_rng([layout.seed, number])
        before, after = self._key_columns(grid.rows), self._value_columns(grid, random)
        for stray in layout.strays:
            if stray != "row_number":
                side = before if layout.random(f"side of {stray}").random() < 0.35 else after
                side.extend(self._stray_columns(stray, grid, random))
        columns = before + after
        if layout.shape == "measure_rows":
            columns = self._as_measure_rows(columns)
        if "row_number" in layout.strays:
            columns.insert(0, self._column("row_number", range(1, len(columns[0].cells) + 1)))
        footer = self._footer(columns)
        if layout.repeated_rows:
            # As when two exports that overlap are pasted together.
            repeats = max(1, len(grid.rows) // 25)
            columns = [
                Column(one.header, one.cells + one.cells[-repeats:], one.above, one.role)
                for one in columns
            ]
        return Table(self._name(number, grid.rows), self._title(grid.rows), columns, footer)

    def _column(self, term: str, cells: Any, role: str = "other") -> Column:
        """Return a column headed by the publisher's word for a term."""
        values = cells.tolist() if hasattr(cells, "tolist") else list(cells)
        return Column(in_case(self.words[term], self.layout), values, role=role)

    def _label_column(self, label: str, rows: pd.DataFrame) -> Column:
        """Return a column of labels. Those that are plain numbers are stored as numbers."""
        terms = {"id": "junction", "direction": "approach"} if self.layout.is_junction else {}
        cells = [int(text) if text.isdigit() and text[0] != "0" else text for text in rows[label]]
        return self._column(terms.get(label, label), cells, "id" if label == "id" else "other")

    def _key_columns(self, rows: pd.DataFrame) -> list[Column]:
        """Return the columns that say what a row is of: where, when, and which traffic."""
        layout = self.layout
        elsewhere = SPLIT_BY[layout.split] if layout.key_in != "rows" else []
        labels = [label for label in LABELS if label in rows and label not in elsewhere]
        where = [self._label_column("id", rows)] if "id" in labels else []
        if where and layout.street_names:
            where.append(self._column("name", [self.town.streets[n].name for n in rows["sensor"]]))
        if layout.placement == "coordinates":
            where += self._coordinates(rows)
        times = time_columns(rows["time"], layout, self.words, self.town.timezone)
        when = [self._column(term, cells) for term, cells in times.items()]
        what = [self._label_column(label, rows) for label in labels if label != "id"]
        if layout.bikes_named_in == "column":
            what.append(self._column("mode", [self.words["bike"]] * len(rows)))
        orders = [where + when + what, where + what + when, when + where + what]
        return layout.random("column order").choice(orders)

    def _coordinates(self, rows: pd.DataFrame) -> list[Column]:
        """Return each row's longitude and latitude, in either order."""
        points: list[Point] = [street.sensor_position for street in self.town.streets]
        if self.layout.is_junction:
            points = [self.town.centre]
        lon, lat = np.array(points)[rows["sensor"]].T
        columns = [self._column("lat", lat), self._column("lon", lon)]
        return columns if self.layout.random("latitude first").random() < 0.6 else columns[::-1]

    def _value_columns(self, grid: Grid, random: np.random.Generator) -> list[Column]:
        """Return the counts, and the speeds that go with them."""
        layout = self.layout
        if layout.shape == "vehicle_rows":
            speeds = random.normal(41, 8, len(grid.rows)).clip(8).round().astype(int)
            lengths = random.normal(4.4, 0.5, len(grid.rows))
            if "kind" in grid.rows:
                speeds = np.where(grid.rows["kind"] == self.words["bike"], speeds * 2 // 5, speeds)
                return [self._column("own_speed", speeds)]
            return [self._column("own_speed", speeds), self._column("length", lengths.round(1))]
        has_speed_each = layout.mean_speed and layout.shape not in {
            "class_columns",
            "speed_columns",
        }
        columns = []
        for labels, (_, counts) in zip(grid.headers, grid.counts.items(), strict=True):
            above, header = self._header(labels, self._count_word(labels))
            columns.append(Column(header, self._count_cells(counts), above, "count"))
            if has_speed_each:
                above, header = self._header(labels, self.words["speed"])
                columns.append(Column(header, _mean_speeds(counts.to_numpy(), random), above))
        if layout.mean_speed and layout.shape == "speed_columns":
            columns.append(self._column("speed", self._speeds_of_classes(grid)))
        elif layout.mean_speed and not has_speed_each:
            busiest = grid.counts.max(axis=1).to_numpy()
            columns.append(self._column("speed", _mean_speeds(busiest, random)))
        return columns

    def _speeds_of_classes(self, grid: Grid) -> list[float | None]:
        """Return each row's mean speed, with each vehicle 5 km/h above its class's lower edge."""
        total = self.words["total"]
        counts = grid.counts.loc[:, [labels["speed_class"] != total for labels in grid.headers]]
        speeds = np.array(speed_edges(self.layout)) + 5
        means = (counts.to_numpy() @ speeds / counts.sum(axis=1).clip(lower=1)).round(1)
        return [mean if mean > 0 else None for mean in means.tolist()]

    def _count_word(self, labels: dict[str, str]) -> str:
        """Return the word that says what a column counts, or "" where its labels stand alone."""
        layout = self.layout
        if layout.bikes_named_in == "header":
            return self.words["bike"]
        if layout.unit == "per_hour":
            return self.words["per_hour"]
        word = self.words["number" if layout.mode == "bike" or layout.crossings else "count"]
        if not labels:
            return word
        can_have_word = layout.shape in {"sensor_columns", "direction_columns", "lane_columns"}
        has_word = layout.mean_speed or layout.random("count word").random() < 0.35
        return word if can_have_word and has_word and layout.mode == "motor" else ""

    def _spelled_out(self, label: str, text: str) -> str:
        """Return a label as it is written away from its column: "Lane 1" for "1"."""
        if label == "minute_of_day":
            return hour_header(int(text), self.layout)
        is_letter = label == "direction" and self.layout.directions == "letters" and len(text) == 1
        if is_letter or (text.isdigit() and label != "id"):
            return f"{self.words[label]} {text}"
        return text

    def _header(self, labels: dict[str, str], word: str) -> tuple[str, str]:
        """Return the upper and lower rows of a header. With one row, the upper is ""."""
        layout = self.layout
        parts = [self._spelled_out(label, text) for label, text in labels.items()]
        if "id" in labels:
            # Ids keep their spelling, so the rest of these headers does too.
            if layout.street_names:
                names = {street.id: street.name for street in self.town.streets}
                parts[0] += f" ({names[labels['id']]})"
            separator = layout.random("separator").choice([" ", " ", " - ", "_"])
            parts = [part for part in [*parts, word] if part]
        elif "minute_of_day" in labels or "speed_class" in labels:
            separator = ""
        else:
            parts = [in_case(part, layout) for part in [*parts, word] if part]
            separator = " " if layout.header_case == "as_written" else "_"
        if layout.header_rows == 2 and len(parts) > 1:
            return parts[0], separator.join(parts[1:])
        return "", separator.join(parts)

    def _count_cells(self, counts: pd.Series) -> list[Any]:
        """Return counts as cells, with the publisher's code for those that were not measured."""
        codes = GAP_CODES.get(self.layout.gaps)
        gap = self.layout.random("gap code").choice(codes) if codes else None
        number = float if self.layout.counts_as_floats else int
        return [
            number(count) if count >= 0 else gap if count == NO_DATA else None
            for count in counts.tolist()
        ]

    def _stray_columns(self, stray: str, grid: Grid, random: np.random.Generator) -> list[Column]:
        """Return columns of numbers that are not traffic, though some rise and fall as it does."""
        rows, times = grid.rows, grid.rows["time"]
        if stray == "coordinates":
            return self._coordinates(rows)
        if stray == "year_and_week":
            week = times.dt.isocalendar().week.astype(int)
            return [self._column("year", times.dt.year), self._column("week", week)]
        if stray == "occupancy":
            counts = grid.counts.max(axis=1).to_numpy()
            percent = 24 * counts / max(counts.max(), 1) * random.uniform(0.8, 1.2, len(rows))
            return [
                self._column(stray, [round(p, 1) if p >= 0 else None for p in percent.tolist()])
            ]
        # The rest are the same for all rows of one sensor and interval, as a logger writes them.
        sensor = rows["sensor"].to_numpy() if "sensor" in rows else np.zeros(len(rows), dtype=int)
        since = times - self.town.readings["time"].min()
        slot = (since // pd.Timedelta(minutes=self.layout.minutes)).to_numpy()
        days = slot * self.layout.minutes / 1440
        noise = np.random.default_rng(self.layout.seed).random((4, slot.max() + 1))[sensor, slot]
        warmth = 12 + 6 * np.sin(2 * np.pi * (days - 0.37)) + 3 * np.sin(days) + noise
        is_whole = self.layout.random("whole degrees").random() < 0.3
        cells = {
            "temperature": warmth.round().astype(int) if is_whole else warmth.round(1),
            "battery": (12.9 - 0.1 * sensor - 0.04 * days + 0.05 * noise).round(2),
            "quality": np.where(noise < 0.9, 100, 90 + (noise * 997 % 10).astype(int)),
            "speed_limit": np.array([50, 30, 50, 40])[sensor],
            "altitude": np.array([112, 97, 131, 104])[sensor],
        }
        return [self._column(stray, cells[stray])]

    def _as_measure_rows(self, columns: list[Column]) -> list[Column]:
        """Put the count and the speed, which follows it, in one column beside their names."""
        at = next(n for n, column in enumerate(columns) if column.role == "count")
        count, speed = columns[at : at + 2]
        others = [
            Column(column.header, [cell for cell in column.cells for _ in "12"], role=column.role)
            for column in columns[:at] + columns[at + 2 :]
        ]
        names = self._column("measure", [count.header, speed.header] * len(count.cells))
        pairs = zip(count.cells, speed.cells, strict=True)
        values = self._column("value", [cell for pair in pairs for cell in pair])
        return [*others[:at], names, values, *others[at:]]

    def _name(self, number: int, rows: pd.DataFrame) -> str:
        """Return the name of a file or sheet."""
        layout, first = self.layout, rows.iloc[0]
        random, stem = layout.random("file name"), file_stem(layout, self.words)
        if layout.split == "one_file":
            return stem
        if layout.key_in == "title":
            return f"{stem}_{number}"
        if layout.split == "sheet_a_sensor":
            return str(first["id"])
        if layout.split not in BY_SENSOR:
            return (
                f"{stem}_{rows['time'].min():{random.choice(['%Y-%m-%d', '%Y%m%d', '%Y_%m_%d'])}}"
            )
        key = "_".join(self._spelled_out(label, first[label]) for label in SPLIT_BY[layout.split])
        names = [f"{stem}_{key}", f"{key}_{stem}"]
        if layout.bikes_named_in != "file_name":
            names += [key, f"{key}_{self.town.readings['time'].min().year}"]
        return random.choice(names)

    def _title(self, rows: pd.DataFrame) -> list[list[str]]:
        """Return the lines above the header, each as its cells."""
        layout, words = self.layout, self.words
        if layout.title == "none":
            return []
        bikes = f" - {words['bike']}" if layout.bikes_named_in == "title" else ""
        first, last = (f"{time:{words.date_format}}" for time in rows["time"].agg(["min", "max"]))
        facts = []
        if layout.split in BY_SENSOR and layout.key_in != "name":
            facts += [(words[label], rows[label].iloc[0]) for label in SPLIT_BY[layout.split]]
        if layout.split != "file_a_day":
            facts.append((words["period"], f"{first} - {last}"))
        elif layout.key_in != "name":
            facts.append((words["date"], first))
        random = layout.random("title")
        in_two_cells, has_blank_line = random.random() < 0.5, random.random() < 0.7
        lines = [[f"{a}:", b] if in_two_cells else [f"{a}: {b}"] for a, b in facts]
        return [[words["title"] + bikes], *lines, *([[]] if has_blank_line else [])]

    def _footer(self, columns: list[Column]) -> list[list[Any]]:
        """Return the lines below the table."""
        if self.layout.footer == "source":
            return [[], [self.words["source"]]]
        if self.layout.footer == "none":
            return []
        codes = GAP_CODES.get(self.layout.gaps, [])
        sums = [
            sum(cell for cell in column.cells if cell and cell not in codes)
            if column.role == "count"
            else None
            for column in columns
        ]
        return [[self.words["total"], *sums[1:]]]


def file_stem(layout: Layout, words: Words) -> str:
    """Return the word that the publisher's files are named by."""
    if layout.bikes_named_in == "file_name":
        return f"{words['file']}_{words['bike'].lower().replace(' ', '_')}"
    return words["file"]


def _mean_speeds(counts: Floats, random: np.random.Generator) -> list[float | None]:
    """Return speeds that fall as the street fills, and none where no vehicle passed."""
    load = counts / max(np.nan_to_num(counts).max(), 1)
    speeds = (48 - 12 * load**2 + random.normal(0, 2, len(counts))).round(1)
    return [
        speed if count > 0 else None for speed, count in zip(speeds.tolist(), counts, strict=True)
    ]
