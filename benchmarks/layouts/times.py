"""The ways in which publishers write a time."""

from typing import Any

import pandas as pd

from benchmarks.layouts.layout import Layout
from benchmarks.layouts.words import Words

Columns = dict[str, list[Any]]  # By term of words.toml.


def time_columns(times: pd.Series, layout: Layout, words: Words, timezone: str) -> Columns:
    """Return the columns that give these local times, as far as a row has to give them."""
    codes, distinct = pd.factorize(times)
    if layout.shape == "hour_columns":
        columns = {} if layout.date_is_outside_rows else _date_columns(distinct, layout, words)
    elif layout.date_is_outside_rows:
        columns = {"time": _clock(distinct, layout)}
    else:
        columns = _stamp_columns(distinct, layout, words, timezone)
    return {term: [values[code] for code in codes] for term, values in columns.items()}


def hour_header(minute_of_day: int, layout: Layout) -> str:
    """Return the header of the column for the interval that starts at this minute."""
    hour, minute = divmod(minute_of_day, 60)
    end_hour, end_minute = divmod(minute_of_day + layout.minutes, 60)
    random = layout.random("hour header")
    prefix = random.choice(["", "H", "h", "HR_"])
    if layout.hour_headers == "range" and layout.minutes == 60 and random.random() < 0.5:
        return f"{hour:02}-{end_hour:02}"
    return {
        "clock": f"{hour:02}:{minute:02}",
        "range": f"{hour:02}:{minute:02}-{end_hour:02}:{end_minute:02}",
        "from_0": f"{prefix}{hour:02}",
        "from_1": f"{prefix}{hour + 1}",
        "slots": f"V{minute_of_day // layout.minutes:02}",
    }[layout.hour_headers]


def _written(times: pd.DatetimeIndex, pattern: str) -> list[str]:
    """Return the times as text."""
    return list(times.strftime(pattern))


def _joined(dates: list[str], clocks: list[str]) -> list[str]:
    """Return each date followed by its time of day."""
    return [f"{date} {clock}" for date, clock in zip(dates, clocks, strict=True)]


def _clock(times: pd.DatetimeIndex, layout: Layout) -> list[str]:
    """Return the times of day. A single vehicle's has seconds."""
    has_seconds = layout.shape == "vehicle_rows" or layout.random("seconds").random() < 0.45
    seconds = ":%S" if has_seconds else ""
    if layout.time_form == "mdy_am_pm":
        clocks = zip(_written(times, f"%I:%M{seconds}"), times.hour, strict=True)
        return [f"{clock} {'AM' if hour < 12 else 'PM'}" for clock, hour in clocks]
    if layout.time_form in {"date_and_range", "stamp_range"}:
        ends = _written(times + pd.Timedelta(minutes=layout.minutes), "%H:%M")
        midnight = layout.random("midnight").choice(["00:00", "24:00"])
        dash = layout.random("dash").choice(["-", " - "])
        ranges = zip(_written(times, "%H:%M"), ends, strict=True)
        return [f"{start}{dash}{end.replace('00:00', midnight)}" for start, end in ranges]
    return _written(times, f"%H:%M{seconds}")


def _dates(times: pd.DatetimeIndex, layout: Layout, words: Words) -> list[str]:
    """Return the dates, as ISO 8601 or in the way of the publisher's country."""
    random = layout.random("dates")
    if layout.time_form == "month_names":
        months, weekdays = words.lists["months"], words.lists["weekdays"]
        dates = [f"{time.day} {months[time.month - 1]} {time.year}" for time in times]
        if random.random() < 0.5:
            return _joined([weekdays[day] for day in times.day_of_week], dates)
        return dates
    if layout.time_form == "mdy_am_pm" and random.random() < 0.5:
        return [f"{time.month}/{time.day}/{time.year}" for time in times]
    if layout.time_form in {"dmy", "mdy_am_pm"}:
        return _written(times, words.date_format)
    if layout.time_form == "iso":
        return _written(times, "%Y-%m-%d")
    return _written(times, random.choice(["%Y-%m-%d", words.date_format]))


def _date_columns(times: pd.DatetimeIndex, layout: Layout, words: Words) -> Columns:
    """Return the date, in one column or three."""
    if layout.time_form == "parts":
        return {part: getattr(times, part).tolist() for part in ("year", "month", "day")}
    return {"date": _dates(times, layout, words)}


def _stamp_columns(times: pd.DatetimeIndex, layout: Layout, words: Words, timezone: str) -> Columns:
    """Return the date and the time of day."""

    def stamps(times: pd.DatetimeIndex) -> list[str]:
        return _joined(_dates(times, layout, words), _clock(times, layout))

    zoned, ends = times.tz_localize(timezone), times + pd.Timedelta(minutes=layout.minutes)
    match layout.time_form:
        case "iso" if layout.file_format == "xlsx":
            return {"stamp": list(times.to_pydatetime())}
        case "iso_t":
            return {"stamp": _written(times, "%Y-%m-%dT%H:%M:%S")}
        case "iso_offset":
            return {"stamp": [time.isoformat() for time in zoned]}
        case "iso_utc":
            suffix = layout.random("utc").choice(["Z", ".000Z", "+00:00"])
            return {"stamp": _written(zoned.tz_convert("UTC"), f"%Y-%m-%dT%H:%M:%S{suffix}")}
        case "epoch" | "epoch_ms":
            unit = "s" if layout.time_form == "epoch" else "ms"
            return {"stamp": zoned.as_unit(unit).astype("int64").tolist()}
        case "date_and_time" | "date_and_range":
            return _date_columns(times, layout, words) | {"time": _clock(times, layout)}
        case "date_and_hour_ending":
            return _date_columns(times, layout, words) | {"hour": (times.hour + 1).tolist()}
        case "date_and_hour" | "parts":
            minutes = {"minute": times.minute.tolist()} if layout.minutes < 60 else {}
            return _date_columns(times, layout, words) | {"hour": times.hour.tolist()} | minutes
        case "start_and_end":
            return {"start": stamps(times), "end": stamps(ends)}
        case "end_only":
            return {"end": stamps(ends)}
        case _:
            return {"stamp": stamps(times)}
