"""Tell a table's format from its content, and hand it to its reader."""

import re
import zipfile
from collections.abc import Callable

from roadpart import limits
from roadpart.errors import InputError, LimitError
from roadpart.language import tr
from roadpart.traffic.tables.csv_file import read_csv
from roadpart.traffic.tables.excel import read_workbook
from roadpart.traffic.tables.json_file import read_json
from roadpart.traffic.tables.parquet import read_parquet
from roadpart.traffic.tables.table import Source, Table
from roadpart.unpack import Member

JSON = rb'\s*(\[\s*)*\{\s*["}]|\s*\[\s*\]'
# Each reader, under a pattern for the start of its files. The first that matches is taken.
FORMATS: dict[bytes, Callable[[Source], list[Table]]] = {
    rb"PAR1": read_parquet,
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": read_workbook,
    JSON: read_json,
    rb"(?!\s*<[?!a-zA-Z]|%PDF)[^\x01-\x08\x0e-\x19]*\Z": read_csv,
}
_READ_WHOLE = {read_json, read_workbook}
_XML_BYTES_A_BYTE = 4  # a sheet's XML is far more wordy than JSON


class UnknownFormatError(InputError):
    """The file is no table at all."""


def starts_like(member: Member, pattern: bytes) -> bool:
    """Return whether a file's first bytes match, in UTF-8 or UTF-16."""
    head = member.head()
    wide = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    start = head.decode("utf-16", "ignore").encode() if wide else head
    return bool(re.match(pattern, start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf")))


def read_tables(source: Source) -> list[Table]:
    """Return the tables in a file."""
    for pattern, reader in FORMATS.items():
        if starts_like(source.member, pattern):
            if reader in _READ_WHOLE:
                require_small(source.member)
            return reader(source)
    raise UnknownFormatError(
        tr(
            "{file}: this kind of file is not read as traffic. Give a table (CSV, Excel, Parquet "
            "or JSON), a TomTom result or GPX tracks.",
            file=source.name,
        )
    )


def require_small(member: Member) -> None:
    """Refuse a file that is too large to be read whole."""
    size = member.path.stat().st_size
    if member.head(2) == b"PK":
        with zipfile.ZipFile(member.path) as workbook:
            size = sum(entry.file_size for entry in workbook.filelist) // _XML_BYTES_A_BYTE
    if size > limits.WHOLE_FILE_BYTES:
        raise LimitError(
            tr(
                "{file}: it is past the limit of {limit:,} MB for JSON or a workbook. Split it, "
                "or save it as CSV or Parquet.",
                file=member.name,
                limit=limits.WHOLE_FILE_BYTES // 2**20,
            )
        )
