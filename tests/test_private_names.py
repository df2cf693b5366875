"""The names of Streamlit and OSMnx that we use, and that they do not promise to keep.

pyproject.toml has an upper bound for both. Raise it once these tests, and the browser's, pass.
"""

import ast
import inspect
import re
import tomllib
from importlib import import_module
from pathlib import Path

import osmnx
import pytest

from roadpart.streets.osm.overpass import _Turn

ROOT = Path(__file__).resolve().parent.parent
PRIVATE = {
    "osmnx._errors": "InsufficientResponseError",
    "streamlit.delta_generator": "DeltaGenerator",
    "streamlit.navigation.page": "Page",
    "streamlit.runtime.pages_manager": "PagesManager.uses_pages_directory",
    "streamlit.runtime.scriptrunner": "get_script_run_ctx",
    "streamlit.runtime.uploaded_file_manager": "UploadedFile",
}


def test_the_list_is_that_of_the_source():
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in ROOT.glob("roadpart/**/*.py"))
    imported = {
        node.module
        for tree in trees
        for node in ast.walk(tree)
        if isinstance(node, ast.ImportFrom) and re.match(r"(streamlit|osmnx)\.", node.module)
    }
    assert imported == PRIVATE.keys()


@pytest.mark.parametrize(
    ("module", "name"),
    [
        *PRIVATE.items(),
        ("streamlit", "runtime.exists"),
        ("streamlit.runtime.scriptrunner", "ScriptRunContext.is_history_navigation"),
        ("streamlit.runtime.secrets", "Secrets.load_if_toml_exists"),
    ],
)
def test_a_name_is_still_there(module, name):
    owner, _, last = name.rpartition(".")
    found = import_module(module)
    assert hasattr(getattr(found, owner) if owner else found, last)


def test_osmnx_has_each_setting_that_we_change_and_raises_where_we_look():
    source = inspect.getsource(_Turn._settings).partition("return {")[2]
    assert (
        set(re.findall(r'^ {12}"(\w+)":', source, re.MULTILINE)) - set(vars(osmnx.settings))
        == set()
    )
    assert "raise ValueError" in inspect.getsource(osmnx.truncate.truncate_graph_polygon)


@pytest.mark.parametrize("package", ["streamlit", "osmnx"])
def test_there_is_an_upper_bound(package):
    wanted = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert any(re.fullmatch(rf"{package}>=.*,<.*", line) for line in wanted["dependencies"])
