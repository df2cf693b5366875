"""The report: one HTML file that needs no server and no internet, and prints."""

import base64
from dataclasses import fields, replace
from datetime import date
from pathlib import Path
from typing import NamedTuple

import jinja2
from babel.dates import format_date

from roadpart._support.language import current_language, say, tr, trn
from roadpart._support.progress import track
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.fit.fitting import is_slow
from roadpart.analysis.given_names import names_on, with_name
from roadpart.analysis.settings import Settings
from roadpart.analysis.solve import find_clusters, sweep
from roadpart.storage.saved_view import GivenName
from roadpart.town import Town
from roadpart.views.exports.contents import Export
from roadpart.views.exports.drawing.still_map import figure_shading
from roadpart.views.exports.picture import map_alone
from roadpart.views.maps import scripts
from roadpart.views.maps.frames import LegendEntry, frame, sweep_frames, with_plots
from roadpart.views.maps.street_lines import street_lines
from roadpart.views.plots.series import cluster_profiles, speed_bins
from roadpart.views.plots.svg import SvgPlot, svg_plots
from roadpart.views.text import labels, provenance, quantities
from roadpart.views.text.checks.open_questions import questions_heading, report_of
from roadpart.views.text.descriptions import facts
from roadpart.views.text.quantities import direction_text
from roadpart.views.text.readings import as_heading
from roadpart.views.text.settings_text import write_value

_FEW_ALPHAS = (0.0, 0.25, 0.5, 0.75, 1.0)


class _Card(NamedTuple):
    entry: LegendEntry
    sentence: str
    facts: list[tuple[str, str]]
    plots: list[SvgPlot]
    directions: list[str]


class _OpenQuestions(NamedTuple):
    """What `questions.html` shows. Each of the `items` is a question and its answers' figures."""

    heading: str
    lead: str
    taken: str
    items: list[tuple[str, list[str]]]


def write(export: Export, path: Path) -> None:
    """Write the report, in the current language."""
    clusters, town = export.clusters, export.clusters.town
    kind, steps = export.display.plots, _steps(clusters)
    shown = with_plots(frame(clusters, export.names), clusters, kind)
    given: tuple[GivenName, ...] = ()
    for number, name in export.renamed.items():
        given = with_name(clusters, given, number, export.names.get(number, name))
    names = [export.names if step is clusters else names_on(step, given) for step in steps]
    frames = sweep_frames(steps, names, kind) or [shown]
    live = {
        "geometry": street_lines(town),
        "frames": [one | {"colour": export.display.colour, "figures": None} for one in frames],
        "options": {"words": labels.map_words(), "alpha": clusters.settings.alpha, "wheel": False},
    }
    remarks: dict[str, list[list[str]]] = {}
    for remark in export.remarks:
        row = [say(remark.subject), say(remark.text), say(remark.settings)]
        remarks.setdefault(say(remark.kind), []).append(row)
    write_page(
        "report.html",
        path,
        town,
        map_alone(clusters, figure_shading(town, export.display.colour)),
        live,
        words=_words(export, sliding=bool(steps)),
        shown=shown,
        cards=_cards(export, shown["clusters"]),
        remarks=remarks,
        sources=provenance.provenance(town),
        coverage=_coverage(clusters),
        caveats=export.caveats,
        settings=_settings(clusters.settings),
        command=export.command(".html"),
    )


def write_page(
    template: str, path: Path, town: Town, picture: bytes, live: object, **parts: object
) -> None:
    """Fill a template, with a still `picture` of the map and the data of the `live` one."""
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    page = templates.get_template(template).render(
        language=current_language(),
        town=town.name,
        questions=_open_questions(town),
        picture=base64.b64encode(picture).decode(),
        style=scripts.style(),
        script=scripts.script(),
        live=scripts.literal(live),
        **parts,
    )
    path.write_text(page, encoding="utf-8", errors="replace")


def _open_questions(town: Town) -> _OpenQuestions:
    """Put a town's open questions into words."""
    questions = report_of(town).questions
    return _OpenQuestions(
        questions_heading(len(questions)),
        tr("The traffic files can be read in more than one way, and the figures depend on which."),
        tr("Taken in this report"),
        [
            (say(question.text), [as_heading(say(one.figure)) for one in question.answers])
            for question in questions
        ],
    )


def _steps(clusters: Clusters) -> list[Clusters]:
    """Return the slider's steps, with this very result in place of the nearest; or none."""
    town, settings = clusters.town, clusters.settings
    if town.traffic is None and settings.features != "tags":
        return []
    if is_slow(settings):
        nearest = round(settings.alpha * (len(_FEW_ALPHAS) - 1))
        steps = [
            clusters if step == nearest else find_clusters(town, replace(settings, alpha=alpha))
            for step, alpha in enumerate(track(_FEW_ALPHAS, tr("Solving each step of alpha")))
        ]
    else:
        steps = sweep(town, settings)
        steps[round(settings.alpha * (len(steps) - 1))] = clusters
    # Where no street has enough data to compare, every step falls back to alpha 1.
    return steps if steps[0].settings.alpha < 1 else []


def _cards(export: Export, entries: list[LegendEntry]) -> list[_Card]:
    profiles = cluster_profiles(export.clusters, export.display.plots)
    bins = speed_bins(export.clusters.town)
    cards = []
    for entry in entries:
        number = entry["number"]
        summary, profile = export.summaries[number], profiles.get(number)
        listed = facts(summary)
        if export.sure:
            share = export.sure.stability[number]
            steady = tr("{share:.0%}, stable", share=share)
            shaky = tr("{share:.0%}, unstable", share=share)
            listed.append((tr("Stability"), steady if export.sure.stable[number] else shaky))
        plots = svg_plots(profile, bins) if profile else []
        directions = list(map(direction_text, profile.directions)) if profile else []
        cards.append(_Card(entry, say(summary.sentence), listed, plots, directions))
    return cards


def _coverage(clusters: Clusters) -> list[tuple[str, str]]:
    town = clusters.town
    lengths = town.segments["length_m"].to_numpy()
    groups = {
        tr("With traffic data"): clusters.measured,
        tr("Estimated"): clusters.estimated,
        tr("In no cluster"): clusters.numbers == 0,
    }
    listed = [
        (str(label), quantities.size(int(among.sum()), lengths[among].sum()))
        for label, among in groups.items()
        if among.any()
    ]
    if town.traffic is not None:
        read = town.traffic.report
        rows = tr("{used:,} of {read:,}", used=read.rows_used, read=read.rows_read)
        if read.rows_read:
            listed.append((tr("Rows of traffic used"), rows))
        if read.vehicles_read:
            vehicles = tr("{used:,} of {read:,}", used=read.vehicles_used, read=read.vehicles_read)
            listed.append((tr("Vehicles used"), vehicles))
        listed.append((tr("Time zone"), town.timezone))
    return listed


def _settings(settings: Settings) -> list[tuple[str, str]]:
    """List every setting, under the name of its flag."""
    texts = {f.name: write_value(f.name, getattr(settings, f.name)) for f in fields(Settings)}
    return [
        (name.replace("_", "-"), text.replace(",", ", ") or "–") for name, text in texts.items()
    ]


def _words(export: Export, *, sliding: bool) -> dict[str, str]:
    clusters, alpha = export.clusters, export.clusters.settings.alpha
    if export.source is None:
        again = tr("This command makes the report again:")
    else:
        again = tr(
            "With the town saved as {file}, this command makes the report again:",
            file=export.source,
        )
    return {
        "title": tr("{town}: which streets belong together", town=clusters.town.name),
        "count": trn("{n} cluster of streets", "{n} clusters of streets", n=len(export.names)),
        "method": export.method,
        "readings": export.subtitle,
        "verdict": export.verdict,
        "date": format_date(date.today(), "d MMMM y", current_language()),
        "print": tr("Print"),
        "map": tr("Map"),
        "picture": tr("Map of the streets, each in the colour of its cluster."),
        "hint": tr(
            "Alpha weighs traffic against the network. At 0 a cluster is a kind of street; "
            "at 1 it is a district."
        )
        if sliding
        else "",
        "moved": tr("The rest of this report describes alpha {alpha:.2f}.", alpha=alpha),
        "back": tr("Back to alpha {alpha:.2f}", alpha=alpha),
        "clusters": tr("The clusters"),
        "key": tr(
            "The full week of each cluster ({kind}), at the volume of a typical member. The band "
            "holds the middle half of its streets, scaled alike.",
            kind=labels.KIND_LABELS[export.display.plots],
        ),
        "stamp": provenance.town_stamp(clusters.town),
        "workshop": tr("From the workshop"),
        "subject": tr("About"),
        "said": tr("What was said"),
        "then": tr("On screen then"),
        "data": tr("The data"),
        "sure": tr("How sure"),
        "howSure": export.how_sure,
        "settings": tr("The settings"),
        "again": again,
        "made": export.about[0],
        "credit": export.credit,
    }
