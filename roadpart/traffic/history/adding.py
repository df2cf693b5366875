"""More files of readings for traffic that has a history, and the account of both loads as one."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from roadpart._support.language import listed, same_text, trn
from roadpart.errors import InputError
from roadpart.streets.model import Streets
from roadpart.traffic.coverage import comparable
from roadpart.traffic.history.merging import merge
from roadpart.traffic.history.replay import replay
from roadpart.traffic.history.selection import Selection
from roadpart.traffic.model import Traffic
from roadpart.traffic.plausibility import SINGLE_TIME
from roadpart.traffic.read import read_traffic
from roadpart.traffic.read_options import ReadOptions
from roadpart.traffic.report import Report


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
    report = _both(traffic.report, later.report)
    if changes.corrected:
        warning = trn(
            "{file}: {n:,} reading took the place of other figures for the same sensor and time.",
            "{file}: {n:,} readings took the place of other figures for the same sensor and time.",
            file=source,
            n=changes.corrected,
        )
        report = replace(report, warnings=(*report.warnings, warning))
    return comparable(replay(merged, Selection(), report), source)


def _both(earlier: Report, later: Report) -> Report:
    def all_of(name: str) -> tuple[str, ...]:
        return tuple(dict.fromkeys([*getattr(earlier, name), *getattr(later, name)]))

    unplaced = {stray.id: stray for stray in (*earlier.unplaced, *later.unplaced)}
    return replace(
        earlier,
        sources=all_of("sources"),
        rows_read=earlier.rows_read + later.rows_read,
        rows_used=earlier.rows_used + later.rows_used,
        rows_skipped=dict(Counter(earlier.rows_skipped) + Counter(later.rows_skipped)),
        notes=tuple(note for note in all_of("notes") if not same_text(note, SINGLE_TIME)),
        warnings=all_of("warnings"),
        examples=(*earlier.examples, *later.examples),
        guesses=tuple({guess.text: guess for guess in (*earlier.guesses, *later.guesses)}.values()),
        unplaced=tuple(unplaced.values()),
        recipe=later.recipe,
        headers=later.headers,
        credit=earlier.credit or later.credit,
    )
