"""A crossroads with sensors on some of its four arms, and the vehicles that passed them.

Arms and headings are numbered 0 to 3 for north, east, south and west. A sensor has the number of
its arm, and a direction is the heading of its traffic.
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.layouts.layout import SPEED_CLASSES, Layout
from benchmarks.layouts.words import Words

Point = tuple[float, float]  # Longitude and latitude.
Floats = NDArray[np.float64]
Weeks = dict[tuple[int, int], Floats]  # By arm and heading: vehicles in each of 168 hours, or NaN.

ARM_METRES = 320
METRES_A_DEGREE = 111_320
HOURS_A_WEEK = 168
KEY = ["sensor", "direction", "lane", "kind", "speed_class", "turn"]
# Shares of the traffic, before each sensor's own variation.
KIND_SHARES = {"car": 75, "van": 11, "lorry": 7, "bus": 2, "motorcycle": 3, "bike": 9}
TURN_SHARES = {"left": 17, "through": 63, "right": 20, "crossing": 8}
MOTOR_KINDS = (
    ["car", "lorry"],
    ["car", "van", "lorry"],
    ["car", "lorry", "bus", "motorcycle"],
)
SPEED_EDGES_KMH = ([0, 30, 40, 50, 60, 70], [0, 20, 30, 40, 50, 60, 80], [0, 30, 50, 70])
# The range of one direction's busiest hour. Files with a row a vehicle are of quiet streets.
PEAK_RANGES = {"motor": (120, 1100), "bike": (40, 300), "vehicle_rows": (25, 60)}


@dataclass(frozen=True)
class Street:
    """One arm of the crossroads. `id` is its sensor's, if it has one."""

    id: str
    name: str
    line: tuple[Point, Point]
    sensor_position: Point


@dataclass(frozen=True)
class KnownTown:
    """The truth that a layout publishes.

    `readings` has the columns of `KEY`, the local `time` at which an interval starts, and a
    `count` that is NaN while the sensor was off. A `speed_class` is its lower edge in km/h.
    """

    centre: Point
    timezone: str
    streets: list[Street]
    readings: pd.DataFrame
    mode: str

    def own_readings(self) -> pd.DataFrame:
        """Return the readings of the town's own mode."""
        others = ["pedestrian"] if self.mode == "bike" else ["pedestrian", "bike"]
        return self.readings[~self.readings["kind"].isin(others)]

    def typical_weeks(self) -> Weeks:
        """Return each direction's mean count in each hour of the week, for the town's own mode."""
        own = self.own_readings()
        hours = own.groupby(["sensor", "direction", own["time"].dt.floor("h")])["count"]
        hourly = hours.sum(min_count=1).reset_index()
        hourly["hour"] = 24 * hourly["time"].dt.day_of_week + hourly["time"].dt.hour
        means = hourly.groupby(["sensor", "direction", "hour"])["count"].mean()
        return {
            (int(arm), int(heading)): week.to_numpy(dtype=float, copy=True)
            for (arm, heading), week in means.groupby(level=["sensor", "direction"])
        }


def opposite(heading: int) -> int:
    """Return the opposite heading. Traffic on an arm that heads opposite to it is inbound."""
    return (heading + 2) % 4


def make_town(layout: Layout, words: Words) -> KnownTown:
    """Return a town with the sensors, lanes, classes and intervals that the layout shows."""
    random = np.random.default_rng(layout.seed)
    timezone = words.place[2]
    lon, lat = _moved(words.place[:2], random.uniform(0, 360), random.uniform(0, 1000))
    tilt = random.uniform(-12, 12)
    streets = []
    for arm, (id_, name) in enumerate(
        zip(_ids(layout, words), words.lists["streets"], strict=True)
    ):
        bearing = 90 * arm + tilt
        line = (lon, lat), _moved((lon, lat), bearing, ARM_METRES)
        middle = _moved((lon, lat), bearing, ARM_METRES * random.uniform(0.4, 0.7))
        roadside = _moved(middle, bearing + 90, random.uniform(-5, 5))
        streets.append(Street(id_, name, line if random.random() < 0.5 else line[::-1], roadside))
    times = _times(layout, timezone, random)
    return KnownTown((lon, lat), timezone, streets, _readings(layout, times, random), layout.mode)


def _moved(point: Point, bearing: float, metres: float) -> Point:
    """Return the point that lies so far along a bearing, in degrees from north."""
    degrees, angle = metres / METRES_A_DEGREE, math.radians(bearing)
    lon = point[0] + degrees * math.sin(angle) / math.cos(math.radians(point[1]))
    return round(lon, 6), round(point[1] + degrees * math.cos(angle), 6)


def _ids(layout: Layout, words: Words) -> list[str]:
    """Return four ids in the publisher's style."""
    if layout.ids == "street_name":
        return words.lists["streets"]
    random = layout.random("ids")
    prefix = random.choice(["A", "K", "TC", "MQ", "ATC-", "P"])
    base = random.choice([1000, 70_000, 100_050_000])
    numbers = sorted(random.sample(range(11, 900), 4))
    return {
        "code": [f"{prefix}{number}" for number in numbers],
        "number": [str(base + number) for number in numbers],
        "padded": [f"{number:05}" for number in numbers],
        "compound": [f"{number}_{random.randint(1, 4):02}" for number in numbers],
    }[layout.ids]


def _times(layout: Layout, timezone: str, random: np.random.Generator) -> pd.DatetimeIndex:
    """Return the local starts of whole weeks of intervals, in which the clocks do not change."""
    while True:
        first = pd.Timestamp("2022-01-10") + pd.Timedelta(days=int(random.integers(1300)))
        if random.random() < 0.6:
            first -= pd.Timedelta(days=first.day_of_week)
        end = first + pd.Timedelta(weeks=layout.weeks)
        if first.tz_localize(timezone).utcoffset() == end.tz_localize(timezone).utcoffset():
            return pd.date_range(first, end, freq=f"{layout.minutes}min", inclusive="left")


def _readings(layout: Layout, times: pd.DatetimeIndex, random: np.random.Generator) -> pd.DataFrame:
    """Draw a Poisson count for each key and time."""
    arms = sorted(random.permutation(4)[: 4 if layout.is_junction else layout.sensors].tolist())
    peaks = PEAK_RANGES.get(layout.shape, PEAK_RANGES[layout.mode])
    keys, counts = [], []
    is_off = _outage(layout, times, random)
    for arm in arms:
        headings = [opposite(arm), arm]
        if layout.is_junction:
            headings = [opposite(arm)]
        elif layout.coverage == "some_one_way" and arm == arms[-1]:
            headings = [headings[random.integers(2)]]
        lanes = 1 if layout.lanes == "none" else random.choice([1, 2, 3], p=[0.2, 0.7, 0.1])
        if layout.lanes != "none" and arm == arms[0]:
            lanes = max(lanes, 2)
        peak = math.exp(random.uniform(*np.log(peaks)))
        for heading in headings:
            rate = peak * random.uniform(0.7, 1.1) * _profile(times, heading != arm, random)
            for part, share in _shares(layout, int(lanes), random).items():
                drawn = random.poisson(rate * share * layout.minutes / 60).astype(float)
                if arm == arms[0] or layout.is_junction:
                    drawn[is_off] = np.nan
                keys.append((arm, heading, *part))
                counts.append(drawn)
    table = pd.DataFrame(keys, columns=KEY)
    table = table.loc[table.index.repeat(len(times))].reset_index(drop=True)
    return table.assign(time=np.tile(times, len(keys)), count=np.concatenate(counts))


def _profile(times: pd.DatetimeIndex, inbound: bool, random: np.random.Generator) -> Floats:
    """Return the traffic at each time, as a share of about the busiest hour's.

    Weekdays have two peaks, of which the morning's is higher on the way in. Weekends have one.
    """
    hour = (times.hour + times.minute / 60).to_numpy()

    def hump(centre: float, width: float) -> Floats:
        peak_hour = centre + random.uniform(-0.6, 0.6)
        return np.asarray(np.exp(-(((hour - peak_hour) / width) ** 2)))

    high, low = random.uniform(0.55, 0.75), random.uniform(0.2, 0.45)
    morning, evening = (high, low) if inbound else (low, high)
    weekday = 0.45 * hump(13.5, 6) + morning * hump(7.8, 1.3) + evening * hump(17, 1.8)
    weekend = random.uniform(0.4, 0.7) * hump(14, 5.2)
    day = (times.normalize() - times[0]).days.to_numpy()
    day_factor = random.normal(1, 0.05, day.max() + 1)[day]
    night = random.uniform(0.015, 0.05)
    return np.asarray((night + np.where(times.day_of_week < 5, weekday, weekend)) * day_factor)


def speed_edges(layout: Layout) -> list[int]:
    """Return the lower edge of each class of speed. The last class is open."""
    return layout.random("speed edges").choice(SPEED_EDGES_KMH)


def _shares(
    layout: Layout, lanes: int, random: np.random.Generator
) -> dict[tuple[int, str, int, str], float]:
    """Split one direction's traffic by lane, kind, class of speed and turn."""
    kinds = ["bike" if layout.mode == "bike" else "car"]
    if layout.classes != "none":
        kinds = layout.random("kinds").choice(
            MOTOR_KINDS[: 2 if layout.classes == "lengths" else 3]
        )
        kinds = [*kinds, "bike"] if layout.classes == "names_with_bike" else kinds
    edges = speed_edges(layout) if layout.shape in SPEED_CLASSES else [0]
    usual_kmh = random.uniform(33, 48)
    turns = list(TURN_SHARES)[: 4 if layout.crossings else 3] if layout.is_junction else [""]
    shares = {}
    for lane, kind, edge, turn in product(range(1, lanes + 1), kinds, edges, turns):
        speed_share = 0.004 + math.exp(-(((edge + 5 - usual_kmh) / 14) ** 2))
        share = KIND_SHARES[kind] * TURN_SHARES.get(turn, 1) * speed_share / lane
        key = lane, "pedestrian" if turn == "crossing" else kind, edge, turn
        shares[key] = share * random.uniform(0.7, 1.3)
    total = sum(shares.values())
    return {key: share / total for key, share in shares.items()}


def _outage(
    layout: Layout, times: pd.DatetimeIndex, random: np.random.Generator
) -> NDArray[np.bool_]:
    """Return the times at which the first sensor is off: a few runs of whole hours."""
    hours = ((times - times[0]) // pd.Timedelta(hours=1)).to_numpy()
    is_off = np.zeros(len(times), dtype=bool)
    for _ in range(0 if layout.gaps == "none" else random.integers(1, 4)):
        first = random.integers(1, hours[-1] - 12)
        is_off |= (hours >= first) & (hours < first + random.integers(1, 12))
    return is_off
