"""A town and its groups in everyday words, for the projector and for the phones."""

from html import escape
from urllib.parse import quote

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.summary.barycenters import Profile, street_profile
from roadpart.analysis.summary.segment_stats import known_mean, segment_figures
from roadpart.analysis.summary.similar_streets import most_alike
from roadpart.town import Town
from roadpart.traffic.model import BIN_KMH
from roadpart.views import palette
from roadpart.views.maps.frames import Frame, frame, groups_frame, measured_frame
from roadpart.views.plots.series import hourly, observed, speed_bins, time_ticks
from roadpart.views.plots.svg import bars
from roadpart.views.text.descriptions import Names, Summary, street_name, summarise
from roadpart.views.text.labels import map_words
from roadpart.views.text.provenance import town_stamp
from roadpart.views.text.quantities import hours_text, sentences, volume_text
from roadpart.views.text.readings import counted_things

FEW_STREETS = 30
COUNTED = "#6b8bab"  # no group has this colour


def compares_traffic(clusters: Clusters) -> bool:
    """Tell whether there are groups, and traffic for the slider to weigh in them."""
    return bool(clusters.medoids and clusters.town.traffic and clusters.settings.features != "tags")


def plain_frame(clusters: Clusters, renamed: Names | None = None) -> Frame:
    """Return the frame of the groups, or of the measured streets if there are no groups."""
    if not clusters.medoids:
        return counted_frame(clusters.town) | {"alpha": clusters.settings.alpha}
    shown, summaries = frame(clusters, renamed), summarise(clusters)
    for entry in shown["clusters"]:
        entry["size"] = _group_line(summaries[entry["number"]])
    return shown | _rest(shown) | _emphasis(clusters.town)


def counted_frame(town: Town, street: int | None = None) -> Frame:
    """Return the frame of the streets that have traffic data, with a ring round one street."""
    shown = measured_frame(town) | _emphasis(town)
    if town.traffic is None:  # a map that is all grey would be lost on a projector
        everything = np.ones(len(town.segments), np.int64)
        shown = groups_frame(town, everything, {1: tr("Not counted")})
    for entry in shown["clusters"]:
        entry["colour"] = COUNTED
    return shown | _rest(shown) | {"pins": [] if street is None else [(street, "")]}


def coverage(town: Town) -> str:
    """Say on how much of the town traffic was counted."""
    measured = measured_segments(town)
    n, total = int(measured.sum()), len(measured)
    if town.traffic is None:
        return tr("No traffic has been counted here, so streets can only be grouped by nearness.")
    if town.simulated:
        return tr("The traffic is simulated: it shows the idea, not how this town really moves.")
    if n < total:
        return tr(
            "Traffic was counted on only {n:,} of the {total:,} stretches of street. "
            "Of the grey ones we know nothing.",
            n=n,
            total=total,
        )
    return trn(
        "Traffic was counted on the {n:,} stretch of street on this map. "
        "Of others we know nothing.",
        "Traffic was counted on the {n:,} stretches of street on this map. "
        "Of others we know nothing.",
        n=n,
    )


def few_streets(town: Town) -> list[tuple[str, int]]:
    """List the counted streets by name, if they are so few that nobody would guess which."""
    names = town.segments["name"][measured_segments(town)]
    if len(names) > FEW_STREETS:
        return []
    named = names[names != ""].drop_duplicates()
    return sorted(((name, int(at)) for at, name in named.items()), key=lambda s: s[0].casefold())


def streets_like(clusters: Clusters, position: int) -> list[tuple[str, int]]:
    """Return the names and positions of the likest streets. Unnamed ones mean little to a room."""
    names = clusters.town.segments["name"]
    alike = most_alike(clusters, position, count=20) if clusters.medoids else []
    named = [other for other in alike if names.iloc[other]] or alike
    return [(street_name(clusters.town, other), other) for other in named[:3]]


def plain_words() -> dict[str, str]:
    """Return the words of the map and the slider, without those of the method."""
    return map_words() | {
        "by-cluster": tr("Group"),
        "slider": tr("Group by traffic or by nearness"),
        "network": tr("Nearness only"),
        "take": tr("Keep these groups"),
    }


def _rest(shown: Frame) -> Frame:
    rest = shown["rest"]
    return {"rest": rest | {"name": tr("Not counted"), "size": ""} if rest else None}


def _group_line(summary: Summary) -> str:
    """Say what a typical street of the group carries, and then name one of them."""
    street = next(iter(summary.main_streets), "")
    line: str = tr("{km:,.1f} km", km=summary.length_m / 1000)
    if summary.daily_volume is not None and summary.counted_hours:
        volume = volume_text(
            summary.daily_volume, summary.counted_hours, summary.mode, rounded=True
        )
        line = tr("A typical street: {volume}", volume=volume)
    if street in summary.name:
        return line
    return tr("{figure}. Includes {street}", figure=line, street=street)


def _emphasis(town: Town) -> Frame:
    """Label a few streets in type that is read from the back of the hall."""
    return {"labels": [position for _, position in few_streets(town)]}


def week_card(clusters: Clusters, position: int, number: int = 0) -> str:
    """Return a street's figures and its bars, in the colour of group `number`, or in ink."""
    profile = street_profile(clusters, position)
    if profile is None or not (profile.has_curves or profile.has_histograms):
        nothing = tr("No traffic was counted on this street.")
        return f"<p>{escape(nothing)}</p>"
    if profile.has_curves:
        values, labels, caption = _week_bars(profile)
    else:
        values, labels, caption = _speed_bars(profile, speed_bins(clusters.town))
    facts = "".join(f"<li>{escape(fact)}</li>" for fact in _facts(clusters, position, profile))
    shape = quote(bars(values))  # a mask, since Streamlit takes SVG out of a page
    colour = palette.colour(number) if number else palette.INK
    ticks = "".join(f"<span>{escape(label)}</span>" for label in labels)
    stamp = town_stamp(clusters.town)
    mark = f" <mark>{escape(stamp)}</mark>" if stamp else ""
    kind = "ws-week ws-weekly" if profile.has_curves and profile.weekly else "ws-week"
    return (
        f'<ul class="ws-facts">{facts}</ul>'
        f'<figure class="{kind}" style="--bar:{colour};--parts:{len(labels)}">'
        f'<div class="ws-bars"><i style="--shape:url(data:image/svg+xml,{shape})"></i></div>'
        f'<div class="ws-ticks" aria-hidden="true">{ticks}</div>'
        f"<figcaption>{escape(caption)}{mark}</figcaption></figure>"
    )


def _both_ways(rows: Matrix) -> Vector:
    """Average the directions, so that a gap in one does not look like a lull."""
    return np.asarray(known_mean(rows[observed(rows)], 0))


def _week_bars(profile: Profile) -> tuple[Vector, list[str], str]:
    curves = hourly(profile.curves, profile)
    values, labels = _both_ways(curves), [text for _, text in time_ticks(profile)]
    caption: str
    if profile.quantity == "flow":
        values = values * len(observed(curves))
        caption = tr(
            "The tallest bar is {n:,.0f} {things} an hour.",
            n=np.nanmax(values),
            things=counted_things(profile.mode),
        )
    else:
        caption = tr("The tallest bar is {n:,.0f} km/h. Dips are jams.", n=np.nanmax(values))
    if np.isnan(values).any():
        caption = sentences(caption, tr("Gaps were not counted."))
    return values, labels, caption


def _speed_bars(profile: Profile, bins: int) -> tuple[Vector, list[str], str]:
    bins = min(-(-bins // 4) * 4, profile.histograms.shape[1])
    labels: list[str] = [tr("{n} km/h", n=start * BIN_KMH) for start in range(0, bins, 4)]
    caption = tr(
        "The taller the bar, the more {things} go at that speed.",
        things=counted_things(profile.mode),
    )
    if profile.mean_speeds:
        caption = tr("The taller the bar, the more often that is the mean speed.")
    return _both_ways(profile.histograms)[:bins], labels, caption


def _facts(clusters: Clusters, position: int, profile: Profile) -> list[str]:
    known = segment_figures(clusters.town).iloc[position].dropna().to_dict()
    facts: list[str] = []
    if "daily_volume" in known:
        volume = volume_text(
            known["daily_volume"], known["counted_hours"], profile.mode, rounded=True
        )
        facts.append(tr("This street: {volume}", volume=volume))
    if "peak_hour" in known:
        hours = hours_text((int(known["peak_hour"]),))
        busiest, slowest = tr("busiest {hours}", hours=hours), tr("slowest {hours}", hours=hours)
        facts.append(busiest if profile.quantity == "flow" else slowest)
    if "median_kmh" in known:
        facts.append(tr("usually {speed:.0f} km/h", speed=known["median_kmh"]))
    return facts
