"""What `roadpart build` prints: the result, a few lines of checks, and the open questions."""

from datetime import date

from roadpart._support.language import say, tr
from roadpart._support.messages.codes import Code, code_of
from roadpart._support.messages.fault_notes import FaultNote
from roadpart._support.messages.notes import Note
from roadpart.analysis.features.curves import measured_count
from roadpart.analysis.summary.sensor_week import sensor_ids, sensor_week
from roadpart.town import Town
from roadpart.traffic.model import Traffic
from roadpart.views.text import provenance
from roadpart.views.text.checks import tallies
from roadpart.views.text.checks.open_questions import assumption_lines, question_warnings
from roadpart.views.text.quantities import size
from roadpart.views.text.readings import span_text

# The notes, on the streets or on the traffic, that earn a line here. The rest need --verbose.
NOTES_SHOWN: frozenset[Code] = frozenset(
    {FaultNote.NO_RHYTHM, Note.RECIPE_REUSED, Note.SIMULATED, Note.UNIT_ASSUMED, Note.ZEROS_OMITTED}
)


def build_summary(town: Town) -> list[str]:
    """Say in about ten lines what was built, and what to check. The questions come last."""
    traffic = town.traffic
    notes, warnings = list(town.streets.notes), provenance.street_warnings(town)
    if traffic:
        notes += traffic.report.notes
        warnings += traffic.report.other_warnings
    lines = [
        _result(town),
        town.credit,
        *(say(note) for note in notes if code_of(note) in NOTES_SHOWN),
        *(_checks(town, traffic) if traffic and not traffic.simulated else ()),
        *(tr("Warning: {text}", text=warning) for warning in warnings),
        *question_warnings(town),
    ]
    return [line for line in lines if line]


def _result(town: Town) -> str:
    """Say on one line what the town holds."""
    segments, traffic = town.streets.segments, town.traffic
    parts = [town.name, size(len(segments), segments["length_m"].sum())]
    if traffic is None:
        return " · ".join([*parts, tr("no traffic data")])
    parts.append(tr("traffic on {n:,}", n=measured_count(town)))
    if traffic.report.first_day:
        days = traffic.report.first_day, traffic.report.last_day
        parts.append(span_text(*map(date.fromisoformat, days)))
    if traffic.modes != ("motor",):
        parts.append(", ".join(traffic.modes))
    return " · ".join(parts)


def _checks(town: Town, traffic: Traffic) -> list[str]:
    """Return the lines by which to see that the files were read right. Some may be empty."""
    report = traffic.report
    return [
        tallies.with_reasons(tallies.rows_line(report), report.rows_skipped),
        tallies.with_reasons(tallies.vehicles_line(report), report.vehicles_skipped),
        tallies.unread_line(report),
        provenance.faults_line(town),
        _one_sensor(traffic),
        *assumption_lines(town),
    ]


def _one_sensor(traffic: Traffic) -> str:
    """Give one sensor's first day, busiest time and speed, which someone who knows it can judge."""
    sensor = sensor_ids(traffic)[0]
    week = sensor_week(traffic, sensor)
    facts = provenance.week_facts(traffic, week)
    days_counted = int((week.hours > 0).sum())
    del facts[1:days_counted]
    figures = [tr("{name}: {text}", name=label, text=figure) for label, figure in facts]
    return " · ".join([tr("Sensor “{id}”", id=sensor), *figures]) if figures else ""
