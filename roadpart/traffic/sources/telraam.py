"""Telraam's citizen cameras: API replies, tables made from them, and the web export."""

import re
from dataclasses import dataclass, field

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.messages.notes import Note
from roadpart._support.messages.reasons import Reason
from roadpart._support.messages.terms import Kind
from roadpart.tables.cells import distinct, filled, words
from roadpart.tables.dates import DAY_SECONDS
from roadpart.tables.glossary import meaning
from roadpart.tables.numbers import parse_number
from roadpart.traffic.schema.clock import find_clock
from roadpart.traffic.schema.layout import Batch, Layout
from roadpart.traffic.schema.roles import NOT_MOTOR
from roadpart.traffic.schema.speeds import SpeedClasses, find_classes, kmh_per_unit, spread
from roadpart.traffic.sources.sensors.counts import Reader, RowValues, stated_minutes

LEAST_UPTIME = 0.5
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


def is_telraam(layout: Layout) -> bool:
    """Tell whether the table has Telraam's uptime and its cars."""
    if not _named(layout, "uptime"):
        return False
    sides = {side for mode, side in _modes(layout) if mode == "car"}
    return sides >= {"forward", "back"} or ("total" in sides and bool(_named(layout, _TELLING)))


def recognise(layout: Layout) -> Reader | None:
    """Return a reader if the table is Telraam's."""
    if not is_telraam(layout) or not (uptime := _named(layout, "uptime")):
        return None
    modes = _modes(layout)
    two_way = ("car", "forward") in modes and ("car", "back") in modes
    layout.refused |= {"direction", "lane", "mode"}  # Its "direction" is a constant.
    # A reply for a camera has -1 for its segment, and one for a segment has -1 for its camera.
    ids = [header for names in _ID if (header := _named(layout, names))]
    layout.assign("id", [h for h in dict.fromkeys(ids) if filled(layout.sample[h]) != ["-1"]])
    layout.assign("interval", layout.free("interval"))
    layout.taken.update(modes.values())
    from_api = any(
        words(header) in {"car lft", "mode car lft", "timezone", "instance id"}
        for header in layout.headers
    )
    clock = find_clock(layout, "UTC" if from_api else None)
    layout.log.credit = CREDIT
    layout.log.notes.append(Note.TELRAAM())
    if any(mode == "night" for mode, _ in modes):
        layout.log.notes.append(Note.HEADLIGHTS())
    camera = _Camera(layout, uptime, modes, two_way, find_classes(layout.headers))
    kind = Kind.TELRAAM_API if from_api else Kind.TELRAAM_EXPORT
    return Reader(kind, layout, clock, camera.measure, two_way)


@dataclass(eq=False)
class _Camera:
    layout: Layout
    uptime: str
    modes: dict[tuple[str, str], str]
    two_way: bool
    classes: SpeedClasses | None
    blind_at_night: set[str] = field(default_factory=set)

    def measure(self, batch: Batch, zone: str, seconds: Vector) -> RowValues:
        uptime = self._uptime(batch)
        batch.drop(~(uptime >= LEAST_UPTIME), Reason.CAMERA_DOWN)
        # The counts are already corrected for uptime, so they are not scaled again.
        sides = ("forward", "back") if self.two_way else ("total",)
        cars = [self._count(batch, "car", side) for side in sides]
        heavy = [self._heavy(batch, side, cars, own) for own, side in zip(cars, sides, strict=True)]
        night = np.nan_to_num([self._count(batch, "night", side) for side in sides])
        counts = cars + np.nan_to_num(heavy) + night
        by_mode = {"heavy": heavy} | {mode: self._sides(batch, mode, sides) for mode in NOT_MOTOR}
        if ("night", sides[0]) not in self.modes:
            # With people about in the middle of the day, a street with no cars is a closed one.
            is_closed = np.nansum([*by_mode["bike"], *by_mode["pedestrian"]], axis=0) > 0
            is_closed &= np.abs(seconds % DAY_SECONDS / 3600 - 12) <= 3
            self._drop_dark(batch, (counts.sum(axis=0) == 0) & ~is_closed, seconds)
        # By headlights alone the camera cannot tell what passed, nor see who has none.
        lights = np.fmax(night.sum(axis=0), self._count(batch, "night", "total"))
        is_light = lights <= np.sum(cars, axis=0)
        others = {
            mode + way: np.where(is_light, values, np.nan)
            for mode, ways in by_mode.items()
            for way, values in zip(("", "_back"), ways, strict=False)
        }
        return RowValues(
            count=counts[0],
            back=counts[1] if self.two_way else np.nan,
            minutes=stated_minutes(self.layout, batch),
            shares=self._shares(batch, zone),
            weight=np.sum(cars, axis=0) * np.minimum(uptime, 1e3),
            others=others,
        )

    def _sides(self, batch: Batch, mode: str, sides: tuple[str, ...]) -> list[Vector]:
        """Return a mode's count on each side: as given, or else half of its total."""
        if (mode, sides[0]) in self.modes or (mode, "total") not in self.modes:
            return [self._count(batch, mode, side) for side in sides]
        self.layout.log.notes.append(Note.HALF_EACH_WAY(name=self.modes[mode, "total"]))
        return [self._count(batch, mode, "total") / 2] * 2

    def _heavy(self, batch: Batch, side: str, cars: list[Vector], own: Vector) -> Vector:
        """Return a side's heavy vehicles: as given, from their kinds, or in the cars' shares."""
        kinds = [
            self._count(batch, kind, side) for kind in _HEAVY_KINDS if (kind, side) in self.modes
        ]
        given = self.modes.get(("heavy", side), "")
        # "Mode truck" is only one of the kinds.
        if kinds and (not given or "truck" in words(given)):
            return np.asarray(np.nansum([*kinds, self._count(batch, "heavy", side)], axis=0))
        if given or side == "total":
            return self._count(batch, "heavy", side)
        both = np.sum(cars, axis=0)
        return self._count(batch, "heavy", "total") * np.where(
            both > 0, own / np.maximum(both, 1e-9), 0.5
        )

    def _count(self, batch: Batch, mode: str, side: str) -> Vector:
        if (mode, side) not in self.modes:
            return np.zeros(len(batch))
        return self.layout.measured(batch, self.modes[mode, side])

    def _uptime(self, batch: Batch) -> Vector:
        """Read 0.79, 79 % or "Good uptime - 0.79"."""
        codes, texts = distinct(batch[self.uptime])
        ends = (re.search(r"(\d[\d.,]*(?:[eE]-\d+)?)\s*(%?)$", text[-40:]) for text in texts)
        shares = [
            (parse_number(end[1]) or 0) / (100 if end[2] else 1) if end else 0 for end in ends
        ]
        return np.array(shares, np.float64)[codes]

    def _drop_dark(self, batch: Batch, empty: np.ndarray, seconds: Vector) -> None:
        """Skip the zeros of a camera that stays up all night, when its night count is not given."""
        if ("night", "total") in self.modes:
            dark = self._count(batch, "night", "total") > 0
        else:
            header = self.layout.columns.get("id")
            codes, ids = distinct(batch[header]) if header else (batch.files, list(batch.names))
            awake = batch.keep & empty & (np.abs(seconds % DAY_SECONDS / 3600 - 2) < 1.5)
            self.blind_at_night.update(ids[code] for code in np.unique(codes[awake]))
            dark = empty & np.array([one in self.blind_at_night for one in ids])[codes]
        batch.drop(dark, Reason.TOO_DARK)

    def _shares(self, batch: Batch, zone: str) -> Matrix | None:
        shares = None
        for name, (bins, width) in _HISTOGRAMS.items():
            if (header := _named(self.layout, name)) and (shares is None or not shares.any()):
                codes, texts = distinct(batch[header])
                percents = np.zeros((len(texts), bins))
                for code in np.unique(codes[batch.keep]):
                    percents[code] = _histogram(texts[code], bins)
                shares = spread(percents, width * np.arange(bins + 1))[codes]
        if shares is None and self.classes:
            headers, edges = self.classes.headers, self.classes.edges
            percents = np.column_stack([self.layout.measured(batch, name) for name in headers])
            return spread(
                percents, edges * kmh_per_unit(self.layout, headers[0], zone, is_class=True)
            )
        return shares


def _modes(layout: Layout) -> dict[tuple[str, str], str]:
    """Return the column of each mode, on each side or in total."""
    return {
        (mode, side): header
        for mode in _MODES
        for side, form in _SIDES.items()
        if (header := _named(layout, form.format(mode)))
    }


def _named(layout: Layout, pattern: str) -> str | None:
    return next((name for name in layout.headers if re.fullmatch(pattern, meaning(name))), None)


def _histogram(cell: str, bins: int) -> list[float]:
    """Return the numbers in a cell such as "0, 12.5, ..." or "[0, 12.5, ...]"."""
    numbers = _NUMBER.findall(cell)
    if len(numbers) != bins:
        numbers = _NUMBER.findall(re.sub(r"(?<=\d),(?=\d)", ".", cell))
    return list(map(float, numbers)) if len(numbers) == bins else [0.0] * bins
