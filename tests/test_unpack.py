import bz2
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pytest

from roadpart import limits
from roadpart.errors import InputError, LimitError
from roadpart.unpack import Member, encoding_of, read_text, unpacked


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def contents(tmp_path, content, name="upload"):
    (tmp_path / name).write_bytes(content)
    with unpacked([tmp_path / name]) as members:
        return {member.name: member.path.read_bytes() for member in members}


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_packing_is_told_from_the_content(tmp_path, pack):
    assert contents(tmp_path, pack(b"a,b")) == {"upload": b"a,b"}


def test_nested_archives_are_opened_and_clutter_is_left(tmp_path):
    inner = zipped({"b.csv.gz": gzip.compress(b"2"), "__MACOSX/._b.csv": b"", ".DS_Store": b""})
    found = contents(tmp_path, zipped({"a.csv": b"1", "a.CSV": b"3", "in/x.zip": inner}))
    assert found == {"upload/a.csv": b"1", "upload/a.CSV": b"3", "upload/in/x.zip/b.csv.gz": b"2"}


def test_names_in_a_zip_never_become_paths_and_nothing_is_left(tmp_path):
    outside = tmp_path / "outside.csv"
    (tmp_path / "a.zip").write_bytes(
        zipped({str(outside): b"1", "../up.csv": b"2", "x" * 400: b"3"})
    )
    with unpacked([tmp_path / "a.zip"]) as members:
        (folder,) = {member.path.resolve().parent for member in members}
        assert len(list(folder.iterdir())) == 3
    assert not folder.exists()
    assert not outside.exists()


def test_a_workbook_stays_whole(tmp_path):
    pd.DataFrame({"a": [1]}).to_excel(book := io.BytesIO())
    assert contents(tmp_path, book.getvalue()) == {"upload": book.getvalue()}


@pytest.mark.parametrize(
    ("limit", "value", "content", "cause"),
    [
        ("UNPACKED_BYTES", 2**20, gzip.compress(bytes(2**21)), "unpacked, it is past"),
        ("UNPACKED_BYTES", 2**20, zipped({"a": bytes(2**21)}), "unpacked, it is past"),
        (
            "UNPACKED_BYTES",
            2**20,
            zipped(dict.fromkeys("abc", gzip.compress(bytes(2**19)))),
            "past",
        ),
        ("FILES_IN_ZIP", 3, zipped(dict.fromkeys("ab", zipped({"c": b"1"}))), "limit of 3 files"),
        ("NESTED_ARCHIVES", 2, zipped({"a": zipped({"b": gzip.compress(b"1")})}), "2 deep"),
    ],
    ids=["gzip", "zip", "in all", "files", "depth"],
)
def test_a_limit_is_named_and_counts_every_level(
    tmp_path, monkeypatch, limit, value, content, cause
):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(LimitError, match=cause):
        contents(tmp_path, content)


def test_a_stray_byte_spoils_one_letter_and_not_every_accent(tmp_path):
    (tmp_path / "a").write_bytes("été ".encode() + b"\xe9")
    assert read_text(Member("a", tmp_path / "a")) == "été \ufffd"


def test_text_too_long_for_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 3)
    (tmp_path / "a").write_text("1234")
    with pytest.raises(LimitError, match="read whole"):
        read_text(Member("a", tmp_path / "a"))


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda data: zipped({"a": data})])
def test_a_cut_off_archive_says_so(tmp_path, pack):
    with pytest.raises(InputError, match=r"^upload: it could not be unpacked"):
        contents(tmp_path, pack(b"a,b\n" * 99)[:-9])


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_decoded_even_when_its_first_accent_comes_late(tmp_path, encoding):
    text = "id;nom\r\n" * 2000 + "1;Cœur d’été\r\n"
    member = Member("a.csv", tmp_path / "a.csv")
    member.path.write_bytes(text.encode(encoding))
    assert read_text(member) == text
    assert encoding_of(member) == encoding
