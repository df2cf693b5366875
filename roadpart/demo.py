"""The town that opens first: real streets, simulated traffic."""

from functools import cache

from roadpart.folders import bundle_folder
from roadpart.streets.read import read_streets
from roadpart.town import Town
from roadpart.traffic.simulator import simulate


@cache
def demo_town() -> Town:
    """Return central La Serena, Chile, with simulated traffic. It needs no internet."""
    streets = read_streets(bundle_folder() / "data" / "la-serena.geojson.gz")
    return Town("La Serena", streets, simulate(streets), "America/Santiago")
