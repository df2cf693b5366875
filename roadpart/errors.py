"""The errors that a user can mend. Each message names the cause and the remedy."""

from typing import Self

from roadpart._support.language import tr

NO_MEMORY = tr("This computer ran out of memory. Close other programs, or take a smaller area.")


class RoadpartError(Exception):
    """Base of every error that roadpart raises on purpose."""

    @classmethod
    def tr(cls, template: str, /, **values: object) -> Self:
        """Return the error, with a message made as by `language.tr`."""
        return cls(tr(template, **values))


class InputError(RoadpartError, ValueError):
    """A file, a matrix or a setting cannot be used as it is."""


class LimitError(InputError):
    """The input is past one of the stated limits."""


class ServiceError(RoadpartError):
    """An online service is out of reach, busy or refusing."""
