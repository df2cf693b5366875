"""What a street file can leave open, and the user can settle."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from roadpart._support.validation import check_choice, check_optional
from roadpart.tables.model import TableOptions

NETWORKS = ("drive", "bike", "walk", "all")
STREET_ROLES = (
    *("id", "name", "class", "oneway", "maxspeed", "maxspeed_kmh", "maxspeed_mph"),
    *("lanes", "length_m", "level", "from", "to"),
)
_OTHER_SPELLINGS = {
    "highway": "class",
    "one_way": "oneway",
    "speed_limit": "maxspeed",
    "length": "length_m",
    "layer": "level",
}


@dataclass(frozen=True, kw_only=True)
class StreetOptions(TableOptions):
    """How to read streets.

    Attributes
    ----------
    network
        Whose streets to keep, among `NETWORKS`. Those for cars, if it is left out.
    street_columns
        The header that has each of `STREET_ROLES`, or "" for none.
    """

    network: str | None = None
    street_columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        super().__post_init__()
        check_optional("network", self.network, NETWORKS)
        for role in self.chosen_street_columns:
            check_choice("street_column", role, STREET_ROLES)

    @property
    def kept_network(self) -> str:
        """The network, with its default filled in."""
        return self.network or "drive"

    @property
    def chosen_street_columns(self) -> dict[str, str]:
        """`street_columns`, with each role under its usual name."""
        roles = (str(role).lower().replace("-", "_") for role in self.street_columns)
        usual = (_OTHER_SPELLINGS.get(role, role) for role in roles)
        return dict(zip(usual, self.street_columns.values(), strict=True))


DEFAULTS = StreetOptions()
