"""Names that the account of a load keeps."""

from roadpart._support.messages.codes import Code


class Kind(Code):
    """What kind of traffic the files hold."""

    GPS_TRACES = "GPS traces"
    TOMTOM = "TomTom Traffic Stats"
    SIMULATED = "Simulated traffic"
    VEHICLES = "One row a vehicle"
    READINGS = "A table of readings"
    TELRAAM_API = "Telraam cameras"
    TELRAAM_EXPORT = "A Telraam web export"


class RoleName(Code):
    """What a column can stand for, as people read it."""

    ID = "Sensor or street id"
    OSM_WAY_ID = "OpenStreetMap way"
    START_NODE = "Start node"
    END_NODE = "End node"
    KEY = "Id column of the street file"
    TRIP = "Trip or vehicle"
    TIME = "Time"
    DATE = "Date"
    WEEKDAY = "Weekday"
    YEAR = "Year"
    MONTH = "Month"
    DAY = "Day of the month"
    MINUTE = "Minute"
    TIMEZONE = "Time zone"
    INTERVAL = "Minutes counted"
    DIRECTION = "Direction"
    LANE = "Lane"
    TURN = "Turn at a junction"
    SPEED_CLASS = "Class of speed"
    MODE = "Kind of vehicle"
    FLOW = "Vehicles per hour"
    COUNT = "Vehicles counted"
    HEAVY = "Vehicles to add to the count"
    COUNT_BACK = "Vehicles counted the other way"
    SPEED = "Mean speed"
    TRAVEL_TIME = "Travel time"
    LENGTH = "Length"
    END_LON = "End longitude"
    END_LAT = "End latitude"
    LON = "Longitude"
    LAT = "Latitude"
    GEOMETRY = "Geometry"
    HEADING = "Heading"
    UNREAD = "Not to be read"


class Origin(Code):
    """Where an entry of a schema came from."""

    FILE = "from the file"
    USER = "your choice"
    DEFAULT = "a default"


class Fate(Code):
    """What became of a column."""

    USED = "used"
    TOTAL = "the total of other columns"
    PART = "part of a total"
    DERIVED = "worked out from the count"
    DESCRIBES_SENSOR = "describes the sensor"
    DESCRIBES_TIME = "describes the time"
    EMPTY = "empty"
    UNREAD = "unread"
