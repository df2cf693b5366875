"""A short name and a sentence for each cluster, by rule from its figures."""

from collections import Counter

from roadpart.analysis.traits import Traits
from roadpart.language import tr, trn

DISTRICTS_FROM_ALPHA = 0.75

_QUIET, _BUSY = 1000, 5000  # vehicles a day


def name_clusters(clusters: list[Traits], alpha: float) -> list[str]:
    """Name the clusters. Those whose names would be alike move on to more detailed ones."""
    rhythms = [_rhythm(traits) for traits in clusters]
    if len(clusters) > 2 and len(set(rhythms)) == 1:  # What all share tells none apart.
        rhythms = [""] * len(clusters)
    choices = [_names(*pair, alpha) for pair in zip(clusters, rhythms, strict=True)]
    while True:
        uses = Counter(names[0] for names in choices)
        clashing = [names for names in choices if uses[names[0]] > 1 and len(names) > 1]
        if not clashing:
            return [names[0] for names in choices]
        for names in clashing:
            del names[0]


def describe(traits: Traits) -> str:
    """Say where a cluster lies, how busy it is and when, and how fast."""
    sentences = [_extent(traits), _volume(traits), _rush(traits), _speed(traits)]
    text, *rest = filter(None, sentences)
    for sentence in rest:
        text = tr("{first} {second}", first=text, second=sentence)
    return text


def hours_text(hours: tuple[int, ...]) -> str:
    """Spell out one or two hours of the day."""
    first, *rest = (tr("{start}:00–{end}:00", start=hour, end=hour + 1) for hour in hours)
    return tr("{first} and {second}", first=first, second=rest[0]) if rest else first


def _names(traits: Traits, rhythm: str, alpha: float) -> list[str]:
    """List a cluster's possible names, shortest first. The last, with its number, is unique."""
    kind = _kind(traits)
    place, street = _place(traits), next(iter(traits.main_streets), "")
    if alpha >= DISTRICTS_FROM_ALPHA:
        name = tr("{place}, around {street}", place=place, street=street) if street else place
        details = [kind]
    else:
        name = tr("{kind}, {rhythm}", kind=kind, rhythm=rhythm) if rhythm else kind
        speed = tr("{speed:.0f} km/h", speed=traits.median_kmh) if traits.median_kmh else ""
        details = [place, street] if traits.compact else [_load(traits), speed, street]
    details.append(tr("cluster {number}", number=traits.number))
    return [name, *(tr("{name} ({detail})", name=name, detail=one) for one in details if one)]


def _kind(traits: Traits) -> str:
    if traits.median_kmh is not None:
        by_speed = [
            (75, tr("Very fast roads")),
            (48, tr("Fast roads")),
            (33, tr("Town streets")),
            (20, tr("Slow streets")),
            (0, tr("Very slow streets")),
        ]
        return next(kind for least, kind in by_speed if traits.median_kmh >= least)
    if traits.daily_volume is not None:
        by_volume = [
            (_BUSY, tr("Busy roads")),
            (_QUIET, tr("Local streets")),
            (0, tr("Quiet streets")),
        ]
        return next(kind for least, kind in by_volume if traits.daily_volume >= least)
    if traits.main_roads is None:
        return tr("Streets")
    return tr("Main roads") if traits.main_roads >= 0.5 else tr("Side streets")


def _load(traits: Traits) -> str:
    if traits.daily_volume is None or _QUIET <= traits.daily_volume < _BUSY:
        return ""
    return tr("quiet") if traits.daily_volume < _QUIET else tr("busy")


def _rhythm(traits: Traits) -> str:
    if (traits.weekend_ratio or 0) >= 1.1:
        return tr("busier at weekends")
    if len(traits.peak_hours) != 1:
        return tr("two peaks") if traits.peak_hours else ""
    hour = traits.peak_hours[0]
    by_hour = [
        (21, tr("night peak")),
        (17, tr("evening peak")),
        (14, tr("afternoon peak")),
        (11, tr("midday peak")),
        (5, tr("morning peak")),
        (0, tr("night peak")),
    ]
    return next(rhythm for earliest, rhythm in by_hour if hour >= earliest)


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


def _extent(traits: Traits) -> str:
    if not traits.compact:
        where = tr("across the town")
    elif traits.compass is None:
        where = tr("in the centre")
    else:
        where = (
            tr("in the north"),
            tr("in the north-east"),
            tr("in the east"),
            tr("in the south-east"),
            tr("in the south"),
            tr("in the south-west"),
            tr("in the west"),
            tr("in the north-west"),
        )[traits.compass]
    values = {"n": traits.count, "km": traits.length_m / 1000, "where": where}
    if traits.main_streets:
        return trn(
            "{n:,} segment ({km:,.1f} km) {where}, on {street}.",
            "{n:,} segments ({km:,.1f} km) {where}, such as {street}.",
            street=traits.main_streets[0],
            **values,
        )
    return trn(
        "{n:,} segment ({km:,.1f} km) {where}.", "{n:,} segments ({km:,.1f} km) {where}.", **values
    )


def _volume(traits: Traits) -> str:
    if traits.daily_volume is None:
        return ""
    rounded = float(f"{traits.daily_volume:.2g}")
    if traits.counted_hours == 24:
        return tr("A typical one carries about {n:,.0f} vehicles a day.", n=rounded)
    return tr(
        "A typical one carries about {n:,.0f} vehicles in the {hours:.0f} hours counted each day.",
        n=rounded,
        hours=traits.counted_hours,
    )


def _rush(traits: Traits) -> str:
    if not traits.peak_hours:
        return ""
    if traits.counted:
        return tr("Traffic peaks at {hours}.", hours=hours_text(traits.peak_hours))
    return tr("Traffic is slowest at {hours}.", hours=hours_text(traits.peak_hours))


def _speed(traits: Traits) -> str:
    if traits.median_kmh is None:
        return ""
    return tr("Half of the vehicles exceed {speed:.0f} km/h.", speed=traits.median_kmh)
