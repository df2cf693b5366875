"""The town that opens first, and a second with a closed street: real streets, simulated traffic."""

import hashlib
from contextlib import suppress
from functools import cache
from pathlib import Path

from roadpart._support.folders import bundle_folder, cache_folder
from roadpart.errors import RoadpartError
from roadpart.storage.town_file import read_town
from roadpart.streets.model import Streets
from roadpart.town import Town

STREETS_FILE = "la-serena.geojson.gz"
NAME = "La Serena"
CLOSURE, CLOSURE_NAME = "Benavente@2025-10-06", "La Serena, Benavente"


def demo_town(*, closure: bool = False) -> Town:
    """Return central La Serena, Chile, with simulated traffic. It needs no internet.

    Parameters
    ----------
    closure
        Whether to return the second example, which has dates: a street is closed halfway through
        its eight weeks, for `change` to find.

    Returns
    -------
    Town
        The same one at each call.

    Examples
    --------
    >>> demo_town().simulated
    True
    """
    return _example(CLOSURE if closure else "")


def demo_streets() -> Streets:
    """Return the demo's streets, without waiting for their traffic to be simulated."""
    from roadpart.streets.read import read_in_file_order

    return read_in_file_order(bundle_folder() / "data" / STREETS_FILE)


@cache
def _example(closure: str) -> Town:
    source = bundle_folder() / "data" / STREETS_FILE
    copy = cache_folder() / ("closure" if closure else "demo") / f"{_recipe(source)}.roadpart"
    with suppress(RoadpartError):
        return Town(*read_town(copy))

    from roadpart.traffic.simulator import simulate, simulate_closure

    streets = demo_streets()
    traffic = simulate_closure(streets, closure) if closure else simulate(streets)
    town = Town(CLOSURE_NAME if closure else NAME, streets, traffic, "America/Santiago")
    # The copy only saves time, so a full or read-only disk is no reason to fail.
    with suppress(RoadpartError, OSError):
        copy.parent.mkdir(parents=True, exist_ok=True)
        town.save(copy)
        for stale in set(copy.parent.glob("[!.]*.roadpart")) - {copy}:
            stale.unlink()
    return town


def _recipe(source: Path) -> str:
    """Hash the streets and the code that makes a town of them."""
    package = Path(__file__).parents[1]
    code = [
        path
        for part in ("tables", "streets", "traffic")
        for path in (package / part).rglob("*.*")
        if path.suffix in {".py", ".toml"}
    ]
    digest = hashlib.sha256()
    for path in [source, Path(__file__), *sorted(code)]:
        digest.update(path.read_bytes())
    return digest.hexdigest()[:32]
