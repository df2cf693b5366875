"""What changed, to take away. The formats are those of the clusters."""

from pathlib import Path

from roadpart._support.atomic import replacing
from roadpart.views.exports import check_format
from roadpart.views.exports.change.change_tables import ChangeExport, write_table

__all__ = ["ChangeExport", "write_change"]


def write_change(export: ChangeExport, path: Path) -> None:
    """Write a whole file, or none, in the format that its name ends in."""
    check_format(path)
    with replacing(path) as draft:
        if path.suffix.lower() == ".html":
            from roadpart.views.exports.change.change_report import write_report

            write_report(export, draft)
        elif path.suffix.lower() in {".png", ".svg"}:
            from roadpart.views.exports.change.change_picture import write_picture

            write_picture(export, draft)
        else:
            write_table(export, draft)
