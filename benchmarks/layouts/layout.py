"""The features of a layout, how common each is, and which cannot go together."""

import random
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

# How common each value is among those that the features above it allow. These are estimates of
# what open data portals and counters' software publish, not the result of a survey.
WEIGHTS: dict[str, dict[Any, float]] = {
    "shape": {
        "long": 37, "sensor_columns": 12, "hour_columns": 11, "class_columns": 11,
        "direction_columns": 9, "lane_columns": 4, "measure_rows": 2, "vehicle_rows": 4,
        "speed_columns": 4, "speed_rows": 2, "turn_columns": 2.5, "turn_rows": 1.5,
    },
    "mode": {"motor": 80, "bike": 20},
    "language": {
        "en": 38, "de": 15, "fr": 14, "es": 9, "it": 6, "nl": 7, "pt": 5, "fi": 2, "pl": 2, "sv": 2,
    },
    "file_format": {"csv": 76, "xlsx": 15, "json": 4, "json_wrapped": 4, "json_keyed": 1.5},
    "split": {
        "one_file": 68, "file_a_sensor": 16, "file_a_direction": 5, "file_a_day": 7,
        "file_a_week": 3, "sheet_a_sensor": 15,
    },
    "title": {"none": 80, "lines": 13, "padded_lines": 7},
    "footer": {"none": 90, "source": 6, "sums": 4},
    # Where the sensor, direction or date of a split table is written.
    "key_in": {"rows": 45, "name": 45, "title": 30},
    "directions": {
        "none": 30, "compass": 14, "compass_letters": 9, "bound": 20, "in_out": 11, "numbers": 14,
        "letters": 5, "towards": 11, "from_arm": 14,
    },
    "lanes": {"none": 80, "per_direction": 13, "across_road": 7},
    "classes": {"none": 76, "names": 13, "names_with_bike": 4, "codes": 5, "lengths": 2},
    "crossings": {False: 50, True: 50},
    "coverage": {"both_ways": 80, "some_one_way": 17, "some_undirected": 15},
    # What is also given as a sum. With `heavy_part` the only classes are all vehicles and lorries.
    "totals": {
        "none": 65, "direction": 14, "lane": 10, "kind": 30, "heavy_part": 12, "speed_class": 60,
        "turn": 35, "sensor": 10, "day": 50,
    },
    # With `detector_list`, each lane of each direction has an id, explained in the locations.
    "placement": {"street_id": 58, "coordinates": 20, "locations": 16, "detector_list": 20},
    "ids": {"code": 42, "number": 30, "padded": 8, "compound": 8, "street_name": 12},
    "street_names": {False: 65, True: 35},
    "bikes_named_in": {"nowhere": 1, "header": 45, "file_name": 25, "column": 15, "title": 30},
    "time_form": {
        "iso": 20, "iso_t": 8, "iso_offset": 9, "iso_utc": 7, "dmy": 12, "mdy_am_pm": 14,
        "date_and_time": 12, "date_and_hour": 5, "date_and_hour_ending": 2, "date_and_range": 4,
        "stamp_range": 1, "parts": 4, "epoch": 2, "epoch_ms": 1, "month_names": 3,
        "start_and_end": 5, "end_only": 1,
    },
    "hour_headers": {"none": 1, "clock": 40, "range": 25, "from_0": 15, "from_1": 15, "slots": 5},
    "minutes": {60: 56, 15: 36, 5: 8},
    "unit": {"count": 94, "per_hour": 6},
    "mean_speed": {False: 68, True: 32},
    "gaps": {"none": 58, "no_row": 18, "blank": 11, "negative": 6, "text": 5, "9999": 2},
    "zero_rows": {"kept": 65, "left_out": 35},
    "repeated_rows": {False: 97, True: 3},
    "row_order": {"by_sensor": 50, "by_time": 38, "newest_first": 7, "shuffled": 5},
    "header_rows": {1: 80, 2: 20},
    "header_case": {"as_written": 55, "snake": 33, "upper": 12},
    "delimiter": {"none": 1, ",": 55, ";": 36, "\t": 7, "|": 2},
    "decimal": {".": 45, ",": 55},
    "encoding": {"utf-8": 66, "utf-8-sig": 16, "windows": 15, "utf-16": 3},
    "counts_as_floats": {False: 94, True: 6},
    "sensors": {1: 20, 2: 30, 3: 28, 4: 22},
    "weeks": {1: 60, 2: 40},
}  # fmt: skip

# How many stray columns of numbers a table has, and which.
STRAY_COUNT_WEIGHTS = {0: 48, 1: 24, 2: 17, 3: 11}
STRAY_WEIGHTS = {
    "row_number": 18, "coordinates": 14, "occupancy": 14, "quality": 14, "year_and_week": 11,
    "temperature": 9, "speed_limit": 9, "battery": 6, "altitude": 5,
}  # fmt: skip

# A case is cut down to about this many counts, so that it is written and read within a second.
MOST_COUNTS = 17_000
MOST_COUNTS_IN_SLOW_FORMATS = 8_500

JUNCTIONS = ("turn_columns", "turn_rows")
SPEED_CLASSES = ("speed_columns", "speed_rows")
JSON = ("json", "json_wrapped", "json_keyed")
BY_SENSOR = ("file_a_sensor", "file_a_direction", "sheet_a_sensor")
COMPASS = ("compass", "compass_letters", "bound")
# Forms of time that have a date to write on its own, and those that can be exact to the second.
DATED_FORMS = ("iso", "dmy", "mdy_am_pm", "parts", "month_names")
EXACT_FORMS = (
    "iso", "iso_t", "iso_offset", "iso_utc", "dmy", "mdy_am_pm", "date_and_time", "epoch",
    "epoch_ms",
)  # fmt: skip


@dataclass(frozen=True)
class Layout:
    """How one publisher writes its counts. `WEIGHTS` lists the values of each feature."""

    seed: int
    shape: str
    mode: str
    language: str
    file_format: str
    split: str
    title: str
    footer: str
    key_in: str
    directions: str
    lanes: str
    classes: str
    crossings: bool
    coverage: str
    totals: str
    placement: str
    ids: str
    street_names: bool
    bikes_named_in: str
    time_form: str
    hour_headers: str
    minutes: int
    unit: str
    mean_speed: bool
    gaps: str
    zero_rows: str
    repeated_rows: bool
    row_order: str
    header_rows: int
    header_case: str
    delimiter: str
    decimal: str
    encoding: str
    counts_as_floats: bool
    sensors: int
    weeks: int
    strays: tuple[str, ...]

    @property
    def is_junction(self) -> bool:
        """Whether it counts the turns at a junction."""
        return self.shape in JUNCTIONS

    @property
    def date_is_outside_rows(self) -> bool:
        """Whether only a file's name or title gives the date."""
        return self.split == "file_a_day" and self.key_in != "rows"

    def random(self, purpose: str) -> random.Random:
        """Return a generator for one small choice, which gives the same draws at every call."""
        return random.Random(f"{self.seed} {purpose}")

    def features(self) -> list[tuple[str, object]]:
        """Return each feature with its value, and a pair for each stray column."""
        names = [field.name for field in fields(self) if field.name in WEIGHTS]
        pairs = [(name, getattr(self, name)) for name in names]
        return pairs + [("stray", name) for name in self.strays or ["none"]]


Choice = tuple[str, object]  # A feature and one of its values.
Clashes = set[frozenset[Choice]]


def _never(feature: str, values: Iterable[object], **banned: Iterable[object]) -> Clashes:
    """Return the pairs that join one of these values to a banned value of another feature."""
    pairs = [(other, value) for other, others in banned.items() for value in others]
    return {frozenset([(feature, value), pair]) for value in values for pair in pairs}


def _only(feature: str, values: Iterable[object], **allowed: Iterable[object]) -> Clashes:
    """Return the pairs that join one of these values to any but the allowed values."""
    banned = {other: set(WEIGHTS[other]) - set(others) for other, others in allowed.items()}
    return _never(feature, values, **banned)


NONE, NO = ("none",), (False,)

# Pairs that make no sense, or that would leave a careful person unable to read the files.
CLASHES: Clashes = set().union(
    # What each shape needs, and what it has no room for.
    _only("shape", ["sensor_columns"], classes=NONE),
    _only("shape", ["sensor_columns"], split=["one_file", "file_a_day", "file_a_week"]),
    _never("shape", ["sensor_columns"], placement=["coordinates"], file_format=["json_keyed"]),
    _only("shape", ["hour_columns"], time_form=DATED_FORMS, minutes=[60, 15], mean_speed=NO),
    _only("shape", ["hour_columns"], unit=["count"]),
    _never("shape", ["hour_columns"], hour_headers=NONE, bikes_named_in=["header"]),
    _never("shape", ["class_columns"], classes=NONE),
    _never("shape", ["direction_columns"], directions=NONE, split=["file_a_direction"]),
    _never("shape", ["lane_columns"], lanes=NONE, split=["file_a_direction"]),
    _only("shape", ["direction_columns", "lane_columns", "measure_rows"], classes=NONE),
    _only("shape", ["measure_rows"], mean_speed=[True], totals=NONE),
    _never("shape", ["measure_rows"], footer=["sums"]),
    _only("shape", ["vehicle_rows"], time_form=EXACT_FORMS, minutes=[60], unit=["count"]),
    _only("shape", ["vehicle_rows"], totals=NONE, gaps=NONE, weeks=[1], sensors=[1, 2]),
    _only("shape", ["vehicle_rows"], mean_speed=[True], repeated_rows=NO, counts_as_floats=NO),
    _never("shape", ["vehicle_rows"], footer=["sums"]),
    _only("shape", SPEED_CLASSES, classes=NONE, lanes=NONE, unit=["count"]),
    _only("shape", ["speed_rows"], mean_speed=NO),
    _only("shape", JUNCTIONS, directions=["bound", "from_arm"], lanes=NONE, classes=NONE),
    _only("shape", JUNCTIONS, placement=["coordinates"], sensors=[1], coverage=["both_ways"]),
    _only("shape", JUNCTIONS, split=["one_file", "file_a_day"], totals=["none", "turn"]),
    _only("shape", JUNCTIONS, mean_speed=NO, unit=["count"], street_names=NO),
    _never("shape", JUNCTIONS, ids=["street_name"]),
    _only("directions", ["from_arm"], shape=JUNCTIONS),
    _only("crossings", [True], shape=JUNCTIONS),
    _only("hour_headers", set(WEIGHTS["hour_headers"]) - {"none"}, shape=["hour_columns"]),
    _only("hour_headers", ["from_0", "from_1"], minutes=[60]),
    _only("hour_headers", ["slots"], minutes=[15]),
    _only("header_rows", [2], shape=["sensor_columns", "lane_columns", "turn_columns"]),
    _never("header_rows", [2], directions=NONE, placement=["detector_list"]),
    _only("zero_rows", ["left_out"], shape=["long", "speed_rows"]),
    # A total needs its parts.
    _never("totals", ["direction"], directions=NONE, split=["file_a_direction"]),
    _never("totals", ["direction"], coverage=["some_undirected"], lanes=["across_road"]),
    _never("totals", ["lane"], lanes=NONE),
    _never("totals", ["kind"], classes=NONE),
    _only("totals", ["heavy_part"], classes=["names"]),
    _only("totals", ["speed_class"], shape=["speed_columns"]),
    _only("totals", ["turn"], shape=JUNCTIONS),
    _only("totals", ["sensor"], shape=["sensor_columns"], sensors=[2, 3, 4]),
    _only("totals", ["day"], shape=["hour_columns"]),
    # Directions and positions.
    _only("directions", NONE, coverage=["both_ways"]),
    _never("directions", NONE, split=["file_a_direction"]),
    _only("directions", ["bound"], language=["en"]),
    _only("coverage", ["some_undirected"], shape=["sensor_columns"], sensors=[2, 3, 4]),
    _only("placement", ["detector_list"], directions=COMPASS, split=["one_file", "file_a_day"]),
    _never("placement", ["detector_list"], shape=["direction_columns", "lane_columns"]),
    _never("placement", ["detector_list"], totals=["direction", "lane"], ids=["street_name"]),
    _never("placement", ["detector_list"], coverage=["some_undirected"], street_names=[True]),
    _only("ids", ["street_name"], street_names=NO),
    # A file of bicycles says so somewhere.
    _only("mode", ["bike"], shape=["long", "sensor_columns", "hour_columns", "direction_columns"]),
    _only("mode", ["bike"], lanes=NONE, classes=NONE, mean_speed=NO, unit=["count"]),
    _never("mode", ["bike"], bikes_named_in=["nowhere"]),
    _only("mode", ["motor"], bikes_named_in=["nowhere"]),
    _never("title", NONE, bikes_named_in=["title"], key_in=["title"]),
    # Times.
    _only("time_form", ["mdy_am_pm"], language=["en"]),
    _only("time_form", ["date_and_hour", "date_and_hour_ending"], minutes=[60]),
    _only("unit", ["per_hour"], minutes=[15, 5]),
    # Files.
    _only("split", ["one_file", "file_a_week"], key_in=["rows"]),
    _only("split", ["file_a_week"], weeks=[2]),
    _only("split", ["sheet_a_sensor"], file_format=["xlsx"]),
    _only("file_format", JSON, title=NONE, footer=NONE, header_rows=[1]),
    _only("file_format", ["json_keyed"], split=["one_file"]),
    _only("file_format", ["xlsx", *JSON], delimiter=NONE, decimal=["."], encoding=["utf-8"]),
    _only("file_format", ["xlsx"], counts_as_floats=NO),
    _never("file_format", ["csv"], delimiter=NONE),
    _never("decimal", [","], delimiter=[","], language=["en"]),
)  # fmt: skip


def draw_layout(seed: int) -> Layout:
    """Return the layout of a seed.

    Each feature has a generator of its own, so a new feature or weight changes few other draws.
    """
    attempt = 0
    while (drawn := _draw_features(f"{seed} {attempt}")) is None:
        attempt += 1
    layout = Layout(seed=seed, strays=_draw_strays(seed, drawn), **drawn)
    return _cut_down(_without_unseen_features(layout))


def _draw_features(seed: str) -> dict[str, Any] | None:
    """Draw each feature among the values that fit those before it, or return None if none does."""
    drawn: dict[str, Any] = {}
    for feature, weights in WEIGHTS.items():
        fitting = {
            value: weight
            for value, weight in weights.items()
            if not any(frozenset([(feature, value), other]) in CLASHES for other in drawn.items())
        }
        if not fitting:
            return None
        drawn[feature] = _pick(random.Random(f"{seed} {feature}"), fitting)
    return drawn


def _pick(generator: random.Random, weights: Mapping[Any, float]) -> Any:
    """Return one key, with a chance in proportion to its weight."""
    return generator.choices(list(weights), list(weights.values()))[0]


def _draw_strays(seed: int, drawn: Mapping[str, Any]) -> tuple[str, ...]:
    """Draw the stray columns, among those that a row of this shape could have."""
    unfit = set()
    if drawn["shape"] == "sensor_columns":
        unfit |= {"coordinates", "occupancy", "speed_limit", "battery", "altitude"}
    if drawn["shape"] in {"hour_columns", "measure_rows", "vehicle_rows", *JUNCTIONS}:
        unfit.add("occupancy")
    if drawn["mode"] == "bike":
        unfit |= {"occupancy", "speed_limit"}
    if drawn["placement"] == "coordinates":
        unfit.add("coordinates")
    if drawn["time_form"] == "parts":
        unfit.add("year_and_week")
    generator = random.Random(f"{seed} strays")
    weights = {name: weight for name, weight in STRAY_WEIGHTS.items() if name not in unfit}
    strays = []
    for _ in range(min(_pick(generator, STRAY_COUNT_WEIGHTS), len(weights))):
        strays.append(_pick(generator, weights))
        del weights[strays[-1]]
    return tuple(strays)


def _without_unseen_features(layout: Layout) -> Layout:
    """Reset the features that would not show in the files, so that no tally credits them."""
    if layout.classes == "none" and layout.shape != "speed_rows":
        layout = replace(layout, zero_rows="kept")
    if layout.date_is_outside_rows and layout.time_form not in {"mdy_am_pm", "date_and_range"}:
        layout = replace(layout, time_form="date_and_time")
    return layout


def _cut_down(layout: Layout) -> Layout:
    """Take away the second week, then all but two sensors, then short intervals, until it fits."""
    most = MOST_COUNTS if layout.file_format == "csv" else MOST_COUNTS_IN_SLOW_FORMATS
    cuts: list[dict[str, Any]] = [
        {"weeks": 2 if layout.split == "file_a_week" else 1},
        {"sensors": min(layout.sensors, 2)},
        {"minutes": max(layout.minutes, 15)},
    ]
    if layout.unit == "count" and layout.hour_headers != "slots":
        cuts.append({"minutes": 60})
    for cut in cuts:
        if _rough_size(layout) > most:
            layout = replace(layout, **cut)
    return layout


def _rough_size(layout: Layout) -> int:
    """Return about how many counts the files hold."""
    series = 12 if layout.is_junction else layout.sensors
    series *= 1 if layout.directions == "none" or layout.is_junction else 2
    series *= 1 if layout.lanes == "none" else 2
    series *= 1 if layout.classes == "none" else 3
    series *= 6 if layout.shape in SPEED_CLASSES else 1
    return series * layout.weeks * 7 * 1440 // layout.minutes
