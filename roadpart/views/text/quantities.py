"""One wording for each kind of quantity: sizes, volumes, hours, days and compass points."""

from babel.dates import get_day_names

from roadpart._support.language import current_language, say, tr, trn
from roadpart.analysis.summary.cluster_stats import ClusterStats
from roadpart.views.text.readings import counted_things

# Clockwise from north: each point as a name, as a place, and as a word after a comma.
_COMPASS = (
    (tr("North"), tr("in the north"), tr("north")),
    (tr("North-east"), tr("in the north-east"), tr("north-east")),
    (tr("East"), tr("in the east"), tr("east")),
    (tr("South-east"), tr("in the south-east"), tr("south-east")),
    (tr("South"), tr("in the south"), tr("south")),
    (tr("South-west"), tr("in the south-west"), tr("south-west")),
    (tr("West"), tr("in the west"), tr("west")),
    (tr("North-west"), tr("in the north-west"), tr("north-west")),
)
_DIRECTIONS = {
    "north": tr("Northbound"),
    "east": tr("Eastbound"),
    "south": tr("Southbound"),
    "west": tr("Westbound"),
    "first": tr("One direction"),
    "second": tr("The other direction"),
    "borrowed": tr("The other direction, from a like street"),
}


def size(count: int, metres: float) -> str:
    """Say how large a group of segments is."""
    return trn(
        "{n:,} segment · {km:,.1f} km", "{n:,} segments · {km:,.1f} km", n=count, km=metres / 1000
    )


def day_names() -> list[str]:
    """Return short names for the days, from Monday."""
    names = get_day_names("abbreviated", locale=current_language())
    return [names[day] for day in range(7)]


def hours_text(hours: tuple[int, ...]) -> str:
    """Spell out one or two hours of the day."""
    first, *rest = (tr("{start}:00–{end}:00", start=hour, end=hour + 1) for hour in hours)
    return tr("{first} and {second}", first=first, second=rest[0]) if rest else first


def place_name(stats: ClusterStats) -> str:
    """Name the part of the town that a cluster's middle is in."""
    if stats.compass is None:
        if stats.is_outlying:
            return tr("Outskirts")
        return tr("Centre") if stats.compact else tr("Across town")
    return say(_COMPASS[stats.compass][0])


def place_word(stats: ClusterStats) -> str:
    """Say in a word where a compact or an outlying cluster lies."""
    if not stats.compact:
        return tr("outskirts")
    return tr("centre") if stats.compass is None else say(_COMPASS[stats.compass][2])


def whereabouts(stats: ClusterStats) -> str:
    """Say in which part of the town a cluster lies."""
    if not stats.compact:
        return tr("across the town")
    return tr("in the centre") if stats.compass is None else say(_COMPASS[stats.compass][1])


def direction_text(direction: str) -> str:
    """Name one of a profile's directions, or return "" for one that is absent."""
    return say(_DIRECTIONS.get(direction, ""))


def volume_text(volume: float, hours: float | None, mode: str, *, rounded: bool = False) -> str:
    """Say how many vehicles pass. Counting is good for the two figures that `rounded` keeps."""
    n = round(float(f"{volume:.2g}") if rounded else volume)
    things = counted_things(mode, n)
    if hours == 24:
        return tr("{n:,} {things} a day", n=n, things=things)
    return tr(
        "{n:,} {things} in the {hours:.0f} hours counted each day", n=n, things=things, hours=hours
    )


def size_and_volume(stats: ClusterStats) -> str:
    """Say how many segments a cluster has, and what a typical one carries."""
    if stats.daily_volume is None:
        return size(stats.count, stats.length_m)
    count = trn("{n:,} segment", "{n:,} segments", n=stats.count)
    n = float(f"{stats.daily_volume:.2g}")
    n = round(n) if n >= 1 else round(n, 1)
    if stats.counted_hours == 24:
        return tr("{count} · {n:,} a day each", count=count, n=n)
    return tr("{count} · {n:,} in {hours:.0f} h each", count=count, n=n, hours=stats.counted_hours)


def sentences(first: str, *rest: str) -> str:
    """Join sentences, so that the whole can still be said in another language."""
    for sentence in filter(None, rest):
        first = tr("{first} {second}", first=first, second=sentence)
    return first
