"""Formats that hold maps but are not read, so that they are refused by name."""

from roadpart._support.language import tr
from roadpart.errors import InputError
from roadpart.tables.archives import Member
from roadpart.tables.decoding import starts_like

# Some are plain text or JSON, which would otherwise be taken for a table with the wrong columns.
_SIGNATURES = {
    rb"\s*(999\s[^\n]*\n\s*)*0\s+SECTION|AutoCAD Binary DXF": "DXF",
    rb"AC10\d\d": "DWG",
    rb"7z\xbc\xaf": "7z",
    rb"Rar!": "RAR",
    rb"%PDF": "PDF",
    rb"\x01Standard (Jet|ACE) DB": "Access",
    rb"PMTiles": "PMTiles",
    rb"EXP  [01]": "ArcInfo E00",
    rb"\$VISION": "Visum",
    rb"#\s*@VGMT": "GMT",
    rb"\.HODE": "SOSI",
    rb"(?s)\s*(<[?!].*?>\s*)*?<gpx\b": "GPX",
    rb"(?s)\s*(<[?!].*?>\s*)*?<(qgis|qlr)\b": "QGIS",
}


class UnreadFormatError(InputError):
    """The file is in a format that streets are not read from."""


def unread_format(member: Member) -> str:
    """Return the name of a file's format if it is one of these, or ""."""
    return next((name for mark, name in _SIGNATURES.items() if starts_like(member, mark)), "")


def not_read(file: str, kind: str) -> UnreadFormatError:
    """Return the error for a format, which may have no name."""
    if kind in {"7z", "RAR"}:
        return UnreadFormatError.tr(
            "{file}: this kind of archive ({kind}) is not read. Unpack it, and give the streets' "
            "file or a zip of it.",
            file=file,
            kind=kind,
        )
    return UnreadFormatError.tr(
        "{file}: this kind of file is not read as streets. Give GeoJSON, a GeoPackage, a zipped "
        "shapefile, KML, GML, an OpenStreetMap extract or a table of lines.",
        file=tr("{file} ({kind})", file=file, kind=kind) if kind else file,
    )
