"""The reasons to leave something out."""

from roadpart._support.messages.codes import Code


class Reason(Code):
    """Why rows, vehicles or a sensor were left out. Programs read the English wording."""

    FIX_INCOMPLETE = "The fix has no time or no position"
    FIX_REPEATED = "The trip has another fix at the same time"
    FIX_OFF_STREET = "The fix is far from every street"
    FIX_OUT_OF_REACH = "The fix is out of reach of the one before it"
    FIX_ON_NO_JOURNEY = "The fix is on no journey: alone, parked or going the wrong way"
    DUPLICATE = "exact duplicate"
    NO_STREET = "found no street"
    CAMERA_DOWN = "camera up less than half the time"
    OTHER_DATES = "outside the chosen dates"
    TOTAL = "the total of other rows"
    NO_TIME = "no time"
    UNREADABLE_TIME = "unreadable time"
    TOO_MANY_CELLS = "more cells than headers"
    UNREADABLE_NUMBER = "unreadable number"
    NO_VALUE = "no count and no speed"
    NO_ID = "no id"
    TOO_MANY_DIRECTIONS = "It has more than two directions."
    UNKNOWN_ID = "No line has its id, and it has no position."
    OFF_STREET = "No street runs there."
    TOO_DARK = "too dark for the camera to tell cars"
    NO_ANSWER = "no answer"
    UNREADABLE_REPLY = "a reply that could not be read"
    UNKNOWN_TIME_SET = "unknown time set"
    COVERED_BY_FINER = "covered by finer time sets"
