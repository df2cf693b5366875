"""The real data sets, which lie beside the project."""

from pathlib import Path

import pandas as pd

import roadpart
from roadpart.town import Town

FOLDER = Path(__file__).resolve().parents[2] / "shared" / "data"


def berlin_rows(data: Path) -> pd.DataFrame:
    """Return Berlin's motor traffic of 2018 as `id`, `time`, `count` and `speed`."""
    names = {"mq_name": "id", "time": "time", "q_kfz_mq_hr": "count", "v_kfz_mq_hr": "speed"}
    rows = pd.read_parquet(data / "berlin" / "traffic-2018.parquet", columns=list(names))
    return rows.rename(columns=names).astype({"id": str, "count": int, "speed": int})


def berlin(data: Path, scratch: Path, rows: pd.DataFrame | None = None) -> Town:
    """Return Berlin with its own readings, or with other rows for the same sensors."""
    folder = data / "berlin"
    table = folder / "traffic-2018.parquet"
    if rows is not None:
        rows.to_parquet(table := scratch / "rows.parquet", index=False)
    streets, sensors = folder / "main-roads.geojson", folder / "sensors.csv"
    return roadpart.load_town(streets, table, locations=sensors, name="Berlin")


def aarhus(data: Path) -> Town:
    """Return Aarhus in August 2014."""
    folder = data / "aarhus"
    return roadpart.load_town(folder / "streets.geojson", folder / "traffic.parquet", name="Aarhus")


def chateaubourg(data: Path) -> Town:
    """Return Châteaubourg's cameras."""
    files = (
        data / "chateaubourg" / name for name in ("segments.geojson", "traffic_18_sensors.csv.gz")
    )
    return roadpart.load_town(*files, name="Châteaubourg")
