"""Which mode a header or a cell names."""

from roadpart.tables.glossary import mentions
from roadpart.traffic.schema.roles import MOTOR_CLASSES, NOT_MOTOR

# Each mode that may have columns beside the count, and the glossary's words for its kinds.
KINDS_OF = {"heavy": ("heavy", "bus"), "bike": ("bike",), "pedestrian": ("pedestrian",)}


def mode_named(text: str) -> str:
    """Return the mode that a header or a cell names, or "" if it names none or other vehicles too.

    Examples
    --------
    >>> [mode_named(text) for text in ("Pedal cycles", "HGVs", "Cars and buses", "count")]
    ['bike', 'heavy', '', '']
    """
    for mode, kinds in KINDS_OF.items():
        others = {*MOTOR_CLASSES, *(NOT_MOTOR if mode == "heavy" else ())} - set(kinds)
        if mentions(text, *kinds) and not mentions(text, *others):
            return mode
    return ""


def counted_mode(text: str, otherwise: str) -> str:
    """Return the mode whose total a count is part of. Heavy vehicles are motor traffic."""
    if (mode := mode_named(text)) in NOT_MOTOR:
        return mode
    return "motor" if mentions(text, *MOTOR_CLASSES) and otherwise != "heavy" else otherwise


def is_kind_of_vehicle(text: str) -> bool:
    """Tell whether a cell names a kind of vehicle, or people on foot."""
    return mentions(text, *MOTOR_CLASSES, *NOT_MOTOR)


def is_not_motor(text: str) -> bool:
    """Tell whether a cell names bicycles or people on foot, and no motor vehicle."""
    return mentions(text, *NOT_MOTOR) and not mentions(text, *MOTOR_CLASSES)
