"""The notes in the account of a load."""

from roadpart._support.messages.codes import Code


class Note(Code):
    """What was done to a file, or taken from it. None calls for action."""

    EVERY_SHEET = "Every sheet that holds traffic is read. To read only one, name it (--sheet)."
    WESTERN_ENCODING = (
        "{file} is not in UTF-8, and was read as Western European text. If its words look wrong, "
        "choose the encoding (--encoding)."
    )
    SHORT_SURVEYS = (
        "The surveys are short and were made on different days, so streets are compared on a "
        "typical weekday: the mean of each sensor's Mondays to Fridays. Weekends are left out."
    )
    SINGLE_TIME = "The data has a single time, so it gives speeds and no curves."
    TIMES_ARE_ENDS = (
        "Each time is the end of what was counted: the hour from 07:00 is written 08:00."
    )
    FILE_ZONE = "Times are taken to be in {zone}. If not, give their zone (--file-timezone)."
    LOCAL_TIMES = "Times name no zone, and are taken as local. If not, give it (--file-timezone)."
    DATE_ORDER = "{file}: the date “{date}” is {day}."
    NUMBERED_DIRECTIONS = (
        "Direction “{along}” was taken to follow the street's line, and “{against}” to go against "
        "it."
    )
    UNMAPPED_DIRECTIONS = (
        "Directions such as “{example}” do not say which way they run on the map. Each sensor's "
        "first in the alphabet is shown as forward. The clusters do not depend on it."
    )
    SPEEDS_FROM_POSITIONS = (
        "The speed column names no unit, so speeds are worked out from the positions. To use the "
        "column, choose its unit (--speed-unit)."
    )
    COLUMN_ROLE = "{role}: the column “{name}”."
    NO_DATA_CODE = "{code:.0f} in “{name}” was taken to mean no data."
    DECIMAL_COMMA = "Numbers have a decimal comma."
    ID_IS_FILE_NAME = "No column holds an id, so each file's name is its id."
    SPEED_UNIT = "Speeds are in {unit}."
    KMH_ASSUMED = (
        "{file}: speeds name no unit, and were taken as km/h. If they are not, choose the unit "
        "(--speed-unit)."
    )
    COLUMNS_ADDED = "These columns were added up: {names}."
    TOTAL_OF_ALL_MODES = "“{name}” includes bicycles or people on foot, so it is not used."
    WIDE_TABLE = (
        "{file} has several readings in a row, in the columns {names}. Each reading counts as a "
        "row."
    )
    SIMULATED_CLOSURE = "{street} is closed to through traffic from {date}."
    SIMULATED = (
        "The traffic is simulated: {weeks} weeks of made-up trips, from seed {seed}. Nothing was "
        "measured on these streets."
    )
    TRACED_VEHICLES_ONLY = "The counts are those of the traced vehicles, not of all traffic."
    RARELY_PASSED = (
        "{n:,} direction of travel was passed fewer than {least} times, and was left out.",
        "{n:,} directions of travel were passed fewer than {least} times, and were left out.",
    )
    VEHICLES_BY_SPEED = "These columns were read as vehicles by speed: {names}."
    SHARES_BY_SPEED = "These columns were read as shares by speed: {names}."
    ZERO_SPEED = "A speed of 0 was taken to mean that none was measured."
    COLUMN_UNIT = "The column “{name}” was read in {unit}."
    INTERVAL = "A count covers {minutes:g} minutes, the usual time between rows."
    OTHER_INTERVALS = "Some sensors count every {minutes} minutes."
    MISSING_LANE = "Where one of a street's lanes has no row, that time is left unmeasured."
    TOTAL_NOT_ADDED = "“{name}” is a total, so it was not added to its parts."
    HEAVY_COLUMNS = "Heavy vehicles are also kept as a mode of their own, from: {names}."
    BIKE_COLUMNS = "Bicycles are kept as a mode of their own, from: {names}."
    PEDESTRIAN_COLUMNS = "Pedestrians are kept as a mode of their own, from: {names}."
    PLACED_ON_WHOLE_STREET = (
        "The sensor “{id}” was put on all {n:,} segments of “{street}”. If it stands for only one, "
        "place it there (--place ID=SEGMENT): {segments}."
    )
    KEY_COLUMN = "The ids are looked up in the column “{name}”."
    LOCATIONS_COLUMN = "{role}: the column “{name}” of the locations."
    SENSORS_ADDED = "These sensors are lanes of one street, and were added up (--combine): {ids}."
    SENSORS_OPPOSITE = "These sensors are the two directions of one street: {ids}."
    SENSORS_AVERAGED = "These sensors read the same traffic, and were averaged (--combine): {ids}."
    ROWS_ARE_VEHICLES = "Each row is one vehicle."
    TELRAAM = (
        "Telraam: motor traffic is cars and heavy vehicles. Speeds are those of cars, both ways "
        "together. Hours in which a camera could not see are left unmeasured."
    )
    HEADLIGHTS = "After dark the camera counts headlights. That night count is taken as vehicles."
    HALF_EACH_WAY = "“{name}” has no directions, so each gets half."
    CAMERAS_FOUND = (
        "Telraam has {n:,} cameras on these streets, of which {old:,} had stopped before the first "
        "date."
    )
    PROBES_ONLY = "The counts are those of TomTom's probes, not of all traffic."
    ZONE_FROM_DATA = "The town's time zone is {zone}, as the data says."
    ZONE_FROM_POSITION = "The town's time zone is {zone}, from its position."
    RECIPE_REUSED = "The files have the same columns as last time, so the town's recipe was used."
    MOTOR_ASSUMED = (
        "{file} does not say what was counted, so it was taken as motor traffic. If it is not, "
        "choose the mode (--mode)."
    )
    BIKES_BY_NAME = (
        "{file}: its name or title mentions bicycles, so they were taken to be what was counted. "
        "If not, choose the mode (--mode)."
    )
    PEDESTRIANS_BY_NAME = (
        "{file}: its name or title mentions people on foot, so they were taken to be what was "
        "counted. If not, choose the mode (--mode)."
    )
    UNIT_ASSUMED = "The column “{name}” names no unit, and was taken to be in {unit}."
    BUSIEST_KEPT = (
        "Of these sensors on one street, only the far busier was kept (--combine): {ids}."
    )
    ZEROS_OMITTED = (
        "No count is 0, though many are 1. So a missing row among low counts was taken to mean "
        "that nothing passed."
    )
