"""Plant faults and real changes in Berlin's readings, and count the days that are left out.

python -m benchmarks.planted_faults
"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks import real_data
from roadpart.views.exports.dataframes import daily_table

FAULTS = ("dead", "stuck", "absurd")
CHANGES = ("closed", "calmed")
HOLIDAYS = ("01-01", "03-30", "04-02", "05-01", "05-10", "05-21", "10-03", "12-25", "12-26")


def trial(data: Path, scratch: Path, seed: int, months: int = 12) -> dict[str, float]:
    """Return the share of the days of each kind that are left out.

    Each sensor gets one kind. A fault lasts one to five days, and a change two to six weeks.
    """
    rows, random = real_data.berlin_rows(data), np.random.default_rng(seed)
    rows = rows[rows["time"].dt.month <= months].reset_index(drop=True)
    day, counts, kinds = rows["time"].dt.floor("D"), rows["count"].to_numpy(copy=True), {}
    for number, (id_, own) in enumerate(rows.groupby("id").indices.items()):
        days, kind = day[own].unique(), (*FAULTS, *CHANGES)[number % 5]
        length = random.integers(1, 6) if kind in FAULTS else random.integers(14, 43)
        if len(days) < 60:
            continue
        chosen = days[random.integers(len(days) - length) :][:length]
        at = own[day[own].isin(chosen)]
        counts[at] = {
            "dead": 0,
            "stuck": max(random.choice(counts[own]), 1),
            "absurd": counts[at] * random.integers(4, 21),
            "closed": random.poisson(counts[at] * 0.02),
            "calmed": random.binomial(counts[at], 0.55),
        }[kind]
        kinds |= {(id_, f"{one:%F}"): kind for one in chosen}
    town = real_data.berlin(data, scratch, rows.assign(count=counts))
    days = daily_table(town.streets, town.traffic).drop_duplicates(["source_id", "date"])
    usual = np.where(days["date"].str[5:].isin(HOLIDAYS), "holiday", "other")
    keys = zip(days["source_id"], days["date"], strict=True)
    kind = [kinds.get(key, otherwise) for key, otherwise in zip(keys, usual, strict=True)]
    return (days["left_out"] != "").groupby(np.array(kind)).mean().to_dict()


def main() -> None:
    """Print the shares, over three plantings."""
    with tempfile.TemporaryDirectory() as folder:
        trials = pd.DataFrame([trial(real_data.FOLDER, Path(folder), seed) for seed in (1, 2, 3)])
    print(trials.mean().map("{:.2%}".format).to_string())


if __name__ == "__main__":
    main()
