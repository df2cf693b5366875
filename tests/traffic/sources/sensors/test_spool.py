import pandas as pd

from roadpart.traffic.schema import rows
from roadpart.traffic.sources.sensors import spool
from tests.traffic.files import assert_reads_as, load, readings, write


def test_the_result_is_the_same_when_rows_pass_through_many_small_files(tmp_path, monkeypatch):
    monkeypatch.setattr(rows, "_CELLS_AT_ONCE", 1)
    monkeypatch.setattr(spool, "_FILE_BYTES", 3000)
    monkeypatch.setattr(spool, "_ROWS_AT_ONCE", 100)
    table = readings().sample(frac=1, random_state=0)
    # Columns are constant in the first file, so they are stored only from the second on.
    table.iloc[:60, 2:] = 5
    parts = [table[start : start + 60] for start in range(0, len(table), 60)]
    files = [
        write(tmp_path, part, f"{i}.csv") for i, part in enumerate([*parts, pd.concat(parts[:2])])
    ]
    town = load(files, interval=60)
    assert_reads_as(town, table)
    assert town.traffic.report.rows_skipped == {"exact duplicate": 120}
