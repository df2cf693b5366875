import bz2
import gzip
import io
import lzma
import zipfile

import pandas as pd
import pytest

from roadpart import limits
from roadpart.errors import InputError, LimitError
from roadpart.tables.archives import unpacked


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


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lambda data: zipped({"a": data})])
def test_a_cut_off_archive_says_so(tmp_path, pack):
    with pytest.raises(InputError, match=r"^upload: it could not be unpacked"):
        contents(tmp_path, pack(b"a,b\n" * 99)[:-9])
