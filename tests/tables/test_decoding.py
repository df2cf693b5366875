import pytest

from roadpart import limits
from roadpart.errors import LimitError
from roadpart.tables.archives import Member
from roadpart.tables.decoding import detect_encoding
from roadpart.tables.formats.json_records import parse_json
from roadpart.tables.model import TableFile


def holding(folder, content):
    (folder / "a").write_bytes(content)
    return Member("a", folder / "a")


def test_a_stray_byte_spoils_one_letter_and_not_every_accent(tmp_path):
    member = holding(tmp_path, '"été '.encode() + b'\xe9"')
    assert parse_json(TableFile(member)) == "été \ufffd"


def test_text_too_long_for_memory_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "UPLOAD_BYTES", 3)
    with pytest.raises(LimitError, match="read whole"):
        parse_json(TableFile(holding(tmp_path, b"1234")))


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_an_encoding_is_told_even_when_the_first_accent_comes_late(tmp_path, encoding):
    text = "id;nom\r\n" * 2000 + "1;Cœur d’été\r\n"
    assert detect_encoding(holding(tmp_path, text.encode(encoding))) == encoding


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1250"])
def test_a_chosen_encoding_is_only_for_text_that_does_not_show_its_own(tmp_path, encoding):
    assert detect_encoding(holding(tmp_path, "Łódź".encode(encoding)), "cp1250") == encoding


def test_half_of_an_escaped_emoji_spoils_only_itself(tmp_path):
    member = holding(tmp_path, rb'["a\ud83d", "\ud83d\ude00", "\\ud83d", "\ude00"]')
    assert parse_json(TableFile(member)) == ["a\ufffd", "😀", "\\ud83d", "\ufffd"]
