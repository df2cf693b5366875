import ast
import contextvars
import string

import pytest
from babel.messages import pofile

from roadpart._support.language import (
    LOCALE,
    languages,
    say,
    tr,
    trn,
    use_language,
)
from roadpart._support.messages.storing import from_json, to_json
from scripts import catalogue


def in_language(code, work):
    def run():
        use_language(code)
        return work()

    return contextvars.copy_context().run(run)


def fields(template):
    return {(name, form) for _, name, form, _ in string.Formatter().parse(template) if name}


def test_the_languages_are_english_and_french():
    assert languages()[0] == "en"
    assert "fr" in languages()


@pytest.mark.parametrize("code", languages()[1:])
def test_every_string_is_translated_with_the_same_blanks(code):
    with (LOCALE / f"{code}.po").open("rb") as source:
        known = {entry.id: entry for entry in pofile.read_po(source) if entry.id}
    wanted = {message for _, message in catalogue.strings()}
    assert wanted ^ known.keys() == set(), f"run python -m scripts.catalogue {code}"
    for message, entry in known.items():
        english = [message] if isinstance(message, str) else message
        local = [entry.string] if isinstance(message, str) else entry.string
        assert all(local), message
        assert not entry.fuzzy, message
        assert fields(local[-1]) == fields(english[-1]), message
        assert fields(local[0]) <= set().union(*map(fields, english)), message


def test_every_template_is_a_literal_that_the_catalogue_can_find():
    found = {m if isinstance(m, str) else m[0] for _, m in catalogue.strings()}
    hidden = [
        f"{path.name}:{call.lineno}"
        for path in catalogue.sources()
        for call in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(call, ast.Call) and ast.unparse(call.func).split(".")[-1] in {"tr", "trn"}
        if getattr(call.args[0], "value", None) not in found and path.name != "errors.py"
    ]
    assert hidden == []


def test_french_has_its_own_numbers_and_plurals():
    def size(n):
        return trn("{n:,} segment · {km:,.1f} km", "{n:,} segments · {km:,.1f} km", n=n, km=1234.5)

    assert size(0) == "0 segments · 1,234.5 km"
    assert in_language("fr-CA", lambda: size(0)) == "0 tronçon · 1\u202f234,5 km"
    assert in_language("fr", lambda: size(2000)) == "2\u202f000 tronçons · 1\u202f234,5 km"
    assert in_language("xx", lambda: size(1)) == "1 segment · 1,234.5 km"


def test_a_stored_sentence_is_said_in_the_readers_language():
    stored = from_json(to_json(tr("Warning: {text}", text=tr("No data"))))
    assert stored == "Warning: No data"
    assert in_language("fr", lambda: say(stored)) == in_language(
        "fr", lambda: tr("Warning: {text}", text=tr("No data"))
    )
    assert "No data" not in in_language("fr", lambda: say(ValueError(stored)))


def test_outside_text_is_never_a_template():
    assert tr("Warning: {text}", text="{x.__class__} {{y}}") == "Warning: {x.__class__} {{y}}"
