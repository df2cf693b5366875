"""CSV: one row a segment, with no geometry."""

from pathlib import Path

from roadpart.views.exports.model import Export
from roadpart.views.exports.tables import segments_table, with_sources
from roadpart.views.spreadsheets import write_csv


def write(export: Export, path: Path) -> None:
    """Write the segments."""
    write_csv(with_sources(segments_table(export).drop(columns="geometry"), export), path)
