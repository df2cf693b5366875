"""The sensors that a load has seen. Each direction, lane, turn and class is one."""

from functools import cache

import numpy as np
import pandas as pd

from roadpart import limits
from roadpart._support.arrays import Indices
from roadpart._support.messages.reasons import Reason
from roadpart.errors import LimitError
from roadpart.tables.cells import combined, distinct
from roadpart.traffic.schema.facets import split_name
from roadpart.traffic.schema.model import Schema
from roadpart.traffic.schema.modes import counted_mode, is_kind_of_vehicle, is_not_motor
from roadpart.traffic.schema.roles import NAMING_ROLES, POSITION_ROLES, SENSOR_ROLES
from roadpart.traffic.schema.rows import Batch

_LONGEST_LABEL = 80  # letters


class Registry:
    """Numbers the sensors in the order in which their rows come."""

    def __init__(self) -> None:
        self._numbers: dict[tuple[str | bool, ...], int] = {}

    def number(self, schema: Schema, batch: Batch) -> Indices:
        """Return each row's sensor, and skip the rows that name none."""
        cells = _key_cells(schema, batch)
        codes, first = combined([codes for codes, _ in cells.values()])
        texts = {role: np.array(all_, object)[own[first]] for role, (own, all_) in cells.items()}
        blank = np.full(len(first), "", object)
        named = np.any([texts[role] != "" for role in NAMING_ROLES if role in texts], axis=0)
        batch.drop(~named[codes], Reason.NO_ID)
        keys = zip(*(texts.get(role, blank) for role in SENSOR_ROLES), strict=True)
        known, kind = self._numbers, (schema.two_way, schema.measures.mode)
        numbers = [known.setdefault((*key, *kind), len(known)) for key in keys]
        if len(known) > limits.SENSORS:
            raise LimitError.tr(
                "{file}: it is past the limit of {limit:,} sensors. If its ids number the "
                "rows, choose another id column (--column id=NAME).",
                file=batch.names[0],
                limit=limits.SENSORS,
            )
        return np.array(numbers, np.int32)[codes]

    def sensors(self) -> pd.DataFrame:
        """Return a row a sensor: its cells as text, `two_way`, the mode it `counts`, a `label`."""
        columns = [*SENSOR_ROLES, "two_way", "counts"]
        table = pd.DataFrame(list(self._numbers), columns=columns, dtype=object)
        _split_movements(table)
        table["counts"] = list(map(cache(counted_mode), table["mode"], table["counts"]))
        label = table["id"]
        for roles in (("osm_way_id",), ("start_node", "end_node"), POSITION_ROLES):
            if (nameless := label == "").any():
                cells = table.loc[nameless, list(roles)].to_numpy()
                label = label.copy()
                label[nameless] = [" ".join(filter(None, row))[:_LONGEST_LABEL] for row in cells]
        return table.assign(label=label).astype({"two_way": bool})


def _key_cells(schema: Schema, batch: Batch) -> dict[str, tuple[Indices, list[str]]]:
    """Return the codes and the texts of each role that tells the sensors apart."""
    columns = schema.columns
    cells = {role: distinct(batch[columns[role]]) for role in SENSOR_ROLES if role in columns}
    if schema.more_lanes:
        parts = [cells["lane"], *(distinct(batch[header]) for header in schema.more_lanes)]
        codes, first = combined([codes for codes, _ in parts])
        cells["lane"] = codes, [" ".join(texts[own[row]] for own, texts in parts) for row in first]
    if schema.per_vehicle:  # Lanes and classes are simply counted together.
        for role in ("lane", "speed_class"):
            cells.pop(role, None)
        if "turn" in cells:
            codes, turns = cells["turn"]
            cells["turn"] = codes, [f"{split_name(turn).direction} through" for turn in turns]
        if "mode" in cells:
            codes, kinds = cells["mode"]
            cells["mode"] = codes, [kind if is_not_motor(kind) else "" for kind in kinds]
    return cells


def _split_movements(table: pd.DataFrame) -> None:
    """Read a direction such as "NB left", "NB lane 2" or "Cyclists in" as the two things it is."""
    for label in filter(is_not_motor, table["turn"].unique()):  # People cross, and do not turn.
        table.loc[(table["turn"] == label) & (table["mode"] == ""), "mode"] = label
    for role in ("direction", "turn"):
        for label in table[role].unique():
            facets = split_name(label)
            kind = facets.rest if is_kind_of_vehicle(facets.rest) else ""
            parts = {"turn": facets.turn, "lane": facets.lane, "mode": kind}
            if not facets.direction or not any(parts.values()):
                continue
            rows = (table[role] == label) & ((role == "direction") | (table["direction"] == ""))
            table.loc[rows, "direction"] = facets.direction
            for part, value in parts.items():
                table.loc[rows & ((table[part] == "") | (part == role)), part] = value
