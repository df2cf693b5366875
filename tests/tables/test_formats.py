import gzip
import json
import zipfile

import pandas as pd
import pytest

from roadpart import limits
from roadpart.errors import InputError, LimitError
from tests.traffic.files import assert_reads_as, load, readings, write

TABLE = readings()
TEXT = TABLE.to_csv(index=False, lineterminator="\n")
RECORDS = json.loads(TABLE.to_json(orient="records", date_format="iso"))
FRENCH = TABLE.set_axis([" Identifiant", "Horodatage ", "NB VÉHICULES", "Vitesse moyenne"], axis=1)
SAVED = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "old Mac line ends": TEXT.replace("\n", "\r"),
    "French Excel": FRENCH.to_csv(
        index=False, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M"
    ).encode("cp1252"),
    "titles and empty rows": "Counts, March\n\nsep=,\n" + TEXT.replace("\n007", "\n,,,\n\n007"),
    "stray spaces": TEXT.replace(",", " , "),
    "a last delimiter": TEXT.replace(".5\n", ".5,\n"),
    "thousands": TABLE.assign(count=TABLE["count"].map("{:,}".format)).to_csv(index=False),
    "gzip": gzip.compress(TEXT.encode()),
    "Parquet": TABLE.astype({"id": "category"}).to_parquet(),
    "JSON in a reply": json.dumps({"status": "ok", "links": [{}], "results": RECORDS}),
    "JSON lines": "\n".join(map(json.dumps, RECORDS)),
    "Opendatasoft": json.dumps([{"recordid": i, "fields": r} for i, r in enumerate(RECORDS)]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it_gives_the_same_town(tmp_path, form):
    town = load(write(tmp_path, SAVED[form], "export [1].dat"))
    assert_reads_as(town, TABLE)
    assert town.traffic.report.rows_used == town.traffic.report.rows_read == len(TABLE)


def test_a_workbook_is_read_from_every_sheet_of_traffic_or_from_the_chosen_one(tmp_path):
    path = tmp_path / "counts.xlsx"
    split = TABLE.assign(date=TABLE["time"].dt.date, time=TABLE["time"].dt.time)
    with pd.ExcelWriter(path) as book:
        pd.DataFrame({"About": ["Counts of March"]}).to_excel(book, sheet_name="Notes")
        TABLE[:96].to_excel(book, sheet_name="One", index=False, startrow=3, startcol=1)
        split[96:].to_excel(book, sheet_name="Rest", index=False)
    town = load(path)
    assert_reads_as(town, TABLE)
    assert "counts.xlsx [Notes]" in town.traffic.report.warnings[0]
    assert_reads_as(load(path, sheet="one"), TABLE[:96])
    with pytest.raises(InputError, match=r"no sheet “Two”.*Notes, One, Rest"):
        load(path, sheet="Two")


def test_a_zip_of_files_named_after_their_sensors(tmp_path):
    with zipfile.ZipFile(tmp_path / "week.zip", "w") as archive:
        archive.writestr("README.txt", "Counted by the council.\n")
        for name, rows in TABLE.groupby("id"):
            archive.writestr(f"march/{name}.csv", rows.drop(columns="id").to_csv(index=False))
    town = load(tmp_path / "week.zip")
    assert_reads_as(town, TABLE)
    assert "README.txt" in town.traffic.report.warnings[0]


def test_rows_that_two_files_share_count_once(tmp_path):
    files = [
        write(tmp_path, TABLE[:200], "a.csv"),
        write(tmp_path, TABLE.iloc[150:, ::-1], "b.csv"),
    ]
    town = load(files)
    assert_reads_as(town, TABLE)
    assert town.traffic.report.rows_skipped == {"exact duplicate": 50}


def test_each_skipped_row_has_its_reason_and_its_true_line(tmp_path):
    lines = [
        "Counts",
        "id,time,count,note",
        '007,2024-03-11 08:00,5,"two\nlines"',
        "",
        "007,2024-03-11 09:00,6",
        "007,2024-03-11 09:00,6",
        "007,soon,7,",
        "007,,7,",
        ",2024-03-11 10:00,7,",
        "007,2024-03-11 10:00,lots,",
        "007,2024-03-11 11:00,-1,",
        "007,2024-03-11 12:00,1,2,3",
        "elsewhere,2024-03-11 08:00,4,",
    ]
    report = load(write(tmp_path, "\n".join(lines))).traffic.report
    assert {example.reason: example.line for example in report.examples} == {
        "exact duplicate": 7,
        "unreadable time": 8,
        "no time": 9,
        "no id": 10,
        "unreadable number": 11,
        "no count and no speed": 12,
        "more cells than headers": 13,
        "found no street": 14,
    }
    assert (report.rows_read, report.rows_used) == (10, 2)


def test_lines_are_still_true_far_into_a_long_file(tmp_path):
    long = readings(periods=12_000, every="15min")
    path = write(tmp_path, long.to_csv(index=False) + "\n007,2024-")
    town = load(path)
    assert_reads_as(town, long, step=15, per_hour=4)
    assert town.traffic.report.examples[0].line == len(long) + 3


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (TEXT.replace("007,2024-03-11 00", '"007,2024-03-11 00'), "quotation mark on line 26"),
        (TEXT.splitlines()[0], "no rows of traffic"),
        ("name,colour\nrose,red\n", "a count or a speed.*name, colour"),
        (b"\x89PNG\r\n\x1a\n\x01\x02", "not read as traffic"),
        (SAVED["Parquet"][:-30], "cut off or damaged"),
        (SAVED["JSON lines"][:-9], "cut off or damaged"),
    ],
    ids=range(6),
)
def test_a_broken_file_is_named_with_its_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"counts.csv: .*{message}"):
        load(write(tmp_path, content))


@pytest.mark.parametrize(
    ("limit", "content", "message"),
    [
        ("WHOLE_FILE_BYTES", SAVED["JSON lines"], "MB for JSON"),
        ("SENSORS", TEXT, "2 sensors"),
        (
            "GPS_FIXES",
            "trip,t,lon,lat\n" + "".join(f"1,170000000{i},2.{i},48\n" for i in range(5)),
            "2 GPS",
        ),
    ],
    ids=range(3),
)
def test_a_limit_is_named(tmp_path, monkeypatch, limit, content, message):
    monkeypatch.setattr(limits, limit, 2)
    with pytest.raises(LimitError, match=message):
        load(write(tmp_path, content))
