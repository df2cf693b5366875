"""The account of how a town was read, as lines of text and as plain data."""

from typing import Any

from roadpart.analysis.curves import measured_segments
from roadpart.language import say, tr, trn
from roadpart.town import Town
from roadpart.traffic.report import Report
from roadpart.views.wording import provenance

LISTED = 10


def account(town: Town) -> list[str]:
    """Say what a town holds, and what was guessed or skipped on the way."""
    lines = [town.name, *provenance(town), *map(say, town.streets.notes)]
    if town.traffic is None:
        return lines
    report = town.traffic.report
    lines.append(
        tr(
            "Rows: {read:,} read, {used:,} used, {skipped:,} skipped.",
            read=report.rows_read,
            used=report.rows_used,
            skipped=sum(report.rows_skipped.values()),
        )
    )
    for reason, count in report.rows_skipped.items():
        lines.append(f"  {say(reason)}: {count:,}")
        lines += [
            "    " + tr("{file}, line {line}: {text}", file=e.file, line=e.line, text=e.text)
            for e in report.examples
            if e.reason == reason
        ]
    if report.unplaced:
        lines.append(
            trn("{n:,} id found no street:", "{n:,} ids found no street:", n=len(report.unplaced))
        )
        lines += [f"  {stray.id}: {say(stray.reason)}" for stray in report.unplaced[:LISTED]]
        if len(report.unplaced) > LISTED:
            lines.append("  " + tr("roadpart inspect --json lists them all."))
    lines += [say(guess.text) for guess in report.guesses]
    return [
        *lines,
        *map(say, report.notes),
        *(tr("Warning: {text}", text=w) for w in report.warnings),
    ]


def account_data(town: Town) -> dict[str, Any]:
    """Return the same for programs, as `roadpart inspect --json` prints it."""
    report = town.traffic.report if town.traffic else Report()
    return {
        "name": town.name,
        "timezone": town.timezone,
        "segments": len(town.segments),
        "measured": int(measured_segments(town).sum()),
        "simulated": town.simulated,
        "rows_read": int(report.rows_read),
        "rows_used": int(report.rows_used),
        "rows_skipped": report.skipped_in_english,
        "first_day": report.first_day or None,
        "last_day": report.last_day or None,
        "unplaced": [{"id": stray.id, "reason": say(stray.reason)} for stray in report.unplaced],
        "notes": [
            say(n) for n in (*town.streets.notes, *(g.text for g in report.guesses), *report.notes)
        ],
        "warnings": [say(warning) for warning in report.warnings],
    }
