"""A released import path. New programs use `Result.summary`."""

from roadpart.views.text.descriptions import summarise

__all__ = ["summarise"]
