"""The notes and warnings in the account of a town's streets."""

from roadpart._support.messages.codes import Code


class StreetNote(Code):
    """What was done to the streets, or looks wrong in them."""
