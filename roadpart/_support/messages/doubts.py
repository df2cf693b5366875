"""The questions that a load can leave open, and the figures under their answers."""

from roadpart._support.messages.codes import Code


class Doubt(Code):
    """What a question asks."""

    NO_SUCH_SHEET = "{file}: it has no sheet “{sheet}”. Choose one of these (--sheet): {sheets}."
    TAKEN = "{text} Taken: {figure} ({flag})."
    OTHERWISE = "{text} Or: {figure} ({flag})."
    NUMBERED_WEEKDAYS = "{file}: its weekdays are numbered."
    DATE_ORDER = (
        "{file}: the date “{date}” could have its day or its month first. One order keeps the days "
        "closer together."
    )
    DATE_ORDER_UNKNOWN = (
        "{file}: the date “{date}” could have its day or its month first. Choose the date order "
        "({day_first} or {month_first}). It is {one} or {other}."
    )
    DECIMAL_MARK = "{file}, line {line}: “{value}” can be read two ways."
    COORDINATE_SYSTEM = (
        "{file}: its coordinates are not longitudes and latitudes. Name their coordinate system "
        "(--crs), such as EPSG:2154."
    )
    ROWS_DIFFER_IN = "{file}: rows with the same sensor and time differ in “{name}”."
    SPEED_UNIT = "{file}: its speeds, such as {speed}, name no unit."
    UNNAMED_COUNT = (
        "{file}: no header names a count. “{name}” rises by day and falls at night, as counts do."
    )
    UNNAMED_SPEED = "{file}: it has no header row, so its speeds were told by their values."
    UNREAD_COLUMNS = "{file}: these columns vary as traffic does, and were not read: {names}."
    ROWS_REPEAT = (
        (
            "{file}: {n:,} row has the sensor and time of another, as on line {line}, and no "
            "column tells them apart."
        ),
        (
            "{file}: {n:,} rows have the sensor and time of another, as on line {line}, and no "
            "column tells them apart."
        ),
    )
    COULD_BE_DIRECTIONS = "{file}: “{name}” parts each sensor's vehicles into two like halves."
    UNLIKE_SENSORS = (
        "These sensors share a street, but cannot be counting the same traffic: {ids}. {first} "
        "count {high:,.0f} and {low:,.0f} vehicles an hour."
    )
    FLAT_COUNT = "{file}: “{flat}” is no higher by day than by night, and “{rising}” is."
    COUNT_OR_RATE = (
        "{file}: “{name}” could be the vehicles counted in {minutes:g} minutes, or an hourly rate."
    )
    COUNTS_OR_SPEEDS = "{file}: its values could be counts or speeds."
    SEVERAL_COLUMNS_FIT = "{file}: more than one column fits."
    SHARED_STREET = (
        "These sensors share a street, and the files do not say how: {ids}. The figures are for "
        "{first}."
    )
    VEHICLES_OR_READINGS = "{file}: its rows come at uneven times, and have no count."


class Outcome(Code):
    """The figure that one answer to a question gives."""

    DAY_ONE_IS_MONDAY = "day 1 is Monday"
    DAY_ONE_IS_TUESDAY = "day 1 is Tuesday"
    DAY_ONE_IS_SUNDAY = "day 1 is Sunday"
    DAY = "{day}"
    BUSIEST_ALONE = "the busier alone, {n:,.0f} vehicles an hour"
    VEHICLES = "{n:,g} vehicles"
    LANES_ADDED = "lanes to add up, {n:,.0f} vehicles an hour"
    SAME_TRAFFIC = "the same traffic, {n:,.0f} vehicles an hour"
    TWO_DIRECTIONS_OF = "two directions of {n:,.0f} vehicles an hour"
    ONE_DIRECTION_OF = "no directions, {n:,.0f} vehicles an hour"
    KMH = "{speed:.0f} km/h"
    MPH = "{n} mph, which is {speed:.0f} km/h"
    WITHOUT_THEM = "without them, {n:,.0f} vehicles an hour"
    WITH_THEM = "with them, {n:,.0f} vehicles an hour"
    COUNTS = "counts, which makes {n:,.0f} vehicles an hour"
    HOURLY_RATES = "already hourly, which makes {n:,.0f} vehicles an hour"
    AS_COUNT = "“{name}” as the count, {n:,.0f} vehicles an hour"
    AS_SPEED = "“{name}” as the speed, {n:,.0f} on average"
    NO_COUNTS = "no counts"
    NO_SPEEDS = "no speeds"
    TWO_DIRECTIONS = "two directions, {one:,.0f} and {other:,.0f} vehicles an hour"
    ONE_VEHICLE_A_ROW = "one vehicle a row, {n:,.0f} an hour"
    MEAN_SPEEDS = "mean speeds, with no counts"
