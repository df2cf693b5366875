"""What the traffic gives a map: each street's width and figures, and the scales of colour."""

from typing import TypedDict

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from roadpart._support.arrays import Indices, Mask, Vector
from roadpart.analysis.features.curves import measured_segments
from roadpart.analysis.summary.segment_stats import DIRECTION_VOLUMES, segment_stats
from roadpart.streets.osm.tags import are_main_roads
from roadpart.streets.whereabouts import country_of
from roadpart.town import Town, once_a_town
from roadpart.views import palette
from roadpart.views.text.readings import mode_of

SPARSE = 0.35  # With a smaller share of its streets measured, a town draws those boldly.
FEW = 40
PEAK_EDGES = (6, 10, 14, 17, 20)  # hours
_MOST_WITH_SIDES = 20_000
_DRIVES_ON_THE_LEFT = "AU BD CY GB GG HK ID IE IM IN JE JM JP KE LK MT MY NZ PK SG TH TZ UG ZA"
Figures = list[int | None]


class Scale(TypedDict):
    """A value takes the colour at the number of `edges` that it has reached."""

    edges: list[int]
    colours: list[str]


class StreetFigures(TypedDict):
    """What `roadpart.readFigures` takes.

    Each of `columns` has a figure for each of `streets`: "width", in tenths; "volume", "speed" and
    "peak"; the same four ending in 0 and 1 for its directions; and "run", the metres of measured
    street that it is part of. `widths` holds volumes with their widths, for a key.
    """

    streets: list[int]
    columns: dict[str, Figures]
    scales: dict[str, Scale]
    widths: list[tuple[int, int]]
    mode: str
    counted: bool
    sparse: bool
    keepsLeft: bool


@once_a_town
def street_figures(town: Town) -> StreetFigures:
    """Return the figures that depend on the dates and the mode, for the streets that have any."""
    stats, values = segment_stats(town), measures(town)
    volume, widths = values["volume"], line_widths(town)
    columns = values | {"width": 10 * widths}
    streets = np.flatnonzero(stats.rows.max(axis=1) >= 0)
    if np.isnan(volume).all():
        streets = np.union1d(streets, np.flatnonzero(widths > 1))
    if is_sparse(town):
        columns["run"] = run_lengths(town, measured_segments(town))
    for way in (0, 1) if len(streets) <= _MOST_WITH_SIDES else ():
        own = stats.figures[DIRECTION_VOLUMES[way]].to_numpy()
        width = np.nan_to_num(_widths(own, volume), nan=1)
        columns[f"width{way}"] = np.where(stats.rows[:, way] >= 0, 10 * width, np.nan)
        columns[f"volume{way}"] = own
        columns |= {f"{name}{way}": ways[:, way] for name, ways in stats.each_way.items()}
    return {
        "streets": streets.tolist(),
        "columns": {name: whole_numbers(column[streets]) for name, column in columns.items()},
        "scales": scales(town),
        "widths": width_key(town),
        "mode": mode_of(town),
        "counted": bool(np.isfinite(volume).any()),
        "sparse": is_sparse(town),
        "keepsLeft": country_of(town.timezone) in _DRIVES_ON_THE_LEFT.split(),
    }


def measures(town: Town) -> dict[str, Vector]:
    """Return each segment's figure for each colouring but that by cluster."""
    figures = segment_stats(town).figures
    names = {"volume": "daily_volume", "speed": "median_kmh", "peak": "peak_hour"}
    return {name: figures[column].to_numpy() for name, column in names.items()}


def scales(town: Town) -> dict[str, Scale]:
    """Return the scale of each of `measures` that the town has, cut at round quantiles."""
    found = {}
    for name, every in measures(town).items():
        if not len(values := every[np.isfinite(every)]):
            continue
        edges, ramp = list(PEAK_EDGES), palette.RAMPS[name]
        if name != "peak":
            cuts = np.quantile(values, np.linspace(0, 1, len(ramp) + 1)[1:-1])
            rounded = 5 * np.round(cuts / 5) if name == "speed" else map(_two_figures, cuts)
            edges = sorted({int(edge) for edge in rounded if edge > values.min()})
        steps = np.linspace(0, len(ramp) - 1, len(edges) + 1).round().astype(int)
        found[name] = Scale(edges=edges, colours=[ramp[step] for step in steps])
    return found


def is_sparse(town: Town) -> bool:
    """Tell whether the measured streets are few, or few among the others."""
    measured = measured_segments(town)
    return bool(measured.any() and (measured.mean() < SPARSE or measured.sum() <= FEW))


def line_widths(town: Town) -> Vector:
    """Return each segment's width, near 1: by its volume, or by its class if none is counted."""
    volume = measures(town)["volume"]
    if np.isnan(volume).all():
        return np.where(are_main_roads(town.segments["highway"]), 1.5, 1.0)
    return np.nan_to_num(_widths(volume, volume), nan=1)


def width_key(town: Town) -> list[tuple[int, int]]:
    """Return up to three round volumes, each with its width in tenths."""
    volume = measures(town)["volume"]
    if np.isnan(volume).all():
        return []
    top = np.nanquantile(volume, 0.98)
    samples = np.unique([round(float(f"{top * share:.1g}")) for share in (0.04, 0.3, 0.9)])
    samples = samples[samples > 0]
    return list(
        zip(
            samples.tolist(),
            np.rint(10 * _widths(samples, volume)).astype(int).tolist(),
            strict=True,
        )
    )


def run_lengths(town: Town, chosen: Mask) -> Vector:
    """Return, for each chosen segment, the metres of those that it hangs together with."""
    segments = town.streets.segments
    u, v, metres = (segments[name].to_numpy()[chosen] for name in ("u", "v", "length_m"))
    size = int(max(u.max(initial=0), v.max(initial=0))) + 1
    links = sparse.coo_array((np.ones(len(u)), (u, v)), (size, size))
    run: Indices = connected_components(links, directed=False)[1][u]
    lengths = np.full(len(segments), np.nan)
    lengths[chosen] = np.bincount(run, metres)[run]
    return lengths


def whole_numbers(values: Vector) -> Figures:
    """Return the values as JSON can hold them."""
    return [round(value) if value == value else None for value in values.tolist()]


def _widths(volume: Vector, every: Vector) -> Vector:
    top = np.nanquantile(every, 0.98) if np.isfinite(every).any() else 1
    return np.asarray(np.round(0.7 + 1.5 * np.sqrt(np.minimum(volume / (top or 1), 1)), 1))


def _two_figures(value: float) -> float:
    return float(f"{value:.2g}")
