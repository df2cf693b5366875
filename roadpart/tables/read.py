"""Tell a table's format from its content, and hand it to its reader."""

import zipfile
from collections.abc import Callable

from roadpart import limits
from roadpart.errors import InputError, LimitError
from roadpart.tables.archives import Member
from roadpart.tables.decoding import starts_like
from roadpart.tables.formats.delimited import read_csv
from roadpart.tables.formats.excel import read_workbook
from roadpart.tables.formats.json_records import read_json
from roadpart.tables.formats.parquet import read_parquet
from roadpart.tables.model import Table, TableFile

JSON = rb'\s*(\[\s*)*\{\s*["}]|\s*\[\s*\]'
# Each reader, under a pattern for the start of its files. The first that matches is taken.
FORMATS: dict[bytes, Callable[[TableFile], list[Table]]] = {
    rb"PAR1": read_parquet,
    rb"PK\x03\x04|\xd0\xcf\x11\xe0": read_workbook,
    JSON: read_json,
    rb"(?!\s*<[?!a-zA-Z]|%PDF)[^\x01-\x08\x0e-\x19]*\Z": read_csv,
}
_READ_WHOLE = {read_json, read_workbook}
_XML_BYTES_A_BYTE = 4  # a sheet's XML is far more wordy than JSON


class UnknownFormatError(InputError):
    """The file is no table at all."""


def read_tables(file: TableFile) -> list[Table]:
    """Return the tables in a file."""
    for pattern, reader in FORMATS.items():
        if starts_like(file.member, pattern):
            if reader in _READ_WHOLE:
                require_small(file.member)
            return reader(file)
    raise UnknownFormatError.tr(
        "{file}: this kind of file is not read as traffic. Give a table (CSV, Excel, Parquet "
        "or JSON), a TomTom result or GPX tracks.",
        file=file.name,
    )


def require_small(member: Member) -> None:
    """Refuse a file that is too large to be read whole."""
    size = member.path.stat().st_size
    if member.head(2) == b"PK":
        with zipfile.ZipFile(member.path) as workbook:
            size = sum(entry.file_size for entry in workbook.filelist) // _XML_BYTES_A_BYTE
    if size > limits.WHOLE_FILE_BYTES:
        raise LimitError.tr(
            "{file}: it is past the limit of {limit:,} MB for JSON or a workbook. Split it, "
            "or save it as CSV or Parquet.",
            file=member.name,
            limit=limits.WHOLE_FILE_BYTES // 2**20,
        )
