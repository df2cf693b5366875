"""Words for what became of the rows, the vehicles and the columns of traffic files."""

from collections.abc import Mapping

from roadpart._support.language import listed, say, tr
from roadpart._support.messages.terms import Fate
from roadpart.traffic.report import ColumnUse, Report
from roadpart.traffic.schema.roles import ROLES

# Enough to recognise what was missed, on one or two lines of a terminal.
_COLUMNS_NAMED = 12


def rows_line(report: Report) -> str:
    """Say how many rows were read, used and skipped."""
    return tr(
        "Rows: {read:,} read, {used:,} used, {skipped:,} skipped.",
        read=report.rows_read,
        used=report.rows_used,
        skipped=sum(report.rows_skipped.values()),
    )


def vehicles_line(report: Report) -> str:
    """Say that the vehicles read are those used and those skipped, or "" if none were counted."""
    if report.vehicles_read is None:
        return ""
    return tr(
        "Vehicles: {read:,} read = {used:,} used + {skipped:,} skipped.",
        read=report.vehicles_read,
        used=report.vehicles_used,
        skipped=sum(report.vehicles_skipped.values()),
    )


def with_reasons(line: str, skipped: Mapping[str, int]) -> str:
    """Follow a line on rows or vehicles with the reasons for skipping, the commonest first."""
    if not skipped:
        return line
    ranked = sorted(skipped.items(), key=lambda pair: -pair[1])
    reasons = [tr("{reason} ({n:,})", reason=reason, n=count) for reason, count in ranked]
    return " ".join([line, tr("Why: {reasons}.", reasons=", ".join(reasons))])


def unread_line(report: Report) -> str:
    """Name the columns that were not read, or return "" if there are none."""
    names = columns_by_fate(report).get(Fate.UNREAD)
    return tr("Unread columns: {names}.", names=listed(names, _COLUMNS_NAMED)) if names else ""


def columns_by_fate(report: Report) -> dict[Fate, list[str]]:
    """Return the columns under each fate that any has. One that was used is named with its role."""
    names: dict[Fate, list[str]] = {fate: [] for fate in Fate}
    for use in report.columns:
        names[use.fate].append(_with_role(use))
    return {fate: list(dict.fromkeys(own)) for fate, own in names.items() if own}


def _with_role(use: ColumnUse) -> str:
    """Return a column's header, and its role if it has one."""
    if not use.role:
        return use.name
    role = say(ROLES[use.role].label) if use.role in ROLES else use.role
    return f"{use.name} ({role})"


def columns_in_english(report: Report) -> dict[str, str]:
    """Return each header's role, or else its fate, in words that programs can rely on.

    Where files differ on a header, "unread" is given, since that is what a check looks for.
    """
    fates = {use.name: use.role or use.fate.template for use in report.columns}
    return fates | {
        use.name: use.fate.template for use in report.columns if use.fate is Fate.UNREAD
    }
