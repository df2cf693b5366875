"""A comparison as tables, and what every export of one says of itself."""

import shlex
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from roadpart._support.language import tr
from roadpart.analysis.change.comparison import MEASURES, Change
from roadpart.streets.model import DIRECTION_NAMES
from roadpart.streets.own_ids import own_ids
from roadpart.traffic.history.selection import write_spans
from roadpart.views.exports.contents import town_argument
from roadpart.views.exports.csv_file import write_csv
from roadpart.views.exports.dataframes import MEANINGS
from roadpart.views.exports.geojson_file import write_features
from roadpart.views.maps.change_frames import GRADE_COLOURS, PALE, grade_labels, grades
from roadpart.views.text.change_text import headline, method_lines, periods_text
from roadpart.views.text.checks.open_questions import question_lines, questions_column
from roadpart.views.text.escaping import file_stem, printable
from roadpart.views.text.provenance import provenance, town_stamp
from roadpart.views.text.readings import mode_of

_MEANINGS = {
    "segment": MEANINGS["segment"],
    "direction": tr("Forward is the direction in which the line is drawn."),
    "cluster": tr("The segment's cluster in the first period."),
    "later_cluster": tr("The cluster among which its later week is placed."),
    "volume_before": tr("Vehicles a day, in the hours that were counted in both periods."),
    "volume_change": tr("The change as a share: -0.35 is 35% less."),
    "volume_effect": tr("The same against the trend. The next two columns are its 95% interval."),
    "volume_changed": tr("Whether it stands out: the interval does not hold 0."),
    "speed_before": tr("The mean speed. The columns after it are as for volumes, but in km/h."),
    "counted_hours": tr("How many hours of the day the volumes cover."),
    "part": tr("Inside the scheme, on its boundary, or in the rest of town."),
    **{name: MEANINGS[name] for name in ("street_id", "mode", "simulated")},
}


@dataclass(frozen=True, eq=False)
class ChangeExport:
    """A comparison, the one of its `views` that a map shows, and the town's file if it has one."""

    change: Change
    view: str = ""
    town_file: str | None = None

    @property
    def measure(self) -> str:
        """What a still map shows: the view if it is one of `MEASURES`, or else the first."""
        return self.view if self.view in self.change.answer.effects else self.change.views[0]

    @property
    def stem(self) -> str:
        """The start of a file's name."""
        return f"{file_stem(self.change.town.name)}-change"

    @property
    def about(self) -> list[str]:
        """The question, the answer, the method, the sources and what the files left open."""
        change = self.change
        made = tr(
            "Made by roadpart {version}: {settings}.",
            version=version("roadpart"),
            settings=periods_text(change),
        )
        found = [headline(change, view) for view in change.views]
        sources, questions = provenance(change.town.whole), question_lines(change.town)
        lines = made, *found, *method_lines(change), *sources, *questions
        return [printable(line) for line in lines]

    def command(self, suffix: str) -> str:
        """Return the command that makes this export again."""
        change = self.change
        flags = change.question.to_text() | {
            "mode": change.readings.mode,
            "skip-dates": write_spans(change.readings.skip_dates),
            "put-back": ",".join(change.readings.put_back),
            "out": self.stem + suffix,
        }
        town = town_argument(change.town, self.town_file, closure=True)
        words = [word for flag, text in flags.items() if text for word in (f"--{flag}", text)]
        return shlex.join(["roadpart", "change", *([town] if town else []), *words])


def directions_table(change: Change) -> gpd.GeoDataFrame:
    """Return one row for each direction that was measured in both periods."""
    rows, town = change.answer.rows, change.town
    position = rows["position"].to_numpy()
    segments = town.segments.iloc[position].reset_index(drop=True)

    def cluster(numbers: np.ndarray) -> pd.Series:
        return pd.Series(numbers[position], dtype="Int32").replace(0, pd.NA)

    columns = {
        "segment": segments["segment"],
        "direction": np.array(DIRECTION_NAMES)[rows["direction"]],
        "name": segments["name"],
        "source_id": rows["source_id"].where(np.full(len(rows), not town.simulated)),
        "cluster": cluster(change.earlier.numbers),
        **_figures(rows),
        "later_cluster": cluster(change.answer.later_numbers),
        "part": rows["part"].where(np.full(len(rows), change.question.scheme is not None)),
        "counted_hours": rows["hours"].round(),
        "street_id": own_ids(town.streets).iloc[position].reset_index(drop=True),
        "mode": mode_of(town),
        "before": write_spans(change.question.before),
        "after": write_spans(change.question.after),
        "simulated": town.simulated,
    }
    return gpd.GeoDataFrame(columns, geometry=segments.geometry)


def parts_table(change: Change) -> pd.DataFrame:
    """Return one row for each part of a scheme, or no rows."""
    parts = change.answer.parts
    return parts.copy() if parts.empty else parts[["part", "directions"]].assign(**_figures(parts))


def write_table(export: ChangeExport, path: Path) -> None:
    """Write the directions as CSV, GeoJSON, a GeoPackage or a workbook."""
    change, town, suffix = export.change, export.change.town, path.suffix.lower()
    table, rows = directions_table(change), change.answer.rows
    plain, credit = pd.DataFrame(table.drop(columns="geometry")), printable(town.credit)
    grade = grades(change, export.measure)[rows["position"], rows["direction"]]
    colours = [GRADE_COLOURS[number or PALE] for number in grade]
    if suffix == ".csv":
        write_csv(plain.assign(credit=credit, **questions_column(town)), path)
    elif suffix == ".geojson":
        write_features(table.assign(stroke=colours), town, export.about, path)
    elif suffix == ".gpkg":
        from roadpart.views.exports.geopackage import Rule, write_layer

        stamp = f" ({town_stamp(town)})" if town.simulated else ""
        rules = [
            Rule(f"\"colour\" = '{GRADE_COLOURS[n]}'", label + stamp, GRADE_COLOURS[n], n != PALE)
            for n, label in grade_labels(change, export.measure).items()
        ]
        write_layer(table.assign(colour=colours), "change", rules, export.about, credit, path)
    else:
        from roadpart.views.exports.workbook import write_book

        again = [(str(tr("To make it again")), export.command(suffix))]
        sheets = {"directions": plain, "scheme": parts_table(change)}
        write_book(sheets, town, export.about, again, _MEANINGS, path)


def _figures(rows: pd.DataFrame) -> dict[str, pd.Series]:
    def rounded(name: str) -> pd.Series:
        is_share = name.startswith("volume") and not name.endswith(("before", "after"))
        return rows[name] if name.endswith("changed") else rows[name].round(4 if is_share else 2)

    return {name: rounded(name) for name in rows if name.startswith(MEASURES)}
