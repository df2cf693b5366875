"""A street's week as plain HTML, which a phone shows with no plotting library."""

from html import escape

import numpy as np

from roadpart.analysis.barycenters import Profile, street_profile
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.figures import known_mean, segment_figures
from roadpart.analysis.naming import hours_text
from roadpart.arrays import Matrix, Vector
from roadpart.dashboard.workshop.plain import volume_text
from roadpart.language import tr
from roadpart.traffic.model import BIN_KMH
from roadpart.views import palette
from roadpart.views.series import hourly, observed, speed_bins, time_ticks
from roadpart.views.wording import town_stamp


def week_card(clusters: Clusters, position: int, number: int = 0) -> str:
    """Return a street's figures and its bars, in the colour of group `number`, or in ink."""
    profile = street_profile(clusters, position)
    if profile is None or not (profile.has_curves or profile.has_histograms):
        nothing = tr("No traffic was counted on this street.")
        return f"<p>{escape(nothing)}</p>"
    if profile.has_curves:
        values, labels, caption = _week(profile)
    else:
        values, labels, caption = _speeds(profile, speed_bins(clusters.town))
    facts = "".join(f"<li>{escape(fact)}</li>" for fact in _facts(clusters, position, profile))
    colour = palette.colour(number) if number else palette.INK
    ticks = "".join(f"<span>{escape(label)}</span>" for label in labels)
    stamp = town_stamp(clusters.town)
    mark = f" <mark>{escape(stamp)}</mark>" if stamp else ""
    kind = "ws-week ws-weekly" if profile.has_curves and profile.weekly else "ws-week"
    return (
        f'<ul class="ws-facts">{facts}</ul>'
        f'<figure class="{kind}" style="--bar:{colour};--parts:{len(labels)}">'
        f'<div class="ws-bars" aria-hidden="true">{_bars(values)}</div>'
        f'<div class="ws-ticks" aria-hidden="true">{ticks}</div>'
        f"<figcaption>{escape(caption)}{mark}</figcaption></figure>"
    )


def _both_ways(rows: Matrix) -> Vector:
    """Average the directions, so that a gap in one does not look like a lull."""
    return np.asarray(known_mean(rows[observed(rows)], 0))


def _week(profile: Profile) -> tuple[Vector, list[str], str]:
    curves = hourly(profile.curves, profile)
    values, labels = _both_ways(curves), [text for _, text in time_ticks(profile)]
    if profile.quantity == "flow":
        values = values * len(observed(curves))
        caption = tr("The tallest bar is {n:,.0f} vehicles an hour.", n=np.nanmax(values))
    else:
        caption = tr("The tallest bar is {n:,.0f} km/h. Dips are jams.", n=np.nanmax(values))
    if np.isnan(values).any():
        caption = tr("{first} {second}", first=caption, second=tr("Gaps were not counted."))
    return values, labels, caption


def _speeds(profile: Profile, bins: int) -> tuple[Vector, list[str], str]:
    bins = min(-(-bins // 4) * 4, profile.histograms.shape[1])
    labels: list[str] = [tr("{n} km/h", n=start * BIN_KMH) for start in range(0, bins, 4)]
    caption = tr("The taller the bar, the more vehicles drive at that speed.")
    return _both_ways(profile.histograms)[:bins], labels, caption


def _bars(values: Vector) -> str:
    heights = 100 * values / (np.nanmax(values) or 1)
    return "".join(
        f'<i style="height:{height:.0f}%"></i>' if np.isfinite(height) else "<b></b>"
        for height in heights
    )


def _facts(clusters: Clusters, position: int, profile: Profile) -> list[str]:
    known = segment_figures(clusters.town).iloc[position].dropna().to_dict()
    facts = []
    if "daily_volume" in known:
        facts.append(volume_text(known["daily_volume"], known["counted_hours"]))
    if "peak_hour" in known:
        hours = hours_text((int(known["peak_hour"]),))
        busiest, slowest = tr("busiest {hours}", hours=hours), tr("slowest {hours}", hours=hours)
        facts.append(busiest if profile.quantity == "flow" else slowest)
    if "median_kmh" in known:
        facts.append(tr("usually {speed:.0f} km/h", speed=known["median_kmh"]))
    return facts
