"""One colour for each cluster number.

Each colour is as far as it can be from the earlier ones, from the grey of "no data" and from the
ground, in CAM02-UCS, under normal sight and the three kinds of colour blindness. Past a dozen no
palette is safe, and the numbers on the map have to do the work.
"""

NO_DATA = "#c3c7cc"
RECEDED = "#d3d7dc"  # the same, where a few measured streets must stand out
GROUND = "#f8f8f5"
INK = "#1d2430"
SOFT_INK = "#555e6b"
RULE = "#dde1e6"

# fmt: off
COLOURS = (
    "#3161ce", "#ce490c", "#009e6d", "#e7aa31", "#79183d", "#00b6ff", "#ce6daa", "#311879",
    "#6d5579", "#492400", "#864931", "#86c286", "#8679ff", "#3d6d61", "#0018ce", "#61863d",
    "#9e9e49", "#aaaace", "#003d31", "#314986", "#494900", "#3d2449", "#9e6d86", "#ce929e",
    "#926dc2", "#ce319e", "#6d3161", "#b63155", "#e77918", "#b686ce", "#ff79ff", "#f35579",
    "#61b6aa", "#616d9e", "#c2b661", "#c26d55", "#243d18", "#5549aa", "#7955ff", "#0c866d",
)
# fmt: on
# For maps of a figure. The first two run from light to dark, and the hours go round the day.
RAMPS = {
    "volume": ("#86c5d8", "#4a9cc9", "#2c6db3", "#29408f", "#1a1248"),
    "speed": ("#f0b429", "#e67e22", "#c8372d", "#8a1c5a", "#3d0f4f"),
    "peak": ("#6d5579", "#e7aa31", "#009e6d", "#00b6ff", "#ce490c", "#311879"),
}


# From much less to much more. Blue and orange stay apart under every kind of colour blindness.
DIVERGING = ("#123f8c", "#4c97d8", "#d5cdbb", "#f08a24", "#9c3000")


def colour(number: int) -> str:
    """Return the colour of a cluster, or grey for 0."""
    return COLOURS[number - 1] if number else NO_DATA


def ink(number: int) -> str:
    """Return black or white, whichever has more contrast on a cluster's colour."""
    channels = [value / 255 for value in _channels(colour(number))]
    red, green, blue = (
        c / 12.92 if c <= 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in channels
    )
    return "#000000" if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.179 else "#ffffff"


def tint(number: int, opacity: float) -> str:
    """Return a cluster's colour, see-through."""
    return "rgba({},{},{},{})".format(*_channels(colour(number)), opacity)


def _channels(code: str) -> bytes:
    return bytes.fromhex(code[1:])
