"""Telraam's citizen cameras: API replies, tables made from them, and the web export."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from roadpart._support.arrays import Mask, Matrix, Vector
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Kind, Origin
from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import distinct, words
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning
from roadpart.tables.numbers import parse_number
from roadpart.traffic.inference.evidence import Evidence
from roadpart.traffic.inference.infer import frozen
from roadpart.traffic.inference.measures.speeds import with_units
from roadpart.traffic.inference.schema_draft import SchemaDraft
from roadpart.traffic.inference.sensor_columns import find_sensor_columns
from roadpart.traffic.inference.times import find_clock
from roadpart.traffic.schema.model import Measures, Reader, RowValues, Schema
from roadpart.traffic.schema.roles import NOT_MOTOR
from roadpart.traffic.schema.rows import Batch
from roadpart.traffic.schema.speed_classes import find_classes, spread
from roadpart.traffic.schema.values import stated_minutes

CREDIT = "Traffic counts: Telraam (telraam.net), CC BY-NC"
# Patterns are in the glossary's words, since the web export's headers follow the user's language.
_HEAVY_KINDS = ("bus", "car heavy", "tractor", "trailer")  # The second is "lighttruck".
_MODES = ("car", "heavy", "night", *NOT_MOTOR, *_HEAVY_KINDS)
_SIDES = {
    "total": "(class )?(total )?{}( total)?",
    "forward": r"(class )?{} (lft|a (\w+ )?b)",
    "back": r"(class )?{} (rgt|b (\w+ )?a)",
}
_TELLING = ".*(pedestrian|v 85|speed histogram|instance id).*"
_NUMBER = re.compile(r"\d{1,9}(?:\.\d+)?(?:[eE]-\d+)?")
_ID = (
    "street id",
    "instance id",
    r".*\b(sensor|street)\b.*\bid\b.*|.*\bid\b.*\b(sensor|street)\b.*",
    r".*\bsensor\b.*",
)
_HISTOGRAMS = {
    "car speed histogram 0 end 120 plus": (25, 5.0),
    "car speed histogram 0 end 70 plus": (8, 10.0),
}


def is_telraam(draft: SchemaDraft) -> bool:
    """Tell whether the table has Telraam's uptime and its cars."""
    if not _named(draft.headers, "uptime"):
        return False
    sides = {side for mode, side in _modes(draft.headers) if mode == "car"}
    return sides >= {"forward", "back"} or (
        "total" in sides and bool(_named(draft.headers, _TELLING))
    )


def infer_cameras(draft: SchemaDraft) -> Reader:
    """Infer the schema of one of Telraam's tables."""
    headers, log = draft.headers, draft.log
    modes = _modes(headers)
    draft.refused |= {"direction", "lane", "mode", "turn"}  # Its "direction" is a constant.
    # A reply for a camera has -1 for its segment, and one for a segment has -1 for its camera.
    ids = [header for names in _ID if (header := _named(headers, names))]
    draft.assign("id", [h for h in dict.fromkeys(ids) if draft.texts(h) != ["-1"]])
    draft.assign("interval", draft.free("interval"))
    draft.taken.update(modes.values())
    from_api = any(
        words(h) in {"car lft", "mode car lft", "timezone", "instance id"} for h in headers
    )
    evidence = Evidence(draft, find_clock(draft, "UTC" if from_api else None))
    find_sensor_columns(evidence)
    log.credit = CREDIT
    log.notes.append(Note.TELRAAM())
    if any(mode == "night" for mode, _ in modes):
        log.notes.append(Note.HEADLIGHTS())
    histograms = {h: form for name, form in _HISTOGRAMS.items() if (h := _named(headers, name))}
    classes = None if histograms else find_classes(headers)
    measures = with_units(draft, Measures(minutes=draft.options.interval, speed_classes=classes))
    draft.origins["mode"] = Origin.FILE
    camera = _Camera(_named(headers, "uptime") or "", modes, histograms)
    roles = dict.fromkeys(modes.values(), "count") | dict.fromkeys(histograms, "speed_class")
    kind = Kind.TELRAAM_API if from_api else Kind.TELRAAM_EXPORT
    reader = frozen(
        evidence, kind, measures, camera.measure, more_roles=roles | {camera.uptime: ""}
    )
    two_way = ("car", "forward") in modes and ("car", "back") in modes
    return replace(reader, schema=replace(reader.schema, two_way=two_way))


@dataclass(eq=False)
class _Camera:
    """Reads Telraam's columns. `histograms` has the number and the width of each one's classes."""

    uptime: str
    modes: dict[tuple[str, str], str]
    histograms: dict[str, tuple[int, float]]
    blind_at_night: set[str] = field(default_factory=set)

    def measure(self, schema: Schema, batch: Batch, seconds: Vector) -> RowValues:
        """Return what these rows measured, and skip those in which the camera could not see."""
        uptime, counts = self._uptime(batch), _ModeCounts(self.modes, schema, batch)
        batch.drop(~(uptime >= thresholds.LEAST_UPTIME), Reason.CAMERA_DOWN)
        # The counts are already corrected for uptime, so they are not scaled again.
        sides = ("forward", "back") if schema.two_way else ("total",)
        cars = [counts.of("car", side) for side in sides]
        heavy = [counts.heavy(side, cars, own) for own, side in zip(cars, sides, strict=True)]
        night = np.nan_to_num([counts.of("night", side) for side in sides])
        motor = cars + np.nan_to_num(heavy) + night
        by_mode = {"heavy": heavy} | {mode: counts.on_sides(mode, sides) for mode in NOT_MOTOR}
        people = np.nansum([*by_mode["bike"], *by_mode["pedestrian"]], axis=0)
        hours = seconds % DAY_SECONDS / 3600
        if ("night", "total") in self.modes and ("night", sides[0]) not in self.modes:
            batch.drop(counts.of("night", "total") > 0, Reason.TOO_DARK)
        elif ("night", sides[0]) not in self.modes:
            # With people about in the middle of the day, a street with no cars is a closed one.
            is_closed = (people > 0) & (np.abs(hours - 12) <= thresholds.MIDDAY_HOURS)
            self._drop_dark(schema, batch, (motor.sum(axis=0) == 0) & ~is_closed, hours)
        # By headlights alone the camera cannot tell what passed, nor see who has none.
        is_light = np.fmax(night.sum(axis=0), counts.of("night", "total")) <= np.sum(cars, axis=0)
        others = {
            mode + way: np.where(is_light, values, np.nan)
            for mode, ways in by_mode.items()
            for way, values in zip(("", "_back"), ways, strict=False)
        }
        return RowValues(
            count=motor[0],
            back=motor[1] if schema.two_way else np.nan,
            minutes=stated_minutes(schema, batch),
            shares=self._shares(schema, batch),
            weight=np.sum(cars, axis=0) * np.minimum(uptime, 1e3),
            others=others,
            left_out={Reason.TOO_DARK_FOR_MODES: np.where(is_light, 0, people)},
        )

    def _uptime(self, batch: Batch) -> Vector:
        """Read 0.79, 79 % or "Good uptime - 0.79"."""
        codes, texts = distinct(batch[self.uptime])
        ends = (re.search(r"(\d[\d.,]*(?:[eE]-\d+)?)\s*(%?)$", text[-40:]) for text in texts)
        shares = [
            (parse_number(end[1]) or 0) / (100 if end[2] else 1) if end else 0 for end in ends
        ]
        return np.array(shares, np.float64)[codes]

    def _drop_dark(self, schema: Schema, batch: Batch, empty: Mask, hours: Vector) -> None:
        """Skip the zeros of a camera that stays up all night, and has no count of headlights."""
        header, (first, last) = schema.columns.get("id"), thresholds.DEEP_NIGHT
        codes, ids = distinct(batch[header]) if header else (batch.files, list(batch.names))
        awake = batch.keep & empty & (hours > first) & (hours < last)
        self.blind_at_night.update(ids[code] for code in np.unique(codes[awake]))
        is_blind = np.array([one in self.blind_at_night for one in ids])[codes]
        batch.drop(empty & is_blind, Reason.TOO_DARK)

    def _shares(self, schema: Schema, batch: Batch) -> Matrix | None:
        """Return the cars' speeds, from the finest histogram that has any, or from classes."""
        shares = None
        for header, (bins, width) in self.histograms.items():
            if shares is None or not shares.any():
                codes, texts = distinct(batch[header])
                percents = np.zeros((len(texts), bins))
                for code in np.unique(codes[batch.keep]):
                    percents[code] = _histogram(texts[code], bins)
                shares = spread(percents, width * np.arange(bins + 1))[codes]
        if classes := schema.measures.speed_classes:
            percents = np.column_stack([schema.numbers.measured(batch, h) for h in classes.headers])
            edges = np.array(classes.edges) * schema.measures.units[classes.headers[0]]
            return spread(percents, edges)
        return shares


@dataclass(frozen=True, eq=False)
class _ModeCounts:
    """The counts in some rows, by mode and side."""

    modes: dict[tuple[str, str], str]
    schema: Schema
    batch: Batch

    def of(self, mode: str, side: str) -> Vector:
        """Return a column's counts, or zeros if the table does not have it."""
        if (mode, side) not in self.modes:
            return np.zeros(len(self.batch))
        return self.schema.numbers.measured(self.batch, self.modes[mode, side])

    def on_sides(self, mode: str, sides: tuple[str, ...]) -> list[Vector]:
        """Return a mode's count on each side: as given, or else half of its total."""
        if (mode, sides[0]) in self.modes or (mode, "total") not in self.modes:
            return [self.of(mode, side) for side in sides]
        self.batch.log.notes.append(Note.HALF_EACH_WAY(name=self.modes[mode, "total"]))
        return [self.of(mode, "total") / 2] * 2

    def heavy(self, side: str, cars: list[Vector], own: Vector) -> Vector:
        """Return a side's heavy vehicles: as given, from their kinds, or in the cars' shares."""
        kinds = [self.of(kind, side) for kind in _HEAVY_KINDS if (kind, side) in self.modes]
        given = self.modes.get(("heavy", side), "")
        # "Mode truck" is only one of the kinds.
        if kinds and (not given or "truck" in words(given)):
            return np.asarray(np.nansum([*kinds, self.of("heavy", side)], axis=0))
        if given or side == "total":
            return self.of("heavy", side)
        both = np.sum(cars, axis=0)
        return self.of("heavy", "total") * np.where(both > 0, own / np.maximum(both, 1e-9), 0.5)


def _modes(headers: Sequence[str]) -> dict[tuple[str, str], str]:
    """Return the column of each mode, on each side or in total."""
    return {
        (mode, side): header
        for mode in _MODES
        for side, form in _SIDES.items()
        if (header := _named(headers, form.format(mode)))
    }


def _named(headers: Sequence[str], pattern: str) -> str | None:
    return next((name for name in headers if re.fullmatch(pattern, meaning(name))), None)


def _histogram(cell: str, bins: int) -> list[float]:
    """Return the numbers in a cell such as "0, 12.5, ..." or "[0, 12.5, ...]"."""
    numbers = _NUMBER.findall(cell)
    if len(numbers) != bins:
        numbers = _NUMBER.findall(re.sub(r"(?<=\d),(?=\d)", ".", cell))
    return list(map(float, numbers)) if len(numbers) == bins else [0.0] * bins
