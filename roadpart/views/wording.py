"""The words that maps, plots and exports share."""

import html
import re
from collections.abc import Mapping
from datetime import date

from babel.dates import format_date, get_day_names

from roadpart.analysis.clusters import Clusters
from roadpart.analysis.curves import measured_segments
from roadpart.analysis.settings import Settings
from roadpart.analysis.summaries import summarise
from roadpart.clustering.options import METHODS
from roadpart.language import current_language, say, tr, trn
from roadpart.town import Town

Names = Mapping[int, str]


def cluster_names(clusters: Clusters, renamed: Names | None = None) -> dict[int, str]:
    """Return each cluster's name: the user's if there is one, or else the one made by rule."""
    chosen = renamed or {}
    return {n: chosen.get(n) or say(summary.name) for n, summary in summarise(clusters).items()}


def street_name(town: Town, position: int) -> str:
    """Return a segment's name, or words that say it has none."""
    return str(town.segments["name"].iloc[position]) or tr("Unnamed street")


def file_stem(name: str) -> str:
    """Return a town's name, fit to begin a file's name on any system."""
    return re.sub(r"[\W_]+", "-", name.lower())[:60].strip("-") or "town"


def size(count: int, metres: float) -> str:
    """Say how large a group of segments is."""
    return trn(
        "{n:,} segment · {km:,.1f} km", "{n:,} segments · {km:,.1f} km", n=count, km=metres / 1000
    )


def town_stamp(town: Town) -> str:
    """Return the label that simulated traffic carries wherever it shows, or ""."""
    return tr("Simulated traffic") if town.simulated else ""


def stamp(clusters: Clusters) -> str:
    """Return what a reader of these clusters must not miss, or ""."""
    by_tags = clusters.settings.features == "tags"
    labels = [
        tr("Grouped by map tags, not by traffic") if by_tags else town_stamp(clusters.town),
        tr("Dotted streets are estimated") if clusters.estimated.any() else "",
        tr("Approximate") if clusters.approximate else "",
    ]
    return " · ".join(filter(None, labels))


def provenance(town: Town) -> list[str]:
    """Say where a town's streets and traffic come from, and what they cover."""
    streets, traffic = town.streets, town.traffic
    whole = size(len(streets.segments), streets.segments["length_m"].sum())
    lines: list[str] = [
        tr(
            "Streets: {source}, {size}. {credit}",
            source=streets.source,
            size=whole,
            credit=streets.credit,
        )
    ]
    if traffic is None:
        return [*lines, tr("There is no traffic data.")]
    report, covered = traffic.report, int(measured_segments(town).sum())
    if traffic.simulated:
        lines.append(
            tr("The traffic is simulated. It shows how the method works, not how this town moves.")
        )
    else:
        sources = ", ".join(report.sources[:3]) + ("…" if len(report.sources) > 3 else "")
        lines.append(
            tr(
                "Traffic: {sources}, on {n:,} of {total:,} segments.",
                sources=sources,
                n=covered,
                total=len(streets.segments),
            )
        )
    if report.first_day:
        first, last = (
            format_date(date.fromisoformat(day), "d MMMM y", current_language())
            for day in (report.first_day, report.last_day)
        )
        lines.append(
            tr(
                "The speed histograms cover all readings from {first} to {last}, at any hour.",
                first=first,
                last=last,
            )
        )
    else:
        lines.append(tr("The speed histograms cover all of the data."))
    return lines


def describe(settings: Settings) -> str:
    """Name the method, alpha and k in one line."""
    method = say(METHODS[settings.method])
    return tr(
        "{method}, alpha {alpha:.2f}, k {k}", method=method, alpha=settings.alpha, k=settings.k
    )


def day_names() -> list[str]:
    """Return short names for the days, from Monday."""
    names = get_day_names("abbreviated", locale=current_language())
    return [names[day] for day in range(7)]


def map_words() -> dict[str, str]:
    """Return the words of the map and the slider. The browser fills in what is in braces."""
    return {
        "language": current_language(),
        "map": tr("Map of the streets. Arrow keys move it; Enter picks the street at its centre."),
        "zoomIn": tr("Zoom in"),
        "zoomOut": tr("Zoom out"),
        "fit": tr("Show the whole town"),
        "tiles": tr("Background map (needs internet)"),
        "unnamed": tr("Unnamed street"),
        "estimated": tr("estimated"),
        "length": tr("{n} m", n="{n}"),
        "volume": tr("{n} vehicles a day", n="{n}"),
        "speed": tr("{n} km/h", n="{n}"),
        "alpha": tr("alpha {n}", n="{n}"),
        "slider": tr("Traffic or network (alpha)"),
        "traffic": tr("Traffic only"),
        "network": tr("Network only"),
        "play": tr("Play"),
        "pause": tr("Pause"),
        "fullScreen": tr("Full screen"),
        "take": tr("Open in Explore"),
        "suggested": tr("suggested"),
        "flow": tr("Each band is a cluster, as thick as it is large. Click a street to follow it."),
        "trace": tr("The black line follows {street}.", street="{street}"),
    }


def in_markdown(text: str) -> str:
    """Escape outside text, so that Markdown shows it as it is.

    Streamlit finds icons, emoji and links after unescaping, so a word joiner breaks those up.
    """
    escaped = re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text.replace("\n", " "))
    return re.sub(r"(\\:(?=[\w\\/+-]+\\:)|www(?=\\\.))", "\\1\u2060", escaped)


def in_plot(text: str) -> str:
    """Escape outside text, so that plotly sees no tag, template or formula in it."""
    return html.escape(text, quote=False).replace("%", "&#37;").replace("$", "&#36;")
