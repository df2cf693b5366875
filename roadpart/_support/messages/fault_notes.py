"""What the account of a load says of sensors that failed."""

from roadpart._support.messages.codes import Code


class FaultNote(Code):
    """A note or a warning on faulty readings."""

    NO_RHYTHM = (
        (
            "{n:,} sensor is suspect, since it counts as much by night as by day: {ids}. Its "
            "readings are kept. Check it, and its times."
        ),
        (
            "{n:,} sensors are suspect, since they count as much by night as by day: {ids}. Their "
            "readings are kept. Check them, and their times."
        ),
    )
