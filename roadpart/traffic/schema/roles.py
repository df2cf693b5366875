"""What a column can stand for, and the English and French names that it usually has."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from roadpart._support.language import tr
from roadpart.tables.cells import words


@dataclass(frozen=True)
class Role:
    """A meaning. `names` are patterns of whole headers, as plain words, the likeliest first."""

    label: str
    names: tuple[str, ...] = ()
    never: str = "$^"


def _with(pattern: str) -> str:
    return rf"(.* )?({pattern})( .*)?"


_PLACE = (
    "sensor|segment|link|edge|street|road|section|site|station|detector|counter|camera|channel|"
    "location|installation|loop|arc|capteur|troncon|compteur|poste|point|boucle|rue"
)
_ID = "id|ids|code|ref|no|n|num|number|numero|identifiant|identifier|iu"
_MEAN = "mean|avg|average|moy|moyenne|moyen"
_STAMP = (
    "time|timestamp|datetime|date|day|hour|hours|hr|hh|ts|t|epoch|unix|when|start|period|"
    "horodatage|horodate|heure|heures|jour|debut|periode|horaire|hd|utc|datum"
)
_FROM, _TO = "start|from|source|debut|origin|origine|1|a", "end|to|target|fin|destination|2|b"
_LON, _LAT = "lon|lng|long|longitude", "lat|latitude"
_NOT_MOTOR = "bikes?|bicycles?|cycles?|cyclists?|pedestrians?|passengers?|velos?|pietons?"
_PER_MINUTES = r"\d+ ?(min|mins|minutes|mn)"

ROLES = {
    "id": Role(
        tr("Sensor or street id"),
        (
            "id|identifiant|source id",
            rf"({_PLACE}) ?({_ID})|({_ID}) ?(d[eu] |de la |d |of )?({_PLACE})|{_PLACE}",
            _with(_ID),
            _with(_PLACE) + "|name|nom|libelle",
        ),
        _with("row|record|index|node|noeud|way|trip|vehicles?|vehicules?|length|lanes?|class"),
    ),
    "osm_way_id": Role(tr("OpenStreetMap way"), ("(osm ?)?way( ?id)?|osm ?id|id osm",)),
    "start_node": Role(
        tr("Start node"), (rf"(osm )?({_FROM}) ?node( id)?|node ({_FROM})|noeud debut|u|from",)
    ),
    "end_node": Role(tr("End node"), (rf"(osm )?({_TO}) ?node( id)?|node ({_TO})|noeud fin|v|to",)),
    "key": Role(tr("Id column of the street file")),
    "trip": Role(
        tr("Trip or vehicle"),
        (
            "(id )?(trip|trace|track|journey|trajectory|trajet|course)( ?id)?",
            "(id )?(vehicle|veh|vehicule|taxi|bus|driver|device|probe)( ?id)?",
        ),
    ),
    "time": Role(
        tr("Time"),
        (
            "time|timestamp|date ?(and |et )?(time|heure)( locale?)?|horodatage",
            _with("local|locale|start|debut"),
            rf"(?!{_with('end|fin|record|updated?|created|export|maj')}$){_with(_STAMP)}",
            _with(_STAMP + "|end|fin"),
        ),
        _with("travel|measured|parcours|zone|duration|week|semaine|per|par|veh|km|node|lat|lon"),
    ),
    "date": Role(tr("Date")),
    "weekday": Role(
        tr("Weekday"), ("week ?day|day ?of ?(the )?week|dow|jour (de (la )?)?semaine|day|jour",)
    ),
    "year": Role(tr("Year"), ("year|yr|annee|an",)),
    "month": Role(tr("Month"), ("month|mois|m",)),
    "day": Role(tr("Day of the month"), ("day|jour|d",)),
    "minute": Role(tr("Minute"), ("minute|min|mm",)),
    "timezone": Role(tr("Time zone"), ("time ?zone|tz|fuseau( horaire)?",)),
    "interval": Role(
        tr("Minutes counted"),
        ("(interval|intervalle)( (min|minutes|s|sec|seconds))?|(duration|duree) (min|minutes)",),
    ),
    "direction": Role(
        tr("Direction"), ("direction|dir|sens", _with("direction|dir|sens")), _with("count|debit")
    ),
    "lane": Role(
        tr("Lane or class of vehicle"),
        (
            rf"lane( ({_ID}))?|(({_ID}) (de )?)?voie",
            "(vehicle |veh )?(class|category)|(vehicle|veh) type",
            "(classe|categorie|type)( de)? vehicules?",
        ),
    ),
    "flow": Role(
        tr("Vehicles per hour"),
        (
            "flow|debit|q|vph",
            _with("(veh|vehicles|vehicules|v|count|cars) (per |par )?(h|hr|hour|heure)|vph"),
            _with("flow|debit|flux"),
        ),
        _with(f"free|speed|vitesse|direction|{_PER_MINUTES}|{_NOT_MOTOR}"),
    ),
    "count": Role(
        tr("Vehicles counted"),
        (
            "count|counts|vehicles|vehicules|volume|comptage|(vehicle|veh|traffic) ?(count|volume)",
            _with(
                "(total|all|tous|nb|nombre|n|num|number)( de| of| motor)? (veh|vehicles|vehicules)"
            )
            + "|total|tv|nombre|nb|n|traffic|trafic|probes|passages",
            _with("count|counts|volume|vol|vehicles|vehicules|comptage|intensity|sample size"),
            _with(f"cars?|voitures?|vl|(flow|debit|veh)( .*)? {_PER_MINUTES}"),
        ),
        _with(f"speed|vitesse|id|type|class|date|site|point|heavy|pl|lourds|{_NOT_MOTOR}"),
    ),
    "heavy": Role(
        tr("Heavy vehicles, to add"),
        (_with("heavy|trucks?|lorry|lorries|hgvs?|pl|poids lourds?|camions?"),),
        _with("speed|vitesse|share|percent|pct|taux|part"),
    ),
    "count_back": Role(
        tr("Vehicles counted the other way"),
        ("(count|volume|vehicles|comptage) (back|backward|reverse|ba|b a|sens 2)",),
    ),
    "speed": Role(
        tr("Mean speed"),
        (
            rf"(({_MEAN}) ?)?(speed|vitesse)( ({_MEAN}))?( ?(kmh|km h|kph|mph|ms|m s|mps))?",
            _with(rf"({_MEAN}) (speed|vitesse)|(speed|vitesse)( .*)? ({_MEAN})|vmoy"),
            _with("speed|speeds|vitesse|vit|spd|velocity|kmh|km h|kph|mph"),
        ),
        _with(
            r"limit|limite|max|maximum|maximale|min|minimum|autorisee|free|freeflow|reference|"
            r"std|stddev|sd|deviation|hist|unit|wind|v?85(th)?|p\d\d|percentile"
        ),
    ),
    "travel_time": Role(
        tr("Travel time"),
        (_with("travel ?time|journey time|measured time|temps( de)? parcours|temps|tt"),),
        _with("free|ratio|deviation"),
    ),
    "length": Role(tr("Length"), (_with("length|longueur|distance"),), _with("vehicle|queue")),
    "end_lon": Role(tr("End longitude"), (rf"(point )?({_TO}) ?({_LON}|x)|({_LON}|x) ?({_TO})",)),
    "end_lat": Role(tr("End latitude"), (rf"(point )?({_TO}) ?({_LAT}|y)|({_LAT}|y) ?({_TO})",)),
    "lon": Role(
        tr("Longitude"),
        (
            _LON,
            rf"(point )?({_FROM}) ?({_LON}|x)|({_LON}|x) ?({_FROM})",
            _with("lon|lng|longitude") + "|x|easting",
        ),
    ),
    "lat": Role(
        tr("Latitude"),
        (
            _LAT,
            rf"(point )?({_FROM}) ?({_LAT}|y)|({_LAT}|y) ?({_FROM})",
            _with(_LAT) + "|y|northing",
        ),
    ),
    "geometry": Role(
        tr("Geometry"),
        (
            _with("geometry|geometrie|geom|wkt|wkb|geojson|shape|geoshape"),
            _with("geo ?point|coordinates|coordonnees|position|location"),
        ),
        _with("length|leng|area|type|id|name"),
    ),
    "heading": Role(tr("Heading"), (_with("heading|bearing|azimuth|azimut|cap"),)),
}

# A role may be named with its unit, as in the template's own header.
SPEED_ROLES = {"speed_kmh": "km/h", "speed_mph": "mph", "speed_ms": "m/s"}


def candidates(role: str, headers: Sequence[str]) -> list[str]:
    """Return the headers that may stand for the role, the likeliest first.

    Examples
    --------
    >>> candidates("speed", ["Speed limit", "medianSpeed", "Vitesse moyenne (km/h)"])
    ['Vitesse moyenne (km/h)', 'medianSpeed']
    """
    ranked = [(rank, header) for header in headers if (rank := rank_of(role, header)) is not None]
    return [header for _, header in sorted(ranked, key=lambda pair: pair[0])]


@lru_cache(maxsize=2**16)
def rank_of(role: str, header: str) -> int | None:
    """Return how well a header fits the role, from 0 for best, or None if it does not."""
    name = words(header[:100])
    if re.fullmatch(ROLES[role].never, name):
        return None
    fits = (rank for rank, pattern in enumerate(ROLES[role].names) if re.fullmatch(pattern, name))
    return next(fits, None)


@lru_cache(maxsize=4096)
def is_header(cell: str) -> bool:
    """Return whether a cell reads like the name of a column that we know."""
    if len(cell) > 60 or cell[:1].isdigit():
        return False
    return any(rank_of(role, cell) is not None for role in ROLES)
