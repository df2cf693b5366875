"""The frozen record of how a table is read."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from roadpart._support.arrays import Matrix, Vector
from roadpart._support.messages.terms import Kind, Origin
from roadpart.tables.model import Table
from roadpart.tables.reshaping import Step
from roadpart.traffic.report import ColumnUse
from roadpart.traffic.schema.clock import Clock
from roadpart.traffic.schema.number_format import NumberFormat
from roadpart.traffic.schema.rows import Batch
from roadpart.traffic.schema.speed_classes import SpeedClasses


@dataclass(frozen=True)
class Choice:
    """One entry of a schema, under the name of the option that sets it, or "columns.ROLE"."""

    name: str
    value: str
    origin: Origin


@dataclass(frozen=True)
class Measures:
    """How the columns of measures are read, beyond their roles.

    Attributes
    ----------
    mode
        What the counts are of, where a row does not say.
    minutes
        The time that a count covers, if that is the same for all rows and was stated.
    speed_unit, units
        The unit of speed, and for each column with a unit the factor to km/h, seconds or metres.
    speed_classes, classes_are_counts
        The columns of classes of speed, and whether they hold vehicles rather than shares.
    blanks_are_zero
        Whether a blank in the largest of several columns of counts is 0, as it is in the others.
    class_width
        Where each row is a class of speed, the width of one whose label gives only its start.
    signed_speeds
        Whether a negative speed is that of a vehicle driving away from a radar.
    mode_counts, mode_speeds
        For each other mode, the columns that add up to its count, and the one with its speed.
    """

    mode: str = "motor"
    minutes: float | None = None
    speed_unit: str = ""
    units: Mapping[str, float] = field(default_factory=dict)
    speed_classes: SpeedClasses | None = None
    classes_are_counts: bool = False
    blanks_are_zero: bool = False
    class_width: float = 0
    signed_speeds: bool = False
    mode_counts: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    mode_speeds: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Schema:
    """All that reading needs to know of tables that share their headers.

    Attributes
    ----------
    header_row
        From 1, or 0 if no row names the columns.
    reshaping
        The steps that give one reading a row. Every other header here is one of their result.
    columns
        The header that has each role.
    added, more_lanes
        Further columns that add to the count, and that tell lanes apart.
    total_directions
        Directions, such as "2" beside "0" and "1", that are the sum of the others.
    two_way
        Whether each row counts both directions, in separate columns.
    unused
        The columns that reading does not look at.
    uses
        What became of each column of the file.
    origins
        Where the entries of `choices` came from. Any that is not listed is a default.
    """

    kind: Kind
    header_row: int
    reshaping: tuple[Step, ...]
    columns: Mapping[str, str]
    clock: Clock
    numbers: NumberFormat
    measures: Measures
    added: tuple[str, ...] = ()
    more_lanes: tuple[str, ...] = ()
    total_directions: frozenset[str] = frozenset()
    two_way: bool = False
    unused: tuple[str, ...] = ()
    uses: tuple[ColumnUse, ...] = ()
    origins: Mapping[str, Origin] = field(default_factory=dict)

    @property
    def per_vehicle(self) -> bool:
        """Whether each row is one vehicle."""
        return self.kind is Kind.VEHICLES

    @property
    def count_columns(self) -> tuple[str, ...]:
        """The columns that add up to the count or the flow, if there is one."""
        first = self.columns.get("count") or self.columns.get("flow")
        return (first, *self.added) if first else ()

    def choices(self) -> Iterator[Choice]:
        """Yield the entries that a user can set, with flags, a recipe or the Data page."""
        clock, measures = self.clock, self.measures
        more = {"count": self.added, "flow": self.added, "lane": self.more_lanes}
        values = {"header_row": str(self.header_row)}
        for role, header in self.columns.items():
            values[f"columns.{role}"] = " + ".join([header, *more.get(role, ())])
        if clock.dated:
            values |= {"date_order": clock.date_order, "file_timezone": clock.zone or ""}
        elif "weekday" in self.columns:
            values["monday"] = str(clock.monday)
        values |= {
            "time_marks": "end" if clock.ends else "start",
            "decimal": self.numbers.decimal or "",
            "no_data": ",".join(f"{code:g}" for code in self.numbers.codes_seen),
            "interval": f"{measures.minutes:g}" if measures.minutes else "",
            "mode": measures.mode,
        }
        if measures.speed_unit:
            values["speed_unit"] = measures.speed_unit
        for name, value in values.items():
            yield Choice(name, value, self.origins.get(name, Origin.DEFAULT))


@dataclass(frozen=True, eq=False)
class RowValues:
    """One value a row, or one for all rows. NaN is "not known".

    Attributes
    ----------
    count, back
        Vehicles in the row's direction, and the other way if the row has both.
    minutes
        The time that the counts cover, where the table says.
    per_hour
        Whether the counts are already vehicles per hour.
    speed, travel, shares
        The mean speed in km/h; or the seconds taken along the sensor's streets; or a histogram.
    weight
        The vehicles behind the speeds, if not the counts.
    single
        Whether each row is one vehicle.
    others
        The counts of other modes by their names, with "bike_back" or "heavy_speed" where known.
    left_out
        For each reason, the vehicles that a row has and that are in none of its counts.
    """

    count: Vector | float = np.nan
    back: Vector | float = np.nan
    minutes: Vector | float = np.nan
    per_hour: bool = False
    speed: Vector | float = np.nan
    travel: Vector | float = np.nan
    shares: Matrix | None = None
    weight: Vector | float = np.nan
    single: bool = False
    others: dict[str, Vector] = field(default_factory=dict)
    left_out: dict[str, Vector] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Reader:
    """Reshaped tables with their schema, and the rows that it was inferred from.

    `measure` takes the schema, some rows and their local times.
    """

    schema: Schema
    tables: Sequence[Table]
    sample: Batch
    measure: Callable[[Schema, Batch, Vector], RowValues]

    @property
    def name(self) -> str:
        """The first table's name."""
        return self.tables[0].name
