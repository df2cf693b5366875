"""Say which of name, class, speed limit and one-way rule a street file did not give."""

import re
from functools import reduce

import pandas as pd

from roadpart._support.language import listed
from roadpart._support.messages.street_notes import StreetNote
from roadpart.streets.attributes.describe import Attributes
from roadpart.streets.columns import compact
from roadpart.streets.own_ids import ROW_NUMBERS


def note_missing_columns(file: Attributes, described: pd.DataFrame, *, are_twinned: bool) -> None:
    """Note each fact that no column gave, with what is assumed in its place.

    A role that the user switched off is not missing. With `are_twinned`, most lines have a twin
    that runs the other way.
    """
    if are_twinned:
        one_way = StreetNote.NO_ONE_WAY_BUT_TWINS
    elif "sense" in described and described["sense"].any():
        one_way = StreetNote.NO_ONE_WAY_BUT_CLASSES
    else:
        one_way = StreetNote.NO_ONE_WAY
    has_one_way = "oneway" in file.roles or file.product.tag(file.table, "oneway") is not None
    facts = (
        ("name", (described["name"] != "").any(), StreetNote.NO_NAME),
        ("class", (described["highway"] != "").any(), StreetNote.NO_CLASS),
        ("maxspeed", described["maxspeed_kmh"].notna().any(), StreetNote.NO_LIMIT),
        ("oneway", has_one_way, one_way),
    )
    missing = [
        assumption()
        for role, is_given, assumption in facts
        if not is_given and not file.is_switched_off(role)
    ]
    if not missing:
        return
    named = reduce(lambda first, second: StreetNote.BOTH(first=first, second=second), missing)
    unused = [
        name
        for name in file.table.columns
        if name not in file.roles.values() and not re.fullmatch(f"id|{ROW_NUMBERS}", compact(name))
    ]
    if unused and not file.product.title:
        note = StreetNote.COLUMNS_NOT_FOUND_AMONG(missing=named, columns=listed(unused, 12))
    else:
        note = StreetNote.COLUMNS_NOT_FOUND(missing=named)
    file.notes.append(note)
