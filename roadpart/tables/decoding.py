"""Decode text as people save it, and tell a file by how it starts."""

import codecs
import re
from pathlib import Path

from roadpart.tables.archives import Member

FALLBACK = "cp1252"
_CHUNK = 2**22
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def marked_encoding(head: bytes) -> str | None:
    """Name the encoding that a file's first bytes give away: by a mark, or by UTF-16's zeros."""
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(head) / 3:
            return encoding
    return None


def detect_encoding(member: Member, chosen: str | None = None) -> str:
    """Name the text's encoding: the one that it shows, or else `chosen`, or else `FALLBACK`.

    One choice serves all the files of a town, so it never overrides text that is sound as it is.
    """
    if marked := marked_encoding(member.head()):
        return marked
    return encoding_of_bytes(member.path, 0, chosen)


def encoding_of_bytes(path: Path, start: int, chosen: str | None) -> str:
    """Name the encoding of a file's bytes from `start` on: UTF-8, `chosen` or `FALLBACK`."""
    sound = stray = 0
    with path.open(encoding="utf-8", errors="surrogateescape") as file:
        file.seek(start)
        while chunk := file.read(_CHUNK):
            if not chunk.isascii():
                bad = len(chunk) - len(chunk.encode(errors="ignore").decode())
                sound += len(chunk) - len(chunk.encode("ascii", "ignore")) - bad
                stray += bad
    if chosen and stray:
        return chosen
    # A few stray bytes in UTF-8 are no reason to garble every other accent.
    return FALLBACK if stray and stray >= sound else "utf-8"


def starts_like(member: Member, pattern: bytes) -> bool:
    """Return whether a file's first bytes match, in UTF-8 or UTF-16."""
    head = member.head()
    wide = head.startswith((b"\xff\xfe", b"\xfe\xff"))
    start = head.decode("utf-16", "ignore").encode() if wide else head
    return bool(re.match(pattern, start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf")))
