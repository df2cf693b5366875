"""A short name for each cluster, from what most sets it apart from the rest of the town."""

from collections import Counter
from dataclasses import dataclass

import numpy as np

from roadpart.analysis.traits import PARTS_OF_DAY, Traits
from roadpart.arrays import Vector
from roadpart.language import tr

DISTRICTS_FROM_ALPHA = 0.75

# A figure is worth naming when it is this many times the town's, or as many times less.
_VOLUME_FACTOR, _SPEED_FACTOR, _RHYTHM_FACTOR = 2.0, 1.2, 1.1
_ROAD_KMH = 45  # from this median speed, a street is a road
_MOSTLY = 0.7  # of the length
_SHORT_STREET = 20  # letters


@dataclass(frozen=True)
class _Contrast:
    """A cluster against the town. Each is 0 when alike or unknown, and 1 or -1 at its factor."""

    volume: float
    speed: float
    weekend: float
    parts_of_day: Vector


def name_clusters(clusters: list[Traits], alpha: float) -> list[str]:
    """Name the clusters. Those whose names would be alike move on to more detailed ones."""
    peaks = Counter(_peak(traits) for traits in clusters)
    usual = {peak for peak, count in peaks.items() if count > max(len(clusters) / 2, 1)}
    choices = [
        _names(traits, _kinds(traits, contrast), _rhythms(traits, contrast, usual), alpha)
        for traits, contrast in zip(clusters, _contrasts(clusters), strict=True)
    ]
    while True:
        uses = Counter(names[0] for names in choices)
        clashing = [names for names in choices if uses[names[0]] > 1 and len(names) > 1]
        if not clashing:
            return [names[0] for names in choices]
        for names in clashing:
            del names[0]


def hours_text(hours: tuple[int, ...]) -> str:
    """Spell out one or two hours of the day."""
    first, *rest = (tr("{start}:00–{end}:00", start=hour, end=hour + 1) for hour in hours)
    return tr("{first} and {second}", first=first, second=rest[0]) if rest else first


def whereabouts(traits: Traits) -> str:
    """Say in which part of the town a cluster lies."""
    if not traits.compact:
        return tr("across the town")
    if traits.compass is None:
        return tr("in the centre")
    return (
        tr("in the north"),
        tr("in the north-east"),
        tr("in the east"),
        tr("in the south-east"),
        tr("in the south"),
        tr("in the south-west"),
        tr("in the west"),
        tr("in the north-west"),
    )[traits.compass]


def _contrasts(clusters: list[Traits]) -> list[_Contrast]:
    figures = np.array(
        [(t.daily_volume, t.median_kmh, t.weekend_ratio, *t.parts_of_day) for t in clusters], float
    )
    known = np.isfinite(figures)
    logs = np.log(np.where(known, np.maximum(figures, 1e-3), 1))
    weights = known * np.array([[traits.count] for traits in clusters])
    town = (logs * weights).sum(axis=0) / np.maximum(weights.sum(axis=0), 1)
    # Night flows are small, so they differ by much larger factors than those of the day.
    factors = _VOLUME_FACTOR, _SPEED_FACTOR, *[_RHYTHM_FACTOR] * 4, _RHYTHM_FACTOR**3
    scores = known * (logs - town) / np.log(factors)
    return [_Contrast(row[0], row[1], row[2], row[3:]) for row in scores]


def _names(traits: Traits, kinds: list[str], rhythms: list[str], alpha: float) -> list[str]:
    """List a cluster's possible names, best first. The last, with its number, is unique."""
    kind, place, street = kinds[0], _place(traits), next(iter(traits.main_streets), "")
    by_street = [tr("{place}: {street}", place=place, street=street)] if street else []
    by_place = [tr("{kind} {where}", kind=one, where=whereabouts(traits)) for one in kinds]
    by_rhythm = [tr("{kind}, {rhythm}", kind=kind, rhythm=rhythm) for rhythm in rhythms]
    names: list[str]
    if alpha >= DISTRICTS_FROM_ALPHA:
        names = [*by_street] if 0 < len(street) <= _SHORT_STREET else [place, *by_street]
    elif traits.compact:
        names = [*by_place, *by_rhythm, *by_street]
        # "Mixed streets" tells a reader nothing, so a rhythm takes its place where there is one.
        if kind in {tr("Mixed streets"), tr("Ordinary streets"), tr("Ordinary roads")}:
            names[:0] = [tr("{place}, {rhythm}", place=place, rhythm=rhythm) for rhythm in rhythms]
    else:
        names = [*by_rhythm, *kinds]
        if traits.median_kmh is not None:
            names.append(tr("{kind}, {speed:.0f} km/h", kind=kind, speed=traits.median_kmh))
        if street:
            names.append(tr("{kind} like {street}", kind=kind, street=street))
    return [*names, tr("{name} ({number})", name=names[0], number=traits.number)]


def _kinds(traits: Traits, contrast: _Contrast) -> list[str]:
    """List what the cluster's streets may be called, the most telling first."""
    road = (traits.median_kmh or 0) >= _ROAD_KMH
    scored: list[tuple[float, str]] = [
        (contrast.volume, tr("Busy roads") if road else tr("Busy streets")),
        (-contrast.volume, tr("Quiet roads") if road else tr("Quiet streets")),
        (contrast.speed, tr("Fast roads") if road else tr("Faster streets")),
        (-contrast.speed, tr("Slower roads") if road else tr("Slow streets")),
    ]
    if marked := _marked(scored):
        return marked
    if traits.main_roads is None:
        return [tr("Ordinary roads") if road else tr("Ordinary streets")]
    if traits.main_roads >= _MOSTLY:
        return [tr("Main roads")]
    return [tr("Local streets") if 1 - traits.main_roads >= _MOSTLY else tr("Mixed streets")]


def _rhythms(traits: Traits, contrast: _Contrast, usual: set[str]) -> list[str]:
    """List the times at which it is busier than the town, then its peak unless most share that."""
    scored: list[tuple[float, str]] = [
        (contrast.weekend, tr("livelier weekends")),
        (-contrast.weekend, tr("quieter weekends")),
    ]
    busier = tr("early traffic"), tr("midday traffic"), tr("late traffic"), tr("night traffic")
    if traits.counted:
        for hours, score, peak, traffic in zip(
            PARTS_OF_DAY, contrast.parts_of_day, _peak_names(), busier, strict=True
        ):
            scored.append((score, peak if set(hours) & set(traits.peak_hours) else traffic))
    marked, peak = _marked(scored), _peak(traits)
    return marked if not peak or peak in {*usual, *marked} else [*marked, peak]


def _marked(scored: list[tuple[float, str]]) -> list[str]:
    return [text for score, text in sorted(scored, key=lambda pair: -pair[0]) if score >= 1]


def _peak(traits: Traits) -> str:
    if len(traits.peak_hours) != 1:
        return tr("two peaks") if traits.peak_hours else ""
    return _peak_names()[[traits.peak_hours[0] in hours for hours in PARTS_OF_DAY].index(True)]


def _peak_names() -> tuple[str, ...]:
    return tr("morning peak"), tr("midday peak"), tr("evening peak"), tr("night peak")


def _place(traits: Traits) -> str:
    if traits.compass is None:
        return tr("Centre") if traits.compact else tr("Across town")
    return (
        tr("North"),
        tr("North-east"),
        tr("East"),
        tr("South-east"),
        tr("South"),
        tr("South-west"),
        tr("West"),
        tr("North-west"),
    )[traits.compass]
