"""How a result is shown, which changes no cluster."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass

from roadpart._support.validation import check_choice
from roadpart.analysis.summary.barycenters import KINDS

COLOURINGS = ("cluster", "volume", "speed", "peak")


@dataclass(frozen=True)
class Display:
    """Which of `KINDS` the `plots` show, and which of `COLOURINGS` gives the map its `colour`."""

    plots: str = "average"
    colour: str = "cluster"

    def __post_init__(self) -> None:
        check_choice("plots", self.plots, KINDS)
        check_choice("colour", self.colour, COLOURINGS)

    def to_text(self) -> dict[str, str]:
        """Return what is not the default, for a link or a command."""
        return dict(sorted(asdict(self).items() - asdict(Display()).items()))

    @classmethod
    def from_text(cls, given: Mapping[str, str]) -> "Display":
        """Undo `to_text`. Other names are passed over."""
        return cls(given.get("plots", cls.plots), given.get("colour", cls.colour))
