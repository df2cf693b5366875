"""A town as some settings see it: on their dates, for their mode, and in their days and hours."""

import hashlib
from dataclasses import replace
from datetime import date

import numpy as np

from roadpart._support.arrays import Mask
from roadpart._support.cache import Cache, cache_for
from roadpart.analysis.settings import EVERY_DAY, Settings
from roadpart.errors import InputError
from roadpart.town import Town, TownView, once_a_town
from roadpart.traffic.coverage import comparable
from roadpart.traffic.history.model import History
from roadpart.traffic.history.public_holidays import public_holidays
from roadpart.traffic.history.replay import replay, require_sensors, used_days
from roadpart.traffic.history.selection import Selection, Spans, merged
from roadpart.traffic.model import DAY_MINUTES, WEEK_MINUTES, Traffic
from roadpart.traffic.report import NothingUsableError


def viewed(town: Town, settings: Settings) -> Town:
    """Return the town with the typical week of the readings that the settings choose.

    Raises
    ------
    InputError
        If the town has no such readings.
    """
    town = town.whole
    selection = selection_of(town, settings)
    if selection == Selection():
        return town
    traffic, cache = town.cache.get(selection, lambda: _week(town, selection))
    parts = town.name, town.streets, traffic, town.timezone, town.saved_view
    return TownView(*parts, base=town, own_cache=cache)


def selection_of(town: Town, settings: Settings) -> Selection:
    """Return what the settings choose of this town, or refuse what it does not have."""
    traffic = town.whole.traffic
    modes = traffic.modes if traffic else ("motor",)
    if settings.mode and settings.mode not in modes:
        raise InputError.tr(
            "{town} has no readings of the mode “{mode}”. Choose among these (--mode): {modes}.",
            town=town.name,
            mode=settings.mode,
            modes=", ".join(modes),
        )
    if settings.dates or settings.skip_dates or settings.skip_holidays or settings.put_back:
        require_dates(town)
    if traffic is None or traffic.history is None:
        return Selection()
    slots, speed_slots = traffic.history.slots, []
    if slots.count and settings.features == "traffic":
        days = settings.days if traffic.weekly else EVERY_DAY
        speed_slots = in_period(
            replace(settings, days=days), slots.count, slots.step_minutes
        ).tolist()
    return Selection(
        mode="" if settings.mode == modes[0] else settings.mode,
        dates=settings.dates,
        skipped=merged([*settings.skip_dates, *(holidays(town) if settings.skip_holidays else ())]),
        put_back=settings.put_back,
        speed_slots=() if all(speed_slots) else tuple(speed_slots),
    )


def require_dates(town: Town) -> History:
    """Return the town's history, or say why it has no dates."""
    traffic = town.whole.traffic
    if traffic and traffic.dated:
        return traffic.dated
    if traffic and traffic.report.first_day and not traffic.history:
        raise InputError.tr(
            "{town} has no dates, only a typical week: it is of GPS traces, or was saved by an "
            "earlier version. Build it again from its files, with --dates for traces.",
            town=town.name,
        )
    raise InputError.tr(
        "{town} has no dates to choose from. Build it from readings that have them.", town=town.name
    )


@once_a_town
def holidays(town: Town) -> Spans:
    """Return the public holidays within a dated town's readings."""
    history = require_dates(town)
    first, last = date.fromisoformat(history.first_day), date.fromisoformat(history.last_day)
    days = public_holidays(town.streets, range(first.year, last.year + 1))
    if days is None:
        raise InputError.tr(
            "The public holidays are not known where {town} lies. List them (--skip-dates).",
            town=town.name,
        )
    return merged((day, day) for day in days if first <= day <= last)


def in_period(settings: Settings, count: int, step_minutes: int) -> Mask:
    """Return, for each slot of a week or a day, whether it overlaps the chosen days and hours.

    Hours that run past midnight belong to the day on which they start.
    """
    day, minute = np.divmod(np.arange(count) * step_minutes, DAY_MINUTES)
    begins, ends = minute / 60, (minute + step_minutes) / 60
    days = settings.days if count * step_minutes == WEEK_MINUTES else EVERY_DAY
    today, yesterday = np.isin(day, days), np.isin((day - 1) % 7, days)
    chosen = np.zeros(count, bool)
    for start, end in settings.hours:
        after, before = ends > start, begins < end
        chosen |= today & after & before if start < end else (today & after) | (yesterday & before)
    return chosen


def _week(town: Town, selection: Selection) -> tuple[Traffic, Cache]:
    whole = town.traffic
    assert whole is not None
    assert whole.history is not None
    history = whole.history
    require_sensors(history, selection.put_back)
    too_few = InputError.tr(
        "{town} has too few readings on the chosen dates. They run from {first} to {last}: "
        "choose more of those (--dates).",
        town=town.name,
        first=history.first_day,
        last=history.last_day,
    )
    part = history.modes[selection.mode or history.first_mode]
    if history.slots.dated and not used_days(part, selection).any():
        raise too_few
    traffic = replace(replay(history, selection, whole.report), simulated=whole.simulated)
    if history.speeds_only:
        traffic = _with_speeds_of(whole, traffic)
    else:
        try:
            traffic = comparable(traffic, town.name)
        except NothingUsableError:
            raise too_few from None
    # Distances are kept on disk under this name, so it stands for the figures themselves.
    digest = hashlib.sha256(f"{town.fingerprint} {selection}".encode(errors="replace"))
    for values in (traffic.curves, traffic.histograms):
        digest.update(np.ascontiguousarray(values).ravel().data)
    return traffic, cache_for(digest.hexdigest()[:32])


def _with_speeds_of(whole: Traffic, cut: Traffic) -> Traffic:
    places = ["position", "direction"]
    rows = cut.directions[places].merge(whole.directions[places].reset_index())["index"]
    histograms = np.full_like(whole.histograms, np.nan)
    histograms[rows] = cut.histograms
    return replace(whole, histograms=histograms, selection=cut.selection)
