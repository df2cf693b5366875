"""More files of readings for traffic that has a history, and the account of both loads as one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from roadpart._support.language import listed
from roadpart._support.messages.cautions import Caution
from roadpart.errors import InputError
from roadpart.streets.model import Streets
from roadpart.traffic.coverage import comparable
from roadpart.traffic.history.merging import merge
from roadpart.traffic.history.replay import replay
from roadpart.traffic.history.selection import Selection
from roadpart.traffic.model import Traffic
from roadpart.traffic.read import read_traffic
from roadpart.traffic.read_options import ReadOptions


def with_more_readings(
    streets: Streets,
    traffic: Traffic,
    files: Sequence[Path],
    options: ReadOptions,
    locations: Path | None,
) -> Traffic:
    """Return the traffic with the files' readings too: the very same if it has them all."""
    history, source = traffic.dated, listed([file.name for file in files], 3)
    if traffic.simulated:
        raise InputError.tr(
            "This town's traffic is simulated, so readings cannot be added to it. Put them in its "
            "place (--traffic FILE)."
        )
    if history is None:
        raise InputError.tr(
            "This town has no dates, so readings cannot be added to it. Build it again from all "
            "its files together (--traffic FILE)."
        )
    later = read_traffic(streets, files, options, locations or history.locations, more=True)[1]
    if later.dated is None:
        raise InputError.tr(
            "{file}: only dated readings of sensors can be added to a town. Make another town of "
            "this file (--traffic FILE).",
            file=source,
        )
    for mode, part in later.dated.modes.items():
        if mode in history.modes and part.quantity != history.modes[mode].quantity:
            raise InputError.tr(
                "{file}: it and the town cannot be put together, since one has counts and the "
                "other only speeds. Check its columns (--column count=NAME).",
                file=source,
            )
    merged, changes = merge(history, later.dated, streets)
    if not (changes.new or changes.corrected):
        return traffic
    report = traffic.report.followed_by(later.report)
    if changes.corrected:
        warning = Caution.READINGS_REPLACED(
            file=source,
            n=changes.corrected,
        )
        report = replace(report, warnings=(*report.warnings, warning))
    return comparable(replay(merged, Selection(), report), source)
