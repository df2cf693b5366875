"""A few sentences about a cluster, from its figures."""

from roadpart.analysis.naming import hours_text, whereabouts
from roadpart.analysis.traits import Traits
from roadpart.language import tr, trn


def describe(traits: Traits) -> str:
    """Say where a cluster lies, how busy it is and when, and how fast."""
    sentences = [_extent(traits), _volume(traits), _rush(traits), _speed(traits)]
    text, *rest = filter(None, sentences)
    for sentence in rest:
        text = tr("{first} {second}", first=text, second=sentence)
    return text


def _extent(traits: Traits) -> str:
    values = {"n": traits.count, "km": traits.length_m / 1000, "where": whereabouts(traits)}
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
