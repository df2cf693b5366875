"""The source stays easy to find one's way round."""

import ast
from collections import Counter
from pathlib import Path

import roadpart

MODULES = [path for path in Path(roadpart.__file__).parent.rglob("*.py") if path.stem != "__init__"]


def repeated(names):
    return {name for name, count in Counter(names).items() if count > 1}


def test_modules_share_a_name_only_where_they_do_the_same_job_for_their_package():
    assert repeated(path.stem for path in MODULES) == {"model", "read"}


def test_no_two_classes_share_a_name():
    trees = [ast.parse(path.read_text(encoding="utf-8")) for path in MODULES]
    classes = [node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef)]
    assert repeated(name.lstrip("_") for name in classes) == set()


def test_no_folder_holds_more_than_a_dozen_modules():
    assert [str(folder) for folder, n in Counter(p.parent for p in MODULES).items() if n > 12] == []
