"""The tables that exports share. Programs read them, so their columns are English and stable."""

from collections.abc import Iterable
from datetime import date

import geopandas as gpd
import numpy as np
import pandas as pd

from roadpart._support.arrays import Indices
from roadpart._support.language import say, tr
from roadpart.analysis.summary.barycenters import KINDS, Profile, barycenters
from roadpart.analysis.summary.segment_stats import DIRECTION_VOLUMES, segment_figures
from roadpart.streets.model import DIRECTION_NAMES, Streets
from roadpart.streets.own_ids import listed_by_segment, own_ids
from roadpart.town import Town
from roadpart.traffic.history.model import FAULTS
from roadpart.traffic.history.replay import kept_days
from roadpart.traffic.history.selection import date_of, day_number, merged, write_spans
from roadpart.traffic.model import BIN_KMH, Traffic
from roadpart.views import palette
from roadpart.views.exports.contents import Export
from roadpart.views.plots.series import observed
from roadpart.views.text.checks.open_questions import questions_column

MEANINGS = {
    "segment": tr("The id of a stretch of street between two junctions."),
    "measured": tr("Whether the segment has enough traffic data to be compared."),
    "cluster": tr("The cluster's number, from 1. Empty for a segment in none."),
    "estimated": tr("Whether the cluster was borrowed from the nearest measured street."),
    "estimate_hit_rate": tr("How often an estimate was right for a sensor that was hidden."),
    "simulated": tr("Whether the traffic is simulated."),
    "approximate": tr("Whether a sample of the town's streets stood in for all."),
    "confidence": tr("The share of new trials in which the segment kept its cluster."),
    "stability": tr("How much of the cluster comes back in new trials, from 0 to 1."),
    "peak_hour": tr("The busiest hour on weekdays, or the slowest where there are no counts."),
    "daily_volume": tr("Vehicles a day in the measured directions, over the counted hours."),
    "daily_volume_forward": tr("The same for the direction in which the line is drawn."),
    "daily_volume_backward": tr("The same for the other direction."),
    "street_id": tr("The ids of its lines in the street file, separated by semicolons."),
    "source_id": tr("The ids of its sensors in the traffic file, separated by semicolons."),
    "mode": tr("What was counted: motor, heavy, bike or pedestrian. Volumes are of that mode."),
    "dates": tr("The dates of the readings that were used. Both ends count."),
    "p85_kmh": tr("The speed that 85 in 100 vehicles keep under. Mean speeds cannot give it."),
    "weekend_ratio": tr("A weekend day's volume over a weekday's."),
    "over_limit": tr("The share of vehicles over the speed limit. Mean speeds cannot give it."),
    "kind": tr("Of a barycenter: the most typical street (medoid), or the average."),
    "minute": tr("Minutes from Monday 00:00, or from midnight if the data covers one day."),
    "value": tr("Vehicles an hour or km/h at that minute, or the share in that range of speeds."),
}

# Each figure of a segment or a cluster, with the decimals that it deserves.
_FIGURES = {
    "daily_volume": 0,
    "counted_hours": 0,
    "median_kmh": 1,
    "p85_kmh": 1,
    "weekend_ratio": 3,
    "over_limit": 3,
}


def segments_table(export: Export) -> gpd.GeoDataFrame:
    """Return one row a segment. What is unknown, such as the cluster of a grey one, is absent."""
    clusters, town = export.clusters, export.clusters.town
    segments, figures = town.segments, segment_figures(town)
    numbers = pd.Series(clusters.numbers)
    columns = {
        "segment": segments["segment"],
        "name": segments["name"],
        "length_m": segments["length_m"].round(2),
        "measured": clusters.measured,
        "cluster": numbers.astype("Int32").where(numbers > 0),
        "cluster_name": numbers.map(export.names).astype("str"),
        "colour": numbers.map(palette.colour),
        "estimated": clusters.estimated,
        "simulated": town.simulated,
        "approximate": clusters.approximate,
        "confidence": export.sure.streets.round(3) if export.sure else np.nan,
        "highway": segments["highway"],
        "peak_hour": figures["peak_hour"].astype("Int32"),
        **{name: figures[name].astype(float).round(digits) for name, digits in _FIGURES.items()},
        **{name: figures[name].round() for name in DIRECTION_VOLUMES},
        "street_id": own_ids(town.streets),
        "source_id": _source_ids(town),
        **_readings(export),
        "estimate_hit_rate": np.round(np.float64(clusters.estimate_hit_rate), 3),
    }
    return gpd.GeoDataFrame(columns, geometry=segments.geometry)


def _readings(export: Export) -> dict[str, str]:
    """Return the mode and the dates that were used, or "" for those that the town lacks."""
    traffic = export.clusters.town.traffic
    if traffic is None:
        return {"mode": "", "dates": ""}
    report = traffic.report
    dates = f"{report.first_day}..{report.last_day}" if report.first_day else ""
    if traffic.dated and (traffic.selection.dates or traffic.selection.skipped):
        first, last = (day_number(date.fromisoformat(day)) for day in dates.split(".."))
        days = np.arange(first, last + 1)
        used = map(date_of, days[traffic.selection.covers(days)])
        dates = write_spans(merged((day, day) for day in used))
    return {"mode": traffic.mode, "dates": dates}


def _source_ids(town: Town) -> pd.Series:
    if town.traffic is None or town.simulated:
        return pd.Series(index=town.segments.index, dtype="str")
    rows = town.traffic.directions
    rows = rows.assign(source_id=rows["source_id"].str.split(" + ", regex=False))
    return listed_by_segment(rows.explode("source_id"), "source_id", town.segments.index)


def clusters_table(export: Export) -> pd.DataFrame:
    """Return one row a cluster."""
    clusters = export.clusters
    rows = [
        {
            "cluster": number,
            "cluster_name": export.names[number],
            "colour": palette.colour(number),
            "segments": summary.count,
            "estimated_segments": int(clusters.estimated[clusters.numbers == number].sum()),
            "length_m": round(summary.length_m),
            "stability": export.sure.stability[number] if export.sure else None,
            "peak_hours": ", ".join(f"{hour}:00" for hour in summary.peak_hours),
            **{name: getattr(summary, name) for name in _FIGURES},
            "simulated": clusters.town.simulated,
            "typical_segment": clusters.town.segments["segment"].iloc[summary.typical],
            "typical_street": summary.typical_street,
            "main_streets": ", ".join(summary.main_streets),
            "description": say(summary.sentence),
            **_readings(export),
        }
        for number, summary in export.summaries.items()
    ]
    digits = _FIGURES | {"stability": 3}
    return pd.DataFrame(rows).astype(dict.fromkeys(digits, float)).round(digits)


def barycenters_table(export: Export, kinds: Iterable[str] = KINDS) -> pd.DataFrame:
    """Return one row for each observed time and speed bin of each barycenter."""
    parts = [
        pd.DataFrame(
            {"cluster": number, "cluster_name": export.names[number], "kind": kind} | columns
        )
        for kind in kinds
        for number, profile in barycenters(export.clusters, kind).items()
        for columns in _profile_columns(profile)
    ]
    if not parts:
        return pd.DataFrame()
    order = ["cluster", "cluster_name", "kind", "direction", "quantity", "minute"]
    order += ["low_kmh", "high_kmh", "value", "lower_quartile", "upper_quartile"]
    table = pd.concat(parts, ignore_index=True).reindex(columns=order).dropna(subset="value")
    table = table.astype(dict.fromkeys(("minute", "low_kmh", "high_kmh"), "Int32"))
    return table.assign(simulated=export.clusters.town.simulated, mode=_readings(export)["mode"])


def with_sources(table: pd.DataFrame, export: Export) -> pd.DataFrame:
    """Add the credit and any open questions to each row, for a format with no other place."""
    return table.assign(credit=export.credit, **questions_column(export.clusters.town))


def _profile_columns(profile: Profile) -> list[dict[str, object]]:
    lows = np.arange(profile.histograms.shape[1]) * BIN_KMH
    curves = [
        {
            "direction": row + 1,
            "quantity": "vehicles_per_hour" if profile.quantity == "flow" else "speed_kmh",
            "minute": profile.minutes,
            "value": profile.curves[row].astype(float).round(2),
            "lower_quartile": profile.low[row].astype(float).round(2),
            "upper_quartile": profile.high[row].astype(float).round(2),
        }
        for row in observed(profile.curves)
    ]
    speeds = [
        {
            "direction": row + 1,
            "quantity": "share_of_vehicles",
            "low_kmh": lows,
            "high_kmh": lows + BIN_KMH,
            "value": profile.histograms[row].astype(float).round(5),
        }
        for row in observed(profile.histograms)
    ]
    return curves + speeds


def curves_table(streets: Streets, traffic: Traffic) -> pd.DataFrame:
    """Return a row for each direction and observed slot, with vehicles per hour or km/h.

    `minute_of_week` counts from Monday 00:00 local time; a typical day has only its first 1,440.
    """
    row, slot = np.nonzero(~np.isnan(traffic.curves))
    return _directions(streets, traffic, row).assign(
        minute_of_week=slot * traffic.step_minutes, value=traffic.curves[row, slot]
    )


def speeds_table(streets: Streets, traffic: Traffic) -> pd.DataFrame:
    """Return a row for each direction and bin of speed. The last bin also holds all above it."""
    row, column = np.nonzero(~np.isnan(traffic.histograms))
    return _directions(streets, traffic, row).assign(
        low_kmh=column * BIN_KMH,
        high_kmh=(column + 1) * BIN_KMH,
        share=traffic.histograms[row, column],
    )


def daily_table(streets: Streets, traffic: Traffic) -> pd.DataFrame:
    """Return a row for each sensor's direction and chosen date, with what is left out and why.

    A day that loses only some hours has the figures of the rest.
    """
    assert traffic.dated is not None
    part, selection = traffic.dated.modes[traffic.mode], traffic.selection
    days = kept_days(part, selection)
    days = days[selection.covers(days["day"].to_numpy())].merge(part.feeds)
    days = days.sort_values(["position", "direction", "source_id", "day"], ignore_index=True)
    columns = {
        "segment": streets.segments["segment"].to_numpy()[days["position"]],
        "direction": np.array(DIRECTION_NAMES)[days["direction"]],
        "source_id": days["source_id"],
        "date": np.datetime_as_string(days["day"].to_numpy().astype("datetime64[D]")),
        **{name: days[name].astype(float).round(2) for name in ("vehicles", "mean_kmh", "hours")},
        "left_out": np.array(FAULTS)[days["fault"]],
        "hours_left_out": days["lost_hours"].astype(float).round(2),
    }
    return pd.DataFrame(columns)


def _directions(streets: Streets, traffic: Traffic, rows: Indices) -> pd.DataFrame:
    directions = traffic.directions
    texts = {
        "segment": streets.segments["segment"].to_numpy()[directions["position"]],
        "direction": np.array(DIRECTION_NAMES)[directions["direction"]],
        "source_id": directions["source_id"].to_numpy(),
    }
    # As categories, a large town's millions of rows do not each hold three strings.
    return pd.DataFrame({name: pd.Categorical(own).take(rows) for name, own in texts.items()})
