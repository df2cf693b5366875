"""Headers that are times of day: "08:00", "8:00-9:00AM", "hour_08", "V32" or a bare "8"."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from roadpart._support.thresholds import reading as thresholds
from roadpart.tables.cells import plain
from roadpart.tables.glossary import meaning, mentions
from roadpart.traffic.model import DAY_MINUTES
from roadpart.traffic.schema.roles import VALUES

_STEPS = {5, 10, 15, 20, 30, 60, 120, 180}  # minutes
_SLOTS_A_DAY = {24, 48, 96, 144, 288}
_MERIDIEM = re.compile(r"(?<![a-z])([ap])\.?m\.?(?![a-z])")
_HALF_DAY = DAY_MINUTES // 2
Starts = dict[str, int]  # each header's minute of the day


def hour_columns(headers: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return for each time, as "HH:MM", the headers that are of it, by what they measure.

    Examples
    --------
    >>> hour_columns(["id", "11-12PM", "12-1PM", "1-2PM", "2-3PM"])["13:00"]
    {'(values)': '1-2PM'}
    """
    families = _spelt_families(headers) or _numbered_families(headers)
    groups: dict[str, dict[str, str]] = defaultdict(dict)
    for stem, starts in families.items():
        says_what = len(families) > 1 or mentions(stem, "speed", "flow", "count", "volume")
        for header, minute in starts.items():
            groups[f"{minute // 60:02}:{minute % 60:02}"][
                stem if says_what and stem else VALUES
            ] = header
    return dict(sorted(groups.items()))


def quarter_columns(headers: Sequence[str]) -> dict[str, dict[str, str]]:
    """Return columns such as "0-15" to "45-60" by their first minute, for rows that are hours."""
    ranged = [
        h for h in headers if re.search(r"\d", h) and not mentions(h, "speed", "v", "km", "mph")
    ]
    firsts = [re.findall(r"\d+", header)[0] for header in ranged]
    if [int(first[:3]) for first in firsts] != [0, 15, 30, 45] or re.search("[+>]", ranged[-1]):
        return {}
    return {first: {VALUES: header} for first, header in zip(firsts, ranged, strict=True)}


def _spelt_families(headers: Sequence[str]) -> dict[str, Starts]:
    """Return each set of headers that differ only in a time of day, under what they share.

    Of two ways to read them, the one that fits more headers is taken.
    """
    readings: dict[tuple[str, str], Starts] = defaultdict(dict)
    for header in headers:
        text = plain(header[: thresholds.LONGEST_HEADER])
        stem = " ".join(re.findall(r"[a-z]+", _MERIDIEM.sub("", text)))
        for form, minute in _starts(re.findall(r"\d+", text), _MERIDIEM.findall(text)):
            readings[stem, form][header] = minute
    return {
        stem: _from_ends(starts)
        for (stem, _), starts in sorted(readings.items(), key=lambda reading: len(reading[1]))
        if len(starts) >= thresholds.FEWEST_TIME_HEADERS and _is_a_grid(sorted(starts.values()))
    }


def _starts(numbers: list[str], halves: list[str]) -> Iterator[tuple[str, int]]:
    """Yield each way to read a header's numbers as a time or a range, with the minute it starts."""
    if not numbers or max(map(len, numbers)) > 4:
        return
    parts = list(map(int, numbers))
    forms: dict[str, list[tuple[int, int]]] = {}
    if len(parts) <= 2 and min(map(len, numbers)) > 2:
        forms["packed"] = [divmod(part, 100) for part in parts]
    if len(parts) == 2 or (len(parts) == 1 and halves):
        forms["hours"] = [(part, 0) for part in parts]
    if len(parts) in {2, 3}:
        forms["clock"] = [(parts[0], parts[1])]
    if len(parts) in {4, 6}:
        forms["range"] = [(parts[at], parts[at + 1]) for at in (0, len(parts) // 2)]
    for form, times in forms.items():
        if all(hour <= 24 and minute < 60 for hour, minute in times):
            start, end = (60 * hour + minute for hour, minute in (times[0], times[-1]))
            if len(halves) == 1:  # In "11:00-12:00PM", only the end is after noon.
                length = (end - start) % _HALF_DAY
                start = (end % _HALF_DAY + _HALF_DAY * (halves[0] == "p") - length) % DAY_MINUTES
            elif halves:
                start = start % _HALF_DAY + _HALF_DAY * (halves[0] == "p")
            if len(times) == 1 or 0 < (end - start) % _HALF_DAY <= max(_STEPS):
                yield form, start


def _is_a_grid(minutes: list[int]) -> bool:
    gaps = np.diff(minutes)
    step = gaps.min()
    return bool(step in _STEPS and np.median(gaps) == step and minutes[-1] <= DAY_MINUTES)


def _from_ends(starts: Starts) -> Starts:
    """Move times that run up to 24:00, and so are ends, back to their starts."""
    minutes = sorted(starts.values())
    shift = int(np.diff(minutes).min()) if minutes[-1] == DAY_MINUTES and minutes[0] else 0
    return {header: (minute - shift) % DAY_MINUTES for header, minute in starts.items()}


def _numbered_families(headers: Sequence[str]) -> dict[str, Starts]:
    """Return each set of headers that number the slots of a day, under what they share."""
    families: dict[tuple[str, str], dict[str, int]] = defaultdict(dict)
    for header in headers:
        if found := re.fullmatch(r"(.*?)(\d{1,3})(\D*)", header):
            families[found[1], found[3]][header] = int(found[2])
    grids = {}
    for (before, after), numbers in families.items():
        stem, count = f"{before} {after}".strip(" _-"), len(numbers)
        first, last = min(numbers.values()), max(numbers.values())
        if sorted(numbers.values()) != list(range(first, last + 1)):
            continue
        in_hours = meaning(stem) in {"h", "hour"} or (not stem and first > 1)
        if count in _SLOTS_A_DAY and first <= 1:
            grids[stem] = {h: (n - first) * DAY_MINUTES // count for h, n in numbers.items()}
        elif in_hours and count >= thresholds.FEWEST_HOUR_HEADERS and last <= 24:
            grids[stem] = _from_ends({header: 60 * n for header, n in numbers.items()})
    return grids
