"""The binary formats, through GDAL: GeoPackage, shapefile, FlatGeobuf, MapInfo, File Geodatabase.

GDAL picks a driver by a file's content, and some drivers open whatever a file points to. So only
files with these formats' own signatures reach it, and the last three as copies in an empty folder.
"""

import re
import shutil
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path, PurePosixPath

import pandas as pd

from roadpart._support.threads import ignoring_warnings
from roadpart.errors import InputError
from roadpart.streets.formats.layer import Layer, LazyLayer, make_layer
from roadpart.streets.formats.unread import not_read
from roadpart.tables.archives import Member, damage_named
from roadpart.tables.decoding import FALLBACK, encoding_of_bytes
from roadpart.tables.model import TableFile

_GEODATABASE_TABLE = re.compile(r"a[0-9a-f]{8}\.gdbtabl[ex]")
_MAPINFO_LINK = re.compile(rb"(?im)^\s*(open\s+table|create\s+view|file\s)|isseamless")
_BYTE_FOR_BYTE = "ISO-8859-1"


def geopackage_layers(file: TableFile) -> list[LazyLayer]:
    """List the layers that have shapes."""
    start = file.member.head(2**20)
    if not start[68:70] == b"GP" and b"gpkg_contents" not in start:
        raise not_read(file.name, "SQLite")
    # The prefix names the driver, whatever the file is called.
    path = 'GPKG:"{}"'.format(str(file.path.resolve()).replace("\\", "\\\\").replace('"', '\\"'))
    return _layers(file, path)


@contextmanager
def geodatabase_layers(file: TableFile, members: Sequence[Member]) -> Iterator[list[LazyLayer]]:
    """Yield the layers of the File Geodatabase that `file` is a table of."""
    folder = PurePosixPath(file.name).parent
    names = {member: PurePosixPath(member.name) for member in members}
    tables = {
        f"streets.gdb/{name.name.lower()}": member.path
        for member, name in names.items()
        if name.parent == folder and _GEODATABASE_TABLE.fullmatch(name.name.lower())
    }
    whole = TableFile(Member(str(folder), file.path), file.options)
    with _copies(tables) as scratch:
        yield _layers(whole, str(scratch / "streets.gdb"))


def read_flatgeobuf(file: TableFile) -> Layer:
    """Read a FlatGeobuf file."""
    if file.member.head(12)[11:] != b"\0":  # the top byte of its header's size
        raise not_read(file.name, "")
    with _copies({"streets.fgb": file.path}) as scratch:
        return _layer(file, str(scratch / "streets.fgb"), file.name)


def read_mapinfo(file: TableFile) -> Layer:
    """Read a .tab or a .mif file with the parts that lie beside it."""
    is_tab = b"!table" in file.member.head(64).lower()
    main, others = (".tab", (".dat", ".map", ".id")) if is_tab else (".mif", (".mid",))
    header = file.path.read_bytes()
    if is_tab and _MAPINFO_LINK.search(header):
        raise InputError.tr(
            "{file}: it only points to other files or to a server, which are never opened. "
            "Export the streets themselves, as a GeoPackage for instance.",
            file=file.name,
        )
    parts = {f"streets{suffix}": path for suffix in others if (path := _beside(file, suffix))}
    if len(parts) < len(others):
        raise InputError.tr(
            "{file}: a MapInfo table is several files, and some are missing. Put its {parts} "
            "files in one zip, and give that.",
            file=file.name,
            parts=", ".join([main, *others]),
        )
    with _copies(parts) as scratch:
        # With no markup in it, no other driver can take the header for its own.
        (scratch / f"streets{main}").write_bytes(header.replace(b"<", b"("))
        return _layer(file, str(scratch / f"streets{main}"), file.name)


def read_shapefile(file: TableFile) -> Layer:
    """Read a .shp file with the parts that lie beside it."""
    if file.path.suffix.lower() != ".shp" or not _beside(file, ".shx"):
        raise InputError.tr(
            "{file}: a shapefile is several files, and some are missing. Put its .shp, .shx, "
            ".dbf and .prj files in one zip, and give that.",
            file=file.name,
        )
    return _layer(file, str(file.path.resolve()), file.name, encoding=_dbf_encoding(file))


def _dbf_encoding(file: TableFile) -> str | None:
    """Return the encoding of a shapefile's text, or None to go by what the file declares."""
    table = _beside(file, ".dbf")
    if table is None or _beside(file, ".cpg"):
        return None
    header = Member(file.name, table).head(32)
    found = encoding_of_bytes(table, int.from_bytes(header[8:10], "little"), file.options.encoding)
    names_a_code_page = header[29:30] not in {b"\0", b"\x57"}  # The second is "whatever is usual".
    if found == FALLBACK and not file.options.encoding:
        if names_a_code_page:
            return None
        file.note_western_encoding()
    return found


def _beside(file: TableFile, suffix: str) -> Path | None:
    paths = (file.path.with_suffix(one) for one in (suffix, suffix.upper()))
    return next((path for path in paths if path.is_file()), None)


@contextmanager
def _copies(files: Mapping[str, Path]) -> Iterator[Path]:
    with tempfile.TemporaryDirectory(prefix="roadpart-", ignore_cleanup_errors=True) as scratch:
        for name, path in files.items():
            Path(scratch, name).parent.mkdir(exist_ok=True)
            shutil.copyfile(path, Path(scratch, name))
        yield Path(scratch)


def _layers(file: TableFile, path: str) -> list[LazyLayer]:
    import pyogrio

    with damage_named(file.member, Exception), ignoring_warnings():
        names = [name for name, kind in pyogrio.list_layers(path) if kind is not None]
    sources = [file.name if len(names) == 1 else f"{file.name}/{name}" for name in names]
    return [
        LazyLayer(source, partial(_layer, file, path, source, layer=name))
        for source, name in zip(sources, names, strict=True)
    ]


def _layer(file: TableFile, path: str, source: str, **options: str | None) -> Layer:
    import pyogrio

    read = partial(
        pyogrio.read_dataframe, fid_as_index=True, on_invalid="ignore", datetime_as_string=True
    )
    with damage_named(file.member, Exception), ignoring_warnings():
        try:
            frame = read(path, **options)
        except UnicodeDecodeError:  # A field was cut in mid-letter, or the encoding is misnamed.
            options["encoding"] = _BYTE_FOR_BYTE
            frame = _decoded(read(path, **options), file.options.encoding)
        key = pyogrio.read_info(path, **options)["fid_column"]
        shapes = frame.geometry.to_numpy()
    rows = pd.DataFrame(frame.drop(columns="geometry"))
    # A GeoPackage may keep the user's ids as its primary key, which GDAL hides from the columns.
    if key and key not in rows:
        rows[key] = frame.index
    undefined = frame.crs is None or frame.crs.name.lower().startswith("undefined")
    return make_layer(rows, shapes, None if undefined else frame.crs, source, file.options)


def _decoded(frame: pd.DataFrame, chosen: str | None) -> pd.DataFrame:
    """Decode texts that were read byte for byte: as UTF-8 where they are, or else as `chosen`."""

    def decode(text: object) -> object:
        if not isinstance(text, str) or text.isascii():
            return text
        raw = text.encode(_BYTE_FOR_BYTE, "replace")
        sound = raw.decode("utf-8", "ignore")
        return raw.decode(chosen or FALLBACK, "replace") if sound.isascii() else sound

    texts = frame.select_dtypes(["object", "string"])
    return frame.assign(**{name: texts[name].map(decode) for name in texts})
