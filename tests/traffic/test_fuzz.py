"""Any input gives a town or one of our errors. ROADPART_FUZZ sets the number of tries a form."""

import io
import json
import os
import random
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

from roadpart.errors import RoadpartError
from roadpart.tables.dates import LATEST, TimeFormat
from roadpart.tables.numbers import read_numbers
from roadpart.traffic.read_options import DATE_ORDERS
from roadpart.traffic.report import Report
from roadpart.traffic.schema.speed_classes import find_classes
from tests.traffic.files import load, readings, write
from tests.traffic.jobs import job
from tests.traffic.sources.gps.test_fixes import DRIVE
from tests.traffic.sources.test_telraam import row

TRIES = int(os.environ.get("ROADPART_FUZZ", "8"))
TABLE = readings(periods=4)
ODD = [
    "", "-1", "0", "1e308", "9" * 30, "nan", "inf", "null", "[]", "{}", '"', "'; --", "\0", "\n",
    "24:00", "9999-12-31", "01/02/03", "1,234", "é", "\\ud800", "{a.b}", "time", "id", "lon", "N",
    "count", "speed", "weekday", "geometry", "direction", "true", "POINT (1 2)", "[1,2]", "0.5",
    "lane", "total", "bike", "8:00",
]  # fmt: skip


def workbook():
    TABLE.to_excel(saved := io.BytesIO(), index=False)
    return saved.getvalue()


FORMS = {
    "csv": lambda: TABLE.assign(direction="forward").to_csv(index=False),
    "located": lambda: TABLE.assign(
        lon=2.001, lat=48, heading=90, date=TABLE["time"].dt.strftime("%d/%m/%y"), time="8h15"
    ).to_csv(index=False, sep=";", decimal=","),
    "classes": lambda: (
        "wkt,weekday,hour,0-30,30-50,50+\n"
        + "".join(f'"LINESTRING (2 48, 2.002 48)",Mon,{hour},1,2,3\n' for hour in (7, 8, 9))
    ),
    "hours": lambda: "id;date;7-8;8-9;9-10;10-11\n007;14.03.2024;1;20;3;4\n7;14.03.2024;5;;7;8",
    "sensors": lambda: (
        "time,007 EB,007 WB,Église EB\n"
        + "".join(f"2024-03-14 0{h}:00,{h},2,30\n" for h in range(9))
    ),
    "vehicles": lambda: (
        "Site:,007\nVeh. No.,Time,Channel,Class,Speed\n"
        + "".join(
            f"{n},2024-03-14 08:{n * n % 60:02}:{n:02},{1 + n % 2},car,3{n % 7}\n"
            for n in range(1, 20)
        )
    ),
    "headerless": lambda: "".join(
        f"14.03.24 08:{n * n % 60:02}:{n:02};007;04{n % 5};{n % 2}\n" for n in range(20)
    ).replace(";007;", ";Église;"),
    "lanes": lambda: pd.concat(
        [TABLE.assign(lane=lane, mode=mode) for lane in (1, 2, "total") for mode in ("car", "bike")]
    ).to_csv(index=False),
    "json": lambda: TABLE.to_json(orient="records", date_format="iso"),
    "telraam": lambda: json.dumps({"report": [row(7), row(8)]}),
    "tomtom": lambda: job(["07:00-08:00", "08:00-09:00"], [3, 4]),
    "traces": lambda: DRIVE.assign(trip=1, speed_kmh=20).to_csv(index=False),
    "parquet": lambda: TABLE.to_parquet(compression=None),
    "xlsx": workbook,
}


def mutated(content, draw):
    if isinstance(content, str) and draw.random() < 0.85:
        parts = re.split(r"([\w.-]+)", content)
        for _ in range(draw.randint(1, 3)):
            at, odd = draw.randrange(1, len(parts), 2), draw.choice([*ODD, draw.choice(parts)])
            everywhere = parts[at] if draw.random() < 0.4 else None
            parts = [odd if i == at or part == everywhere else part for i, part in enumerate(parts)]
        return "".join(parts)
    data = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(draw.randint(1, 4)):
        data[draw.randrange(len(data))] = draw.randrange(256)
    return bytes(data[: draw.randrange(len(data))] if draw.random() < 0.2 else data)


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("form", FORMS)
def test_a_mangled_file_gives_a_sound_town_or_one_of_our_errors(tmp_path, form):
    content = FORMS[form]()
    assert load(write(tmp_path, content), date_order="dmy").traffic.report.rows_used
    for seed in range(TRIES):
        try:
            traffic = load(write(tmp_path, mutated(content, random.Random(seed)))).traffic
        except RoadpartError:
            continue
        except Exception as error:
            error.add_note(f"seed {seed}")
            raise
        report = Report.from_json(json.loads(json.dumps(traffic.report.to_json())))
        assert report.rows_used == report.rows_read - sum(report.rows_skipped.values()) > 0, seed
        assert len(traffic.directions) > 0, seed
        assert not (np.isinf(traffic.curves) | (traffic.curves < 0)).any(), seed
        totals = traffic.histograms.sum(axis=1)
        assert totals[~np.isnan(totals)] == pytest.approx(1, abs=1e-4), seed


@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_any_cell_is_read_as_a_plausible_value_or_as_none():
    pieces = [*ODD, *"0123456789-/:., Th+<>²٣", "2024", "31", "mar", "pm", "speed", "km/h"]
    for seed in range(30 * TRIES):
        draw = random.Random(seed)
        cells = ["".join(draw.choices(pieces, k=draw.randint(1, 7))) for _ in range(4)]
        column = pa.array(cells)
        wall, _ = TimeFormat.of(column, draw.choice(DATE_ORDERS)).read(column)
        assert not ((wall < 0) | (wall >= LATEST)).any(), cells
        assert not np.isinf(read_numbers(pa.array(cells))[0]).any(), cells
        classes = find_classes(cells)
        assert classes is None or (np.diff(classes.edges) > 0).all(), cells


def test_traces_that_pass_along_no_street_are_refused(tmp_path):
    content = mutated(FORMS["traces"](), random.Random(243))
    with pytest.raises(RoadpartError, match="no traffic on any street"):
        load(write(tmp_path, content))
