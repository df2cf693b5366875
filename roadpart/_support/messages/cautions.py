"""The warnings in the account of a load."""

from roadpart._support.messages.codes import Code


class Caution(Code):
    """A warning: something that may be wrong, and has no answers to choose from."""

    READINGS_REPLACED = (
        "{file}: {n:,} reading took the place of other figures for the same sensor and time.",
        "{file}: {n:,} readings took the place of other figures for the same sensor and time.",
    )
    FILES_LEFT_OUT = (
        "{n:,} file or sheet was not recognised as traffic, and was left out: {names}.",
        "{n:,} files or sheets were not recognised as traffic, and were left out: {names}.",
    )
    TOO_FAST = (
        (
            "{n:,} row has a speed over {limit} km/h. Check the speed column and its unit "
            "(--speed-unit)."
        ),
        (
            "{n:,} rows have a speed over {limit} km/h. Check the speed column and its unit "
            "(--speed-unit)."
        ),
    )
    MANY_SKIPPED = (
        "{share:.0%} of the rows were skipped for this reason: {reason}. Look at the examples."
    )
    MANY_VEHICLES_SKIPPED = "{share:.0%} of the vehicles were left out for this reason: {reason}."
    IMPOSSIBLE_SENSORS = (
        "These sensors count over {limit:,} vehicles an hour most of the time, which no road could "
        "carry. Check them, or name their code for no data (--no-data): {ids}."
    )
    STRAY_DATES = (
        (
            "{n:,} row was left out, since its date lies far from the others: {file}, line {line} "
            "({row})."
        ),
        (
            "{n:,} rows were left out, since their dates lie far from the others. The first is in "
            "{file}, line {line} ({row})."
        ),
    )
    BUSY_AT_NIGHT = (
        "Traffic is heavy at {hour:02}:00, when most towns sleep. The times may be in another "
        "zone, such as UTC (--file-timezone), or the town's zone may be wrong (--timezone)."
    )
    ODD_MEAN_SPEED = (
        "A street's mean speed is typically about {speed:.0f} km/h. Check the speed column and its "
        "unit (--speed-unit)."
    )
    COORDINATES_UNUSED = (
        "{file}: its coordinates are not longitudes and latitudes, so the sensors are placed by "
        "their ids. To use the coordinates, name their system (--crs)."
    )
    FAR_POSITIONS = (
        "{n:,} position lies far from all the others, and no streets were fetched round it.",
        "{n:,} positions lie far from all the others, and no streets were fetched round them.",
    )
    FEW_TRIPS = (
        "There are so few trips that the town file shows where each went, and on which day of the "
        "week. Share it only if the drivers agree."
    )
    DAILY_TOTALS = (
        "{file}: it has one figure a day and no times of day, so streets are compared only by "
        "their days of the week."
    )
    COUNTS_TOO_LONG = "Some counts cover several hours, so they give no curve."
    IRREGULAR_TIMES = (
        "{file}: its times are irregular, so each count was taken to cover {minutes:g} minutes. If "
        "not, give the minutes (--interval), or say that the values are vehicles per hour "
        "(--column flow=NAME)."
    )
    LANE_MOSTLY_MISSING = (
        "These sensors lack a lane most of the time, and are unmeasured then: {ids}."
    )
    CELLS_NOT_NUMBERS = "Some cells of “{name}” are not numbers, and count as unmeasured."
    NO_SUCH_SENSOR = "The traffic has no sensor “{id}” to place."
    SMALL_IDS = (
        "The ids are small numbers, and “{name}” may only number its rows. Check on the map that "
        "the sensors are on their own streets. If not, give their positions (--locations FILE)."
    )
    SILENT_LANE = (
        "The locations list another lane beside each of these sensors, and the traffic has no rows "
        "for it. If that lane is in use, their volumes are too low: {ids}."
    )
    LINES_WERE_JOINED = (
        "This town's lines were joined between junctions when it was built, so these ids share "
        "segments, and their traffic is averaged: {ids}. To keep them apart, build the town again "
        "from {streets}, together with this traffic."
    )
    UNPLACED_SENSORS = (
        "{n:,} sensor found no street: {ids}.",
        "{n:,} sensors found no street: {ids}.",
    )
    ROWS_AVERAGED = (
        (
            "{n:,} row has the sensor and time of another, with other values. They were averaged. "
            "Check that no column of dates, directions or lanes was missed (--column ROLE=NAME)."
        ),
        (
            "{n:,} rows have the sensor and time of another, with other values. They were "
            "averaged. Check that no column of dates, directions or lanes was missed "
            "(--column ROLE=NAME)."
        ),
    )
    FAILED_DOWNLOAD = "{id} from {day} ({why})"
    CAMERAS_NOT_DOWNLOADED = (
        "{n:,} camera could not be downloaded: {cameras}. Try again later.",
        "{n:,} cameras could not be downloaded: {cameras}. Try again later.",
    )
