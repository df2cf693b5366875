"""Open compressed files and archives, within the limits."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import Any

from roadpart import limits
from roadpart._support import progress
from roadpart._support.language import tr
from roadpart.errors import InputError, LimitError, RoadpartError

DAMAGE = (OSError, EOFError, zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError)
"""What the standard library raises on a damaged, locked or unsupported archive."""

_CHUNK = 2**22
_STREAMS: dict[bytes, Callable[[Path], Any]] = {
    b"\x1f\x8b": gzip.open,
    b"BZh": bz2.open,
    b"\xfd7zXZ": lzma.open,
}


@dataclass(frozen=True)
class Member:
    """A plain file: `name` is what the user calls it, `path` is where its bytes are."""

    name: str
    path: Path

    @property
    def suffix(self) -> str:
        """The name's ending in lower case, once ".gz" and the like are off."""
        return PurePosixPath(_without_packing(self.name)).suffix.lower()

    def head(self, size: int = 4096) -> bytes:
        """Return the first bytes."""
        with self.path.open("rb") as file:
            return file.read(size)


@contextmanager
def unpacked(paths: Iterable[Path]) -> Iterator[list[Member]]:
    """Yield the plain files in `paths`, out of any gzip, bzip2, xz or zip, nested or not.

    Packing is told from the content. Workbooks stay whole. What was unpacked is deleted afterwards.
    """
    with tempfile.TemporaryDirectory(prefix="roadpart-", ignore_cleanup_errors=True) as folder:
        unpacker = _Unpacker(Path(folder))
        yield [plain for path in paths for plain in unpacker.open(existing(path), depth=0)]


@contextmanager
def damage_named(member: Member, *errors: type[Exception]) -> Iterator[None]:
    """Turn these errors into one plain message about the file.

    Keep the block to a library's own calls, so that no fault of ours is blamed on the file.
    """
    try:
        yield
    except (RoadpartError, MemoryError):
        raise
    except errors as error:
        raise InputError.tr(
            "{file}: it is cut off or damaged ({cause}). Export or download it again.",
            file=member.name,
            cause=str(error).replace(str(member.path), member.name)[:200],
        ) from error


def check_unpacked_size(name: str, size: int) -> None:
    """Refuse content that is past the limit once unpacked."""
    if size > limits.UNPACKED_BYTES:
        raise LimitError.tr(
            "{file}: unpacked, it is past the limit of {limit:,.0f} GB. "
            "Give a shorter period or a smaller area.",
            file=name,
            limit=limits.UNPACKED_BYTES / 2**30,
        )


def existing(path: Path) -> Member:
    """Return a file that can be opened and is not empty."""
    member = Member(path.name, path)
    try:
        empty = not member.head(1)
    except (OSError, ValueError) as error:
        raise InputError.tr(
            "{file}: it could not be opened ({cause}). Check the name and the folder.",
            file=str(path),
            cause=getattr(error, "strerror", None) or str(error),
        ) from error
    if empty:
        raise InputError.tr("{file}: it is empty. Export or download it again.", file=path.name)
    return member


def _without_packing(name: str) -> str:
    while name.lower().endswith((".gz", ".bz2", ".xz")):
        name = name.rpartition(".")[0]
    return name


def _is_clutter(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    hidden = path.name.startswith((".", "~$")) or path.name.lower() in {"thumbs.db", "desktop.ini"}
    return entry.filename.endswith("/") or hidden or "__MACOSX" in path.parts


class _Unpacker:
    """Counts bytes and files across every level, so that nesting gets round no limit."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.stems: dict[str, int] = {}
        self.bytes = 0
        self.files = 0

    def open(self, member: Member, depth: int) -> list[Member]:
        head = member.head(8)
        opener = next((call for mark, call in _STREAMS.items() if head.startswith(mark)), None)
        if opener is None and not head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            return [member]
        try:
            if opener is None and self._is_workbook(member):
                return [member]
            if depth >= limits.NESTED_ARCHIVES:
                raise LimitError.tr(
                    "{file}: archives are nested past the limit of {limit} deep. Unpack it first.",
                    file=member.name,
                    limit=limits.NESTED_ARCHIVES,
                )
            if opener is None:
                inside = self._unzip(member, depth)
            else:
                with opener(member.path) as stream:
                    inside = [self._copy(stream, member.name, f"{member.path}/plain")]
        except InputError:
            raise
        except (*DAMAGE, ValueError) as error:
            raise InputError.tr(
                "{file}: it could not be unpacked ({cause}). It may be cut off, damaged or "
                "locked by a password. Download it again, or unpack it first.",
                file=member.name,
                cause=str(error),
            ) from error
        return [plain for each in inside for plain in self.open(each, depth + 1)]

    def _is_workbook(self, member: Member) -> bool:
        with zipfile.ZipFile(member.path) as archive:
            check_unpacked_size(member.name, sum(entry.file_size for entry in archive.filelist))
            return not {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist())

    def _unzip(self, member: Member, depth: int) -> list[Member]:
        with zipfile.ZipFile(member.path) as archive:
            entries = {e.filename: e for e in archive.filelist if not _is_clutter(e)}
            self.files += len(entries)
            if self.files > limits.FILES_IN_ZIP:
                raise LimitError.tr(
                    "{file}: it is past the limit of {limit:,} files in a zip. "
                    "Join the files into fewer.",
                    file=member.name,
                    limit=limits.FILES_IN_ZIP,
                )
            if not entries and depth == 0:
                raise InputError.tr("{file}: the zip is empty. Make it again.", file=member.name)
            inside = []
            for name in sorted(entries):
                with archive.open(entries[name]) as stream:
                    stem = f"{member.path}/{name.rpartition('.')[0] or name}"
                    inside.append(self._copy(stream, f"{member.name}/{name}", stem))
            return inside

    def _copy(self, stream: Any, name: str, stem: str) -> Member:
        # Names in an archive never become paths. A shapefile's parts still share a stem.
        suffix = Member(name, self.folder).suffix
        suffix = suffix if suffix.isascii() and suffix[1:].isalnum() and len(suffix) < 12 else ""
        path = self.folder / f"{self.stems.setdefault(stem, len(self.stems))}{suffix}"
        if path.exists():
            return self._copy(stream, name, f"{stem}/")
        with path.open("wb") as target:
            while chunk := stream.read(_CHUNK):
                self.bytes += len(chunk)
                check_unpacked_size(name, self.bytes)
                target.write(chunk)
                progress.report(tr("Unpacking"))
        return Member(name, path)
