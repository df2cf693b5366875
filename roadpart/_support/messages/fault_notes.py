"""What the account of a load says of sensors that failed."""

from roadpart._support.messages.codes import Code


class FaultNote(Code):
    """A note or a warning on faulty readings."""
