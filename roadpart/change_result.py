"""`change`, and the result that it returns."""

import os
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadpart._support.language import say
from roadpart.analysis.change.comparison import Change, find_change
from roadpart.analysis.change.question import ChangeQuestion, read_scheme
from roadpart.analysis.settings import Settings
from roadpart.town import Town, require_town
from roadpart.views.exports.change import ChangeExport, write_change
from roadpart.views.exports.change.change_tables import directions_table, parts_table
from roadpart.views.text.change_text import headline
from roadpart.views.text.checks.open_questions import question_warnings

if TYPE_CHECKING:
    import geopandas as gpd
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class ChangeResult:
    """What changed between two periods. Printing it gives the answer in words."""

    _change: Change

    @property
    def notes(self) -> list[str]:
        """What is missing, or should be known of this result, and the town's open questions."""
        notes = *self._change.answer.notes, *question_warnings(self._change.town)
        return [str(say(note)) for note in notes]

    def to_geodataframe(self) -> "gpd.GeoDataFrame":
        """Return one row for each direction that was measured in both periods.

        Returns
        -------
        geopandas.GeoDataFrame
            The columns of the exports, in EPSG:4326.

        Examples
        --------
        >>> import roadpart
        >>> rows = roadpart.change(roadpart.demo_town(closure=True)).to_geodataframe()
        >>> bool(rows.query("name == 'Benavente'")["volume_effect"].median() < -0.5)
        True
        """
        return directions_table(self._change)

    def summary(self) -> "pd.DataFrame":
        """Return the mean direction inside the scheme, on its boundary roads and in the rest.

        Returns
        -------
        pandas.DataFrame
            Three rows, or none if there is no scheme.

        Examples
        --------
        >>> import roadpart
        >>> town = roadpart.demo_town(closure=True)
        >>> roadpart.change(town, scheme="-29.908,-71.244,300m").summary()["part"].tolist()
        ['inside', 'boundary', 'rest']
        """
        return parts_table(self._change)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write .geojson, .gpkg, .csv, .xlsx, .png, .svg or an .html report.

        Parameters
        ----------
        path
            Where to write. Its ending chooses the format.

        Returns
        -------
        None

        Examples
        --------
        >>> import roadpart
        >>> roadpart.change(roadpart.demo_town(closure=True)).save("change.csv")
        """
        write_change(ChangeExport(self._change), Path(path))

    def __str__(self) -> str:
        return "\n".join(headline(self._change, view) for view in self._change.views)

    def __repr__(self) -> str:
        change = self._change
        return f"<ChangeResult: {len(change.answer.rows):,} directions of {change.town.name!r}>"


def change(
    town: Town,
    before: str | Sequence[Any] = (),
    after: str | Sequence[Any] = (),
    *,
    scheme: Any = None,
    mode: str | None = None,
    skip_dates: str | Sequence[Any] = (),
    put_back: str | Sequence[str] = (),
) -> ChangeResult:
    """Compare a town's traffic in two periods, street by street and against its own trend.

    Parameters
    ----------
    town
        One whose readings have dates.
    before, after
        Dates such as "2018-02-12..2018-03-25". Both ends count. With neither, six weeks are taken
        on each side of the day that has most readings round it.
    scheme
        The area of a scheme: an outline's file, a shape, "LAT,LON,RADIUS" or
        "WEST,SOUTH,EAST,NORTH". The rest of town is then the control.
    mode, skip_dates, put_back
        As for `cluster`. Public holidays are always left out.

    Returns
    -------
    ChangeResult
        The change in vehicles a day and in speed, and the streets that became another kind.

    Examples
    --------
    >>> import roadpart
    >>> town = roadpart.demo_town(closure=True)
    >>> result = roadpart.change(town, "2025-09-08..2025-10-05", "2025-10-06..2025-11-02")
    >>> str(result).startswith("Across the town, traffic")
    True
    """
    require_town(town)
    asked: dict[str, Any] = {"before": before or (), "after": after or ()}
    question = ChangeQuestion(**asked, scheme=None if scheme is None else read_scheme(scheme))
    chosen: dict[str, Any] = {"skip_dates": skip_dates or (), "put_back": put_back or ()}
    return ChangeResult(find_change(town, question, Settings(mode=mode or "", **chosen)))
