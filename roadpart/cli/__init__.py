"""The command line."""

from roadpart.cli.flags import cli, main

__all__ = ["cli", "main"]
