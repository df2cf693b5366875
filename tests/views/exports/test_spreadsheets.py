import codecs
import csv

import pandas as pd
import pytest

from roadpart.views.exports.csv_file import write_csv


def written(tmp_path, **columns):
    write_csv(pd.DataFrame(columns), tmp_path / "table.csv")
    with (tmp_path / "table.csv").open(encoding="utf-8-sig", newline="") as file:
        return list(csv.reader(file))[1:]


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-1+1", "@SUM(A1)", " =1+1", "\t1", "-1\n+1"])
@pytest.mark.parametrize("kind", ["str", "object", "category"])
def test_a_formula_is_marked_as_text(tmp_path, text, kind):
    names = pd.Series([text, None], dtype=kind)
    assert written(tmp_path, name=names, n=[1, 2]) == [[f"'{text}", "1"], ["", "2"]]


@pytest.mark.parametrize("text", ["-123", "-123#0", "-12-3", "+1.5", "007", "-", 'a,"b"\nc', "a=b"])
def test_ids_and_plain_text_are_untouched(tmp_path, text):
    assert written(tmp_path, id=[text], value=[-1.5]) == [[text, "-1.5"]]


@pytest.mark.parametrize(("name", "marked"), [("Rue de l'Église", True), ("High Street", False)])
def test_only_a_file_with_accents_tells_excel_its_encoding(tmp_path, name, marked):
    assert written(tmp_path, name=[name]) == [[name]]
    assert (tmp_path / "table.csv").read_bytes().startswith(codecs.BOM_UTF8) == marked
