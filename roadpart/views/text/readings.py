"""Words for what was counted and when: modes, dates and faults."""

from collections.abc import Sequence
from datetime import date

from babel.dates import format_date, format_interval

from roadpart._support.language import current_language, say, tr, trn
from roadpart.analysis.settings import Settings
from roadpart.analysis.summary.timeline import FaultyRun
from roadpart.town import Town
from roadpart.traffic.history.selection import Spans

MODE_LABELS = {
    "motor": tr("Motor traffic"),
    "heavy": tr("Heavy vehicles"),
    "bike": tr("Bicycles"),
    "pedestrian": tr("Pedestrians"),
}
FAULT_LABELS = {
    "dead": tr("Dead: it counted nothing"),
    "stuck": tr("Stuck: it repeated itself"),
    "absurd": tr("Absurd: far beyond its usual"),
}
_SPANS_SPELT_OUT = 2


def mode_of(town: Town) -> str:
    """Return the mode that a town is seen in."""
    return town.traffic.mode if town.traffic else "motor"


def counted_things(mode: str, n: float = 2) -> str:
    """Return the noun for what a mode counts, in the form that suits `n` of them."""
    return {
        "motor": trn("vehicle", "vehicles", n=n),
        "heavy": trn("heavy vehicle", "heavy vehicles", n=n),
        "bike": trn("bicycle", "bicycles", n=n),
        "pedestrian": trn("pedestrian", "pedestrians", n=n),
    }[mode]


def as_heading(text: str) -> str:
    """Return the text with a capital."""
    return text[:1].upper() + text[1:]


def span_text(first: date, last: date) -> str:
    """Spell out a range of dates, as shortly as the language allows."""
    if first == last:
        return format_date(first, "d MMM y", current_language())
    locale = {"en": "en_GB"}.get(current_language(), current_language())
    return format_interval(first, last, "yMMMd", locale=locale).replace("\u2009", " ")


def dates_text(town: Town, settings: Settings) -> str:
    """Say which dates a view of a town is of, or return "" if it has none."""
    report = town.traffic.report if town.traffic else None
    if not (report and report.first_day):
        return ""
    first, last = date.fromisoformat(report.first_day), date.fromisoformat(report.last_day)
    parts = [spans_text(settings.dates) if len(settings.dates) > 1 else span_text(first, last)]
    if settings.skip_dates:
        parts.append(tr("not {dates}", dates=spans_text(settings.skip_dates)))
    if settings.skip_holidays:
        parts.append(tr("no holidays"))
    return ", ".join(parts)


def readings_text(town: Town, settings: Settings) -> str:
    """Name a view's mode, where it needs saying, and its dates."""
    is_plain = town.traffic is None or town.traffic.modes == ("motor",)
    mode = "" if is_plain else say(MODE_LABELS[mode_of(town)])
    return " · ".join(filter(None, [mode, dates_text(town, settings)]))


def share_facts(volumes: dict[str, float]) -> list[tuple[str, str]]:
    """Return each mode's share of a street's users. Heavy vehicles are part of motor traffic."""
    volumes = dict(volumes)
    labels = dict(MODE_LABELS)
    if {"motor", "heavy"} <= volumes.keys():
        volumes["motor"] = max(volumes["motor"] - volumes["heavy"], 0)
        labels["motor"] = tr("Cars and vans")
    total = sum(volumes.values())
    if len(volumes) < 2 or not total:
        return []
    return [(labels[mode], tr("{share:.0%}", share=n / total)) for mode, n in volumes.items()]


def run_text(run: FaultyRun) -> str:
    """Say on one line which days or hours of which sensor were faulty, and how."""
    return f"{run.sensor}, {run_times(run)}. {say(FAULT_LABELS[run.fault])}"


def run_times(run: FaultyRun) -> str:
    """Spell out the dates of a fault, with its times of day unless it is of whole days."""
    if not run.other_hours:
        return span_text(run.first, run.last)
    start, end = (f"{n // 60:02}:{n % 60:02}" for n in (run.start_minute, run.end_minute))
    first, last = span_text(run.first, run.first), span_text(run.last, run.last)
    if first == last:
        return f"{first}, {start}\N{EN DASH}{end}"
    return f"{first}, {start} \N{EN DASH} {last}, {end}"


def left_out_text(runs: Sequence[FaultyRun]) -> str:
    """Say how many faulty days and hours are left out."""
    runs = [run for run in runs if not run.is_put_back]
    days, hours = sum(run.whole_days for run in runs), sum(run.other_hours for run in runs)
    if not hours:
        return trn("{n:,} faulty day is left out", "{n:,} faulty days are left out", n=days)
    hours = max(round(hours), 1)
    if not days:
        return trn("{n:,} faulty hour is left out", "{n:,} faulty hours are left out", n=hours)
    return tr(
        "{days} and {hours} of other days are left out",
        days=trn("{n:,} faulty day", "{n:,} faulty days", n=days),
        hours=trn("{n:,} faulty hour", "{n:,} faulty hours", n=hours),
    )


def spans_text(spans: Spans) -> str:
    """Spell out a few ranges of dates, or count the days of many."""
    if len(spans) <= _SPANS_SPELT_OUT:
        return "; ".join(span_text(*span) for span in spans)
    days = sum((last - first).days + 1 for first, last in spans)
    return tr("{n:,} days in {dates}", n=days, dates=span_text(spans[0][0], spans[-1][1]))
