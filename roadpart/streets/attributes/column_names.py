"""Which column of a street file has which role: as the user chose, or by its name."""

import re

import pandas as pd

from roadpart._support.arrays import Vector
from roadpart._support.language import listed
from roadpart._support.thresholds.streets import HIGHEST_SIGN_KMH, SIGN_LIKE_SHARE, SIGN_STEP
from roadpart.errors import InputError
from roadpart.streets.attributes.products import Product
from roadpart.streets.columns import as_numbers, compact, find
from roadpart.streets.street_options import StreetOptions

Roles = dict[str, str]

# Each role's patterns, best first, for names in the form that `compact` gives.
_PATTERNS = {
    "name": (
        "name|nom",
        "street|fullname|fullstreetname|nomvoie|nomrue|nomdelavoie",
        "(street|st|road|rd|segment|link|full)(name|label)|name1|namesprimary",
        "road|rue|voie|label|libelle|nombre|nome|naam|(straat|stt)naam|strasse(nname)?|vejnavn",
        ".*(street|lib|libelle)|nom(voie|rue).*",
        "(fe|str|strt|linear|route)name|(street|road|st|rd)(nam|nm)e?(full)?",
    ),
    "class": (
        "highway",
        "fclass|linktype|roadclass|roadtype|class|classe|nature",
        "(func|funct|functional|street|st|rd|road)(class|classification|cls)|funcsys(tem)?",
    ),
    "oneway": ("oneway|isoneway|sensunique", "sens|sensdecirculation|onewaydir(ection)?"),
    "maxspeed": (
        "(maxspeed|speedlimit?|postedspeed(limit)?|vitessemax|vitesselimite|vma)(kmh|kph|mph)?",
    ),
    "lanes": ("lanes|numlanes|nlanes|lanecount|nbvoies|nombredevoies|voies",),
    "length_m": ("(length|distance|longueur|len|dist)(in|en)?(m|meters|metres)",),
    "km": ("(length|distance|longueur|len|dist)(in|en)?(km|kilometers|kilometres)",),
    "miles": ("(length|distance|len|dist)(in)?(mi|miles)|miles",),
    "feet": ("(length|distance|len|dist)(in)?(ft|feet)",),
    "length": ("length|distance|longueur",),
    "osm": ("osmwayid|wayid|osmid",),
    "level": ("layer|zlevel|zlev|gradelevel", "level|niveau"),
    "from_level": ("(f|from|start)(zlev|zlevel|elev|level|levelcode|gradeseparation)",),
    "to_level": ("(t|to|end)(zlev|zlevel|elev|level|levelcode|gradeseparation)",),
    "bridge": ("bridge|isbridge",),
    "tunnel": ("tunnel|istunnel",),
}
_NODE = "(node|junction|jct|vertex|noeud)"
_JUNCTION_PAIRS = (
    ("from", "to"),
    ("u", "v"),
    (f"(from|f|start|begin|source|a){_NODE}(id)?", f"(to|t|end|target|b){_NODE}(id)?"),
    (f"{_NODE}(id)?(from|start|a|1|debut)", f"{_NODE}(id)?(to|end|b|2|fin)"),
    ("(from|start|source|origin)(id)?|de", "(to|end|target|destination)(id)?|a|vers"),
    ("point(1|a)(id|name)", "point(2|b)(id|name)"),
)
# A column with such a name may as well hold measured speeds, so its values have to bear it out.
_SPEED = "limit|.*(speed|spd|vitesse|tempo|geschwindigkeit|snelheid|velocidad|velocita).*"
_MEASURED_SPEED = "avg|average|mean|median|moy|mittel|gemiddeld|85|obs|free|min|truck|hgv"
_LIMITS = ("maxspeed_kmh", "maxspeed_mph")
# Choosing a column for a role, or none, sets aside the other ways to the same fact.
_RIVALS = {
    "length_m": ("km", "miles", "feet", "length"),
    "level": ("from_level", "to_level", "bridge", "tunnel"),
}


def find_roles(table: pd.DataFrame, product: Product, options: StreetOptions, source: str) -> Roles:
    """Return the header that has each role. A chosen column that is not there is refused."""
    roles = {role: name for role, names in _PATTERNS.items() if (name := find(table, *names))}
    for patterns in _JUNCTION_PAIRS:
        start, end = (find(table, pattern) for pattern in patterns)
        if start and end:
            roles |= {"from": start, "to": end}
            break
    own = {role: name for role, names in product.columns.items() if (name := find(table, names))}
    roles |= own | {role: roles[role] for role in ("maxspeed",) if role in roles}
    for role, wanted in options.chosen_street_columns.items():
        target = "maxspeed" if role in _LIMITS else role
        for rival in (target, *_RIVALS.get(role, ())):
            roles.pop(rival, None)
        if wanted:
            roles[target] = _header_named(table, wanted, role, source)
    return roles


def column_of_signs(table: pd.DataFrame) -> str | None:
    """Return a column that is named for a speed and holds only what signs show, if there is one."""
    for column in sorted(table.columns, key=lambda name: (len(name), name)):
        name = compact(column)
        is_speed = re.fullmatch(_SPEED, name) and not re.search(_MEASURED_SPEED, name)
        if is_speed and are_like_signs(as_numbers(table[column]), HIGHEST_SIGN_KMH):
            return str(column)
    return None


def are_like_signs(speeds: Vector, highest: float) -> bool:
    """Tell whether there are speeds above 0, and nearly all are round and at most `highest`."""
    speeds = speeds[speeds > 0]
    is_sign = (speeds % SIGN_STEP == 0) & (speeds <= highest)
    return bool(len(speeds) and is_sign.mean() > SIGN_LIKE_SHARE)


def _header_named(table: pd.DataFrame, wanted: str, role: str, source: str) -> str:
    """Return the header that the user means, whatever its case or punctuation."""
    if wanted in table:
        return wanted
    for header in table.columns:
        if compact(header) == compact(wanted) != "":
            return str(header)
    raise InputError.tr(
        "{file}: it has no column “{name}”. Choose one of these (--street-column {role}=NAME): "
        "{columns}.",
        file=source,
        name=wanted,
        role=role,
        columns=listed(list(table.columns)),
    )
