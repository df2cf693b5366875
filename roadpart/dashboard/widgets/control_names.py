"""The label of the control for each option. Messages on a page name an option by it too."""

from collections.abc import Mapping

from roadpart._support.language import as_flag, say, tr
from roadpart.traffic.schema.roles import ROLES
from roadpart.views.text.readings import MODE_LABELS

READING_LABELS = {
    "timezone": tr("The town's time zone"),
    "file_timezone": tr("Time zone of the file"),
    "date_order": tr("Order of dates"),
    "speed_unit": tr("Unit of speed"),
    "interval": tr("Minutes a count covers"),
    "decimal": tr("Decimal mark"),
    "encoding": tr("Text encoding"),
    "sheet": tr("Sheet"),
    "monday": tr("Monday's number"),
    "crs": tr("Coordinate system (EPSG code)"),
    "shape": tr("The table has"),
    "time_marks": tr("A time marks"),
    "combine": tr("Sensors on one street are"),
    "repeats": tr("Rows with one sensor and time are"),
    "mode": tr("What is counted"),
    "header_row": tr("Row of the header"),
    "no_data": tr("Codes for no data"),
}
VALUE_LABELS = {
    "dmy": tr("Day, month, year"),
    "mdy": tr("Month, day, year"),
    "ymd": tr("Year, month, day"),
    ".": tr("Point (1.5)"),
    ",": tr("Comma (1,5)"),
    "readings": tr("One row a reading"),
    "vehicles": tr("One row a vehicle"),
    "sensors": tr("One column a sensor"),
    "start": tr("The start of a count"),
    "end": tr("The end of a count"),
    "average": tr("The same traffic"),
    "add": tr("Lanes to add up"),
    "drive": tr("Streets for cars"),
    "bike": tr("For cycling"),
    "walk": tr("For walking"),
    "all": tr("Every street and path"),
    "opposite": tr("Two directions"),
    "busiest": tr("Unlike: keep the far busier"),
    "none": tr("None"),
}
STREET_COLUMN_LABELS = {
    "id": tr("The street's id"),
    "name": tr("The street's name"),
    "class": tr("Class of road"),
    "oneway": tr("One-way rule"),
    "maxspeed_kmh": tr("Speed limit in km/h"),
    "maxspeed_mph": tr("Speed limit in mph"),
    "lanes": tr("Number of lanes"),
    "length_m": tr("Length in metres"),
    "level": tr("Level (bridges, tunnels)"),
    "from": tr("First junction"),
    "to": tr("Last junction"),
}
_LABELS = {
    **READING_LABELS,
    "method": tr("Method"),
    "features": tr("Compare streets by"),
    "weights": tr("Weights"),
    "solver": tr("Solver"),
    "source": tr("The network is seen as (source)"),
    "barycenter": tr("A cluster's centre"),
    "start": tr("Starts"),
    "k": tr("Clusters (k)"),
    "connected": tr("Keep each cluster in one piece"),
    "min_size": tr("Fewest segments in a cluster"),
    "balance": tr("Make their sizes alike"),
    "tolerance": tr("How far a size may be from the mean (tolerance)"),
    "estimate": tr("Estimate the streets with no data"),
    "exact": tr("Exact, however long it takes"),
    "beta": tr("Speeds only (0) to curves only (1): beta"),
    "shrink": tr("Discount the noise of quiet streets (shrinkage)"),
    "separate": tr("Separate centres for curves and speeds"),
    "embed": tr("Compare whole rows of distances (embedding)"),
    "restarts": tr("Number of starts"),
    "steady": tr("Steady along alpha"),
    "seed": tr("Seed"),
    "alpha": tr("Traffic or network (alpha)"),
    "window": tr("Hours by which two peaks may differ (DTW window)"),
    "days": tr("Days"),
    "dates": tr("Dates"),
    "before": tr("Before"),
    "after": tr("After"),
    "scheme": tr("The scheme"),
    "skip_dates": tr("Dates to leave out"),
    "skip_holidays": tr("Leave out public holidays"),
    "put_back": tr("Put them all back"),
    "add": tr("Add to this town's readings"),
    "telraam": tr("From Telraam"),
    "period": tr("Days and hours"),
    "target": tr("Distance between clusters (target)"),
    "hours": tr("Hours, such as 7-9,15-17"),
    "column": tr("Other columns"),
    "network": tr("Keep"),
    "street_column": tr("Other ways to read the streets"),
    "locations": tr("My sensors' positions are in another file"),
    "place": tr("Sensor"),
    "recipe": tr("Use a recipe"),
    "save_recipe": tr("Save the recipe"),
    "area": tr("Area"),
    "close": tr("Close a street"),
    "simulate": tr("Simulate it"),
    "traffic": tr("Load the traffic"),
}


def label_of(name: str) -> str:
    """Return the label of an option's control, in the current language."""
    return say(_LABELS[name])


def value_labels(name: str) -> Mapping[str, str]:
    """Return the labels of the values that an option may take."""
    return MODE_LABELS if name == "mode" else VALUE_LABELS


def as_control(flag: str, value: str) -> str:
    """Name an option for a page. One that has no control keeps its flag."""
    name, role = flag.replace("-", "_"), value.partition("=")[0]
    if name == "column" and role in ROLES:
        return tr("“{label}”", label=ROLES[role].label)
    if name == "street_column" and role in STREET_COLUMN_LABELS:
        return tr("“{label}”", label=STREET_COLUMN_LABELS[role])
    if name not in _LABELS:
        return as_flag(flag, value)
    control = tr("“{label}”", label=_LABELS[name])
    if value in value_labels(name):
        return tr("{name}: {text}", name=control, text=value_labels(name)[value])
    return control
