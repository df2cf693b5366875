"""Read each row of a street file: its name, class, one-way rule, limit, level and access."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.language import listed
from roadpart._support.messages.street_notes import StreetNote
from roadpart._support.thresholds.streets import (
    GROUND_LEVEL_SHARE,
    HIGHEST_SIGN_MPH,
    METRES_RATIOS,
    MOST_LEVELS,
    OSM_CLASS_SHARE,
    ROUNDED_LENGTH_RATIO,
    STATED_LENGTH_RATIO,
    THOUSANDS_MARK_RATIO,
)
from roadpart.streets.attributes import overture
from roadpart.streets.attributes.column_names import (
    Roles,
    are_like_signs,
    column_of_signs,
    find_roles,
)
from roadpart.streets.attributes.networks import ACCESS_TAGS, KNOWN_CLASSES, why_left_out
from roadpart.streets.attributes.products import Product, products, recognise
from roadpart.streets.columns import as_numbers, as_text, compact, each, find
from roadpart.streets.formats.layer import Layer
from roadpart.streets.osm import tags
from roadpart.streets.street_options import StreetOptions
from roadpart.streets.whereabouts import signs_are_in_mph

_METRES_IN = {"km": 1000.0, "miles": 1609.344, "feet": 0.3048}
_MEASURES = ("maxspeed", "lanes", "length_m", "length", "oneway", "level", *_METRES_IN)
_NO = {"", "no", "f", "false", "0", "n", "non", "building_passage"}


@dataclass(eq=False)
class Attributes:
    """A layer's table, with the role of each column and what was said on reading them."""

    layer: Layer
    options: StreetOptions
    table: pd.DataFrame
    product: Product
    roles: Roles
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, layer: Layer, options: StreetOptions) -> "Attributes":
        """Recognise a layer's product and its columns."""
        table = pd.DataFrame(layer.frame.drop(columns="geometry")).reset_index(drop=True)
        product = recognise(table)
        if product is products()["overture"]:
            table = overture.flattened(table)
        roles = find_roles(table, product, options, layer.source)
        found = cls(layer, options, table, product, roles, [*layer.notes], [*layer.warnings])
        if product.title:
            found.notes.append(StreetNote.PRODUCT(product=product.title))
        lacks_limits = "maxspeed" not in roles and not found.is_switched_off("maxspeed")
        if lacks_limits and (column := column_of_signs(table)):
            roles["maxspeed"] = column
            found.notes.append(StreetNote.LIMITS_BY_VALUES(column=column))
        return found

    @property
    def is_noded(self) -> bool:
        """Whether the source is known to join its lines wherever streets meet."""
        return self.product.noded or "osm" in self.roles

    @property
    def measures(self) -> list[str]:
        """The columns that describe a line, and so cannot be its id."""
        return [self.roles[role] for role in _MEASURES if role in self.roles]

    def is_chosen(self, role: str) -> bool:
        """Tell whether the user named a column for this role, or switched it off."""
        return role in self.options.chosen_street_columns

    def is_switched_off(self, role: str) -> bool:
        """Tell whether the user said that no column has this role, in any unit."""
        chosen = self.options.chosen_street_columns
        return role not in self.roles and any(own.startswith(role) for own in chosen)

    def text(self, role: str) -> pd.Series:
        """Return the column that has a role, or blanks."""
        if role in self.roles:
            return as_text(self.table[self.roles[role]])
        return pd.Series("", self.table.index, "str")


def describe(file: Attributes) -> pd.DataFrame:
    """Return a row for each of the file's, for `make_pieces`, with why it is `left_out` or ""."""
    classes = _classes(file)
    found = {
        "name": _names(file),
        "highway": classes,
        "maxspeed_kmh": _speed_limits(file),
        "lanes": each(file.text("lanes"), tags.number),
        "left_out": _reasons_to_leave_out(file, classes),
    }
    if (senses := _senses(file, classes)) is not None:
        found["sense"] = senses
    return pd.DataFrame(found)


def _classes(file: Attributes) -> pd.Series:
    """Return the class of each row, in OpenStreetMap's words wherever the product has others."""
    text, table = file.text("class"), file.table
    if file.is_chosen("class"):
        table = table[[file.roles["class"]] if "class" in file.roles else []]
    own = file.product.tag(table, "highway")
    return text if own is None else own.where(own != "", text)


def _names(file: Attributes) -> pd.Series:
    """Return each row's name, from the best column that is not blank there."""
    if file.is_chosen("name"):
        return file.text("name")
    names = pd.Series("", file.table.index, "str")
    columns = [find(file.table, pattern) for pattern in file.product.names]
    columns += [file.roles.get("name"), "ref" if "highway" in file.table else None]
    for column in (one for one in columns if one in file.table):
        text = as_text(file.table[column])
        names = names.where(names != "", text.where(~text.isin(file.product.blanks), ""))
    return names


def _tag_columns(file: Attributes, keys: tuple[str, ...]) -> dict[str, pd.Series]:
    """Return those of these tags that the product gives, or a column of that very name."""
    found = {key: as_text(file.table[key]) for key in keys if key in file.table}
    translated = {key: file.product.tag(file.table, key) for key in keys}
    return found | {key: values for key, values in translated.items() if values is not None}


def _each_row(columns: Mapping[str, pd.Series], read: Callable[[dict[str, str]], Any]) -> Any:
    """Apply `read` to each row's tags, once for each distinct set of them."""
    codes, distinct = pd.MultiIndex.from_arrays(list(columns.values())).factorize()
    return np.array([read(dict(zip(columns, row, strict=True))) for row in distinct])[codes]


def _reasons_to_leave_out(file: Attributes, classes: pd.Series) -> Any:
    """Return the class or the tag that keeps each row out of the network, or ""."""
    lower = classes.str.lower()
    # Only in OpenStreetMap's own column is an unknown class a sign of something that is no street.
    known_share = classes.isin(KNOWN_CLASSES).mean()
    is_osm = file.roles.get("class") == "highway" and known_share > OSM_CLASS_SHARE
    reasons = _each_row(
        {"highway": lower, **_tag_columns(file, ACCESS_TAGS)},
        lambda row: why_left_out(
            row, file.options.kept_network, any_class=not (is_osm and row["highway"])
        ),
    )
    return np.asarray(reasons, object)


def _senses(file: Attributes, classes: pd.Series) -> Any:
    """Return 1 for one-way as drawn, -1 against and 0 for two-way; None if the file is silent."""
    stated = _one_way_words(file)
    columns = _tag_columns(file, ("junction", "oneway:bicycle"))
    # A motorway is one-way as drawn only in a file that keeps OpenStreetMap's own ways.
    are_ways = file.roles.get("class") == "highway" and "from" not in file.roles
    if are_ways and (stated is not None or "osm" in file.roles):
        columns["highway"] = classes
    if file.is_switched_off("oneway"):
        return np.zeros(len(classes), int)
    if stated is not None:
        columns["oneway"] = stated
    if not columns:
        return None
    return _each_row(columns, lambda row: tags.way_sense(row, file.options.kept_network))


def _one_way_words(file: Attributes) -> pd.Series | None:
    """Return each row's one-way value, and warn of unknown ones. None if no column gives any."""
    if "oneway" not in file.roles:
        if file.is_chosen("oneway"):
            return None
        own = file.product.tag(file.table, "oneway")
        if own is None and file.product.two_way:
            return pd.Series("no", file.table.index, "str")
        return _signed_directions(file) if own is None else own
    column, text = file.roles["oneway"], file.text("oneway").str.lower()
    if (own := file.product.tag(file.table[[column]], "oneway")) is not None:
        text = own.where(own != "", text)
    if (text == "b").any():  # both, from the start, towards it
        text = text.replace({"f": "1", "t": "-1"})
    unknown = text[~each(text, tags.is_known_sense).astype(bool)]
    if len(unknown):
        file.warnings.append(
            StreetNote.UNKNOWN_ONE_WAY(
                n=len(unknown),
                column=column,
                values=listed(file.text("oneway")[unknown.index].unique().tolist(), 8),
            )
        )
    return text


def _signed_directions(file: Attributes) -> pd.Series | None:
    """Return a column `direction` if it holds only 0, 1 and -1, as in transport models."""
    column = find(file.table, "direction|dir")
    values = set(as_text(file.table[column])) if column else set()
    if "0" not in values or not values <= {"0", "1", "-1", ""}:
        return None
    file.roles["oneway"] = str(column)
    file.notes.append(StreetNote.SIGNED_DIRECTIONS(column=column))
    return as_text(file.table[column])


def _speed_limits(file: Attributes) -> Vector:
    """Return each row's limit in km/h, or NaN."""
    text = file.text("maxspeed")
    if "maxspeed" not in file.roles:
        return np.full(len(text), np.nan)
    column = file.roles["maxspeed"]
    is_bare = text.str.fullmatch(r"[\d.,]+([eE][-+]?\d+)?")
    if compact(column).startswith("freespeed"):
        file.notes.append(StreetNote.FREE_FLOW_SPEED(column=column))
    is_in_mph = _is_in_mph(file, column, as_numbers(text[is_bare]))
    file.roles["maxspeed_mph" if is_in_mph else "maxspeed_kmh"] = column
    if is_in_mph:
        text = text.where(~is_bare, text + " mph")
    return np.asarray(each(text, tags.speed_kmh), float)


def _is_in_mph(file: Attributes, column: str, numbers: Vector) -> bool:
    """Tell the unit of bare limits: by the user's choice, the column's name, or the country."""
    name = compact(column)
    if file.is_chosen("maxspeed_kmh") or file.is_chosen("maxspeed_mph"):
        return file.is_chosen("maxspeed_mph")
    if name.endswith(("mph", "kmh", "kph")):
        return name.endswith("mph")
    # OpenStreetMap's own numbers are km/h everywhere.
    if name == "maxspeed" and (file.is_noded or "highway" in file.table):
        return False
    like_signs = are_like_signs(numbers, HIGHEST_SIGN_MPH)
    if not (like_signs and signs_are_in_mph(file.layer.frame.geometry.to_numpy())):
        return False
    file.notes.append(StreetNote.LIMITS_IN_MPH(column=column))
    return True


def levels(file: Attributes) -> Matrix:
    """Return the level of each row's start and end: 0 on the ground, NaN where it varies."""
    start, end = (_level_numbers(file, role) for role in ("from_level", "to_level"))
    if start is not None and end is not None:
        return np.column_stack([start, end])
    level = _level_numbers(file, "level")
    level = np.zeros(len(file.table)) if level is None else level
    for role, implied in (("bridge", 1), ("tunnel", -1)):
        is_one = ~file.text(role).str.lower().isin(_NO).to_numpy()
        level = np.where(is_one & (level == 0), implied, level)
    return np.column_stack([level, level])


def _level_numbers(file: Attributes, role: str) -> Vector | None:
    """Return the levels in the column that has a role, or None if it holds something else."""
    if role not in file.roles:
        return None
    text = file.text(role)
    numbers = pd.to_numeric(text, errors="coerce")
    if file.is_chosen(role):  # Any words will do, such as "bridge" and "ground".
        numbers = numbers.fillna(pd.Series(pd.factorize(text.where(text != ""))[0] + 1))
    elif not (file.product.title or file.is_noded):
        # A column of this name may as well hold a drawing's layer, a rank or a height.
        filled = numbers.mask(text == "", 0)
        ground = 0 if role == "level" else filled.fillna(0).mode()[0]
        are_small = ((filled - ground).abs() <= MOST_LEVELS).all()
        if not are_small or (filled == ground).mean() < GROUND_LEVEL_SHARE:
            return None
    return np.where(text == overture.VARIES, np.nan, numbers.fillna(0))


def given_lengths(file: Attributes, drawn: Vector, *, are_straight: bool) -> Vector:
    """Return each row's own length where the file gives its unit, or its lines are schematic."""
    table, roles, decimal = file.table, file.roles, file.layer.decimal
    if "length_m" in roles:
        given = as_numbers(table[roles["length_m"]], decimal)
        # Failing that, the drawn line tells whether "1,011" has a thousands mark.
        marked = file.text("length_m").str.rstrip(" m").str.fullmatch(r"\d{1,3}[.,]\d{3}")
        return np.where(marked & (given < THOUSANDS_MARK_RATIO * drawn), 1000 * given, given)
    for unit in (unit for unit in _METRES_IN if unit in roles):
        given = _METRES_IN[unit] * as_numbers(table[roles[unit]], decimal)
        if pd.Series(given / drawn).median() > STATED_LENGTH_RATIO:
            file.notes.append(StreetNote.LENGTH_COLUMN(column=roles[unit]))
            return np.where(given > ROUNDED_LENGTH_RATIO * drawn, given, np.nan)
    if "length" in roles and are_straight:
        given = as_numbers(table[roles["length"]], decimal)
        lowest, highest = METRES_RATIOS
        if lowest < pd.Series(given / drawn).median() < highest:
            file.notes.append(StreetNote.LENGTHS_IN_METRES(column=roles["length"]))
            return given
    return np.full(len(table), np.nan)
