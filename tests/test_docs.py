"""The examples of the README and the manual run, and their links lead somewhere."""

import re
import shlex
import sys
from pathlib import Path

import pytest
import typer

import roadpart
from roadpart import cli
from roadpart.traffic.preview import template

ROOT = Path(__file__).resolve().parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page, language):
    return re.findall(rf"(?sm)^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"))


def commands(page):
    text = "\n".join(blocks(page, r"(?:sh|bash)")).replace("\\\n", " ")
    return [
        shlex.split(line, comments=True)
        for line in text.splitlines()
        if line.startswith("roadpart ")
    ]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    """A folder with the files that the examples speak of."""
    monkeypatch.chdir(tmp_path)
    segments = roadpart.demo_town().segments[:6].rename(columns={"segment": "id"})
    segments[["id", "name", "geometry"]].to_file("streets.geojson")
    rows = [
        f"{id_},2025-03-03 {hour:02}:00,forward,{10 + hour * n % 7},{30 + n}"
        for n, id_ in enumerate(segments["id"])
        for hour in range(24)
    ]
    Path("counts.csv").write_text("\n".join([template().splitlines()[0], *rows]))
    roadpart.load_town("streets.geojson", "counts.csv").save("town.roadpart")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if blocks(p, "python")], ids=lambda page: page.name
)
def test_the_python_examples_run_and_give_something(page, desk, capsys):
    before, names = set(Path().iterdir()), {}
    for block in blocks(page, "python"):
        exec(compile(block, page.name, "exec"), names)
    assert capsys.readouterr().out or set(Path().iterdir()) > before


@pytest.mark.parametrize("page", [p for p in PAGES if commands(p)], ids=lambda page: page.name)
def test_the_commands_run(page, desk, monkeypatch):
    for words in commands(page):
        if words[1] in {"app", "lab"}:  # one never ends, and the other takes minutes
            command = typer.main.get_command(cli.cli).commands[words[1]]
            assert command.make_context(words[1], words[2:]).args == []
            continue
        monkeypatch.setattr(sys, "argv", words)
        with pytest.raises(SystemExit) as stopped:
            cli.main()
        assert stopped.value.code == 0, words


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_a_file_and_a_heading(page):
    broken = []
    for file, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")
    ):
        target = page.parent / file if file else page
        text = target.read_text(encoding="utf-8") if anchor and target.exists() else ""
        headings = {
            re.sub(r"[^\w -]", "", h).lower().replace(" ", "-")
            for h in re.findall(r"^#+ (.*)", text, re.MULTILINE)
        }
        if not target.exists() or (anchor and anchor not in headings):
            broken.append(f"{file}#{anchor}")
    assert broken == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
