"""Every report and export lists a town's open questions, until they are answered."""

import html
import zipfile
from dataclasses import replace

import pytest

import roadpart
from roadpart.tables.model import Answer, Question
from tests.doubtful import FIGURES, QUESTION, doubtful_town

SUFFIXES = ["html", "xlsx", "csv", "geojson", "gpkg", "png", "svg"]
BEFORE, AFTER = "2025-03-17..2025-03-30", "2025-03-31..2025-04-13"
RESULTS = {
    "clusters": lambda town: roadpart.cluster(town, k=2, dates=BEFORE),
    "change": lambda town: roadpart.change(town, BEFORE, AFTER),
}


@pytest.fixture(scope="module")
def towns(tmp_path_factory):
    """A town with an open question, and the same with it answered. They share their cache."""
    folder = tmp_path_factory.mktemp("doubtful")
    answer = {"columns": {"flow": "Intensidad"}}
    return doubtful_town(folder, days=28), doubtful_town(folder, days=28, **answer)


def text_in(result, path):
    result.save(path)
    if path.suffix != ".xlsx":
        return html.unescape(path.read_bytes().decode(errors="replace"))
    with zipfile.ZipFile(path) as book:
        return "".join(book.read(name).decode(errors="replace") for name in book.namelist())


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("kind", RESULTS)
def test_a_file_lists_the_question_with_each_figure_until_it_is_answered(
    towns, tmp_path, kind, suffix
):
    doubtful, answered = (text_in(RESULTS[kind](t), tmp_path / f"out.{suffix}") for t in towns)
    assert all(words in doubtful.lower() for words in (QUESTION, *FIGURES))
    assert QUESTION not in answered


def with_questions(town, *texts):
    answers = Answer("<b>one", "mode", "motor"), Answer("other", "mode", "bike")
    report = replace(town.traffic.report, questions=tuple(Question(t, answers) for t in texts))
    return replace(town, traffic=replace(town.traffic, report=report))


def test_a_report_links_to_its_questions_and_keeps_them_as_text(towns, tmp_path):
    town = with_questions(towns[0], "<img src=x>.csv", "Another")
    roadpart.cluster(town, k=2).save(tmp_path / "out.html")
    page = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert 'href="#questions">2 open questions<' in page
    assert "&lt;img src=x&gt;.csv" in page
    assert "<img src=x>" not in page
    assert "<b>one" not in page


def test_a_slide_counts_the_questions_that_do_not_fit(towns, tmp_path):
    town = with_questions(towns[0], *"ABCDE")
    assert "3 more questions are open" in text_in(roadpart.cluster(town, k=2), tmp_path / "out.svg")


@pytest.mark.parametrize("kind", RESULTS)
def test_the_notes_of_a_result_have_the_question_until_it_is_answered(towns, kind):
    assert [QUESTION in " ".join(RESULTS[kind](town).notes) for town in towns] == [True, False]
