"""The errors that a user can mend. Each message names the cause and the remedy."""

from roadpart.language import tr

NO_MEMORY = tr("This computer ran out of memory. Close other programs, or take a smaller area.")


class RoadpartError(Exception):
    """Base of every error that roadpart raises on purpose."""


class InputError(RoadpartError, ValueError):
    """A file, a matrix or a setting cannot be used as it is."""


class LimitError(InputError):
    """The input is past one of the stated limits."""


class ServiceError(RoadpartError):
    """An online service is out of reach, busy or refusing."""
