"""Where a town and a result come from, and how the town was read."""

from datetime import date

import numpy as np
from babel.dates import format_date

from roadpart._support.language import current_language, listed, say, tr, trn
from roadpart.analysis.clusters import Clusters
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.sensor_week import SensorWeek, sensor_ids, sensor_week
from roadpart.analysis.summary.timeline import FaultyRun, faulty_runs
from roadpart.clustering.options import METHODS
from roadpart.streets.health import health
from roadpart.streets.model import Streets
from roadpart.tables.model import Question
from roadpart.town import Town
from roadpart.traffic.model import DAY_MINUTES, Traffic
from roadpart.traffic.report import Report, in_english
from roadpart.views.text.checks import tallies
from roadpart.views.text.checks.open_questions import assumption_lines
from roadpart.views.text.quantities import day_names, size, volume_text
from roadpart.views.text.readings import MODE_LABELS, counted_things, left_out_text, run_text

LISTED = 10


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
    """Say where a town's streets and traffic come from, what they cover, and what was assumed."""
    return [*sources(town), *assumption_lines(town)]


def sources(town: Town) -> list[str]:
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
    report, covered = traffic.report, measured_count(town)
    if traffic.simulated:
        lines.append(
            tr("The traffic is simulated. It shows how the method works, not how this town moves.")
        )
    else:
        lines.append(
            tr(
                "Traffic: {sources}, on {n:,} of {total:,} segments.",
                sources=listed(report.sources, 3),
                n=covered,
                total=len(streets.segments),
            )
        )
    if report.first_day:
        first, last = (
            format_date(date.fromisoformat(day), "d MMMM y", current_language())
            for day in (report.first_day, report.last_day)
        )
        lines.append(tr("The readings run from {first} to {last}.", first=first, last=last))
    lines += _of_the_history(town, traffic)
    if traffic.selection.speed_slots:
        lines.append(tr("The speed histograms cover the chosen days and hours."))
    elif not np.isnan(traffic.histograms).all():
        lines.append(tr("The speed histograms cover every time of day."))
    if traffic.mean_speeds.any():
        lines.append(
            tr(
                "They are of mean speeds, not of each vehicle's, so they give no 85th percentile "
                "and no share over the limit."
            )
        )
    return lines


def _of_the_history(town: Town, traffic: Traffic) -> list[str]:
    """Give the traffic's credit, and say which mode and which days its figures are of."""
    lines = [f"{traffic.report.credit}."] if traffic.report.credit else []
    if traffic.modes != ("motor",):
        lines.append(tr("These figures are of: {mode}.", mode=MODE_LABELS[traffic.mode]))
    if traffic.dated is None and not town.simulated:
        lines.append(tr("This town has no dates to choose from, only a typical week."))
    if faults := faults_line(town):
        lines.append(faults)
    return lines


def faults_line(town: Town) -> str:
    """Say how much was left out because sensors failed, or return "" if nothing was."""
    runs = _runs_left_out(town)
    if not runs:
        return ""
    if any(run.other_hours for run in runs):
        return tr("{left_out}: a sensor was dead, stuck or absurd.", left_out=left_out_text(runs))
    return trn(
        "{n:,} day on which a sensor was dead, stuck or absurd is left out.",
        "{n:,} days on which a sensor was dead, stuck or absurd are left out.",
        n=sum(run.whole_days for run in runs),
    )


def _runs_left_out(town: Town) -> list[FaultyRun]:
    traffic = town.traffic
    if not (traffic and traffic.dated and traffic.dated.modes[traffic.mode].faulty_days):
        return []
    runs = town.cache.get(faulty_runs, lambda: faulty_runs(town, traffic.selection))
    return [run for run in runs if not run.is_put_back]


def week_facts(traffic: Traffic, week: SensorWeek) -> list[tuple[str, str]]:
    """Return a sensor's vehicles on each day, its busiest time and its speed, with labels."""
    things = counted_things(traffic.mode)
    days = day_names() if traffic.weekly else [tr("A typical day")]
    facts: list[tuple[str, str]] = [
        (
            day,
            volume_text(vehicles, hours, traffic.mode)
            if hours == 24
            else tr("{n:,.0f} {things} in {hours:.3g} h", n=vehicles, things=things, hours=hours),
        )
        for day, vehicles, hours in zip(days, week.vehicles, week.hours, strict=False)
        if hours
    ]
    if facts:
        flows = np.nansum(week.curves, axis=0)
        day, minute = divmod(int(flows.argmax()) * traffic.step_minutes, DAY_MINUTES)
        when = f"{days[day] if traffic.weekly else ''} {minute // 60}:{minute % 60:02}".strip()
        facts.append(
            (
                tr("Busiest"),
                tr("{n:,.0f} {things} an hour, {when}", n=flows.max(), things=things, when=when),
            )
        )
    if np.isfinite(week.mean_kmh):
        facts.append((tr("Mean speed"), tr("about {speed:.0f} km/h", speed=week.mean_kmh)))
    return facts


def describe(settings: Settings) -> str:
    """Name the method, alpha and k in one line."""
    method = say(METHODS[settings.method])
    return tr(
        "{method}, alpha {alpha:.2f}, k {k}", method=method, alpha=settings.alpha, k=settings.k
    )


def network_health(streets: Streets) -> str:
    """Say how well the streets hold together."""
    found = health(streets)
    if found.parts == 1:
        return tr("The network is all in one part.")
    return tr(
        "The network is in {n:,} parts, with {share:.1%} of its length in the largest.",
        n=found.parts,
        share=min(found.largest_share, 0.999),
    )


def street_warnings(town: Town) -> list[str]:
    """Return the doubts about a town's streets, such as that they are only its sensors' lines."""
    streets = town.streets
    has_own_lines = not town.simulated and 2 * measured_count(town) >= len(streets.segments)
    if not (has_own_lines and health(streets).is_scattered):
        return list(streets.warnings)
    offer = tr(
        "These seem to be only the sensors' own lines, with no streets between them. To fetch the "
        "streets round them, give no street file, and give {file} as their positions "
        "(--locations FILE).",
        file=streets.source,
    )
    return [*streets.warnings, offer]


def account(town: Town) -> list[str]:
    """Say what a town holds, and what was guessed or skipped on the way."""
    streets = town.streets
    lines = [town.name, *provenance(town), network_health(streets), *map(say, streets.notes)]
    doubts = [tr("Warning: {text}", text=warning) for warning in street_warnings(town)]
    if town.traffic is None:
        return [*lines, *doubts]
    report = town.traffic.report
    lines.append(tallies.rows_line(report))
    for reason, count in report.rows_skipped.items():
        lines.append(f"  {say(reason)}: {count:,}")
        lines += [
            "    " + tr("{file}, line {line}: {text}", file=e.file, line=e.line, text=e.text)
            for e in report.examples
            if e.reason == reason
        ]
    if vehicles := tallies.vehicles_line(report):
        lines.append(vehicles)
        lines += [
            f"  {say(reason)}: {count:,}" for reason, count in report.vehicles_skipped.items()
        ]
    if columns := tallies.columns_by_fate(report):
        lines.append(tr("What became of each column:"))
        lines += [f"  {say(fate)}: {', '.join(names)}" for fate, names in columns.items()]
    if report.unplaced:
        lines.append(
            trn("{n:,} id found no street:", "{n:,} ids found no street:", n=len(report.unplaced))
        )
        lines += [f"  {stray.id}: {say(stray.reason)}" for stray in report.unplaced[:LISTED]]
        if len(report.unplaced) > LISTED:
            lines.append("  " + tr("roadpart inspect --json lists them all."))
    if len(modes := town.traffic.modes) > 1:
        lines.append(tr("Its modes (--mode): {modes}.", modes=", ".join(modes)))
    if runs := _runs_left_out(town):
        lines.append(tr("Faults, which --daily lists and --put-back uses all the same:"))
        lines += [f"  {run_text(run)}" for run in runs[:LISTED]]
        lines += ["  …"] if len(runs) > LISTED else []
    lines += [say(guess.text) for guess in report.guesses if not guess.assumed]
    lines += map(say, report.notes)
    if not town.simulated and (ids := sensor_ids(town.traffic)):
        lines.append(tr("Check the sensor “{id}”, as it was read:", id=ids[0]))
        facts = week_facts(town.traffic, sensor_week(town.traffic, ids[0]))
        lines += [f"  {label}: {figure}" for label, figure in facts]
    return [*lines, *doubts, *(tr("Warning: {text}", text=w) for w in report.warnings)]


def account_data(town: Town) -> dict[str, object]:
    """Return the same for programs, as `roadpart inspect --json` prints it."""
    report, network = town.traffic.report if town.traffic else Report(), health(town.streets)
    return {
        "name": town.name,
        "timezone": town.timezone,
        "segments": len(town.segments),
        "parts": network.parts,
        "largest_share": round(network.largest_share, 4),
        "lines_left_out": dict(town.streets.left_out),
        "measured": measured_count(town),
        "simulated": town.simulated,
        "rows_read": int(report.rows_read),
        "rows_used": int(report.rows_used),
        "rows_skipped": report.skipped_in_english,
        "first_day": report.first_day or None,
        "last_day": report.last_day or None,
        "dated": bool(town.traffic and town.traffic.dated),
        "mode": town.traffic.mode if town.traffic else None,
        "modes": list(town.traffic.modes) if town.traffic else [],
        "faulty_days": [
            {
                "id": run.sensor,
                "first": str(run.first),
                "last": str(run.last),
                "reason": run.fault,
                "start": run.start.isoformat(timespec="minutes"),
                "end": run.end.isoformat(timespec="minutes"),
            }
            for run in _runs_left_out(town)
        ],
        "unplaced": [{"id": stray.id, "reason": say(stray.reason)} for stray in report.unplaced],
        "notes": [
            say(n) for n in (*town.streets.notes, *(g.text for g in report.guesses), *report.notes)
        ],
        "warnings": [say(warning) for warning in (*street_warnings(town), *report.warnings)],
        "questions": [_question_data(question) for question in report.questions],
        "columns": tallies.columns_in_english(report),
        "vehicles_read": report.vehicles_read,
        "vehicles_used": report.vehicles_used,
        "vehicles_skipped": in_english(report.vehicles_skipped),
    }


def _question_data(question: Question) -> dict[str, object]:
    """Return a question and its answers as plain data."""
    answers = [
        {"figure": say(answer.figure), "flag": say(answer.flag), "taken": answer is question.taken}
        for answer in question.answers
    ]
    return {"text": say(question.text), "answers": answers}
