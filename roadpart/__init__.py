"""See which of a town's streets belong together.

The names in `__all__` are the public interface. Every other module and name may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadpart.errors import InputError, LimitError, RoadpartError, ServiceError

if TYPE_CHECKING:
    from roadpart import distances
    from roadpart.clustering.graphs import partition_graph
    from roadpart.clustering.matrices import partition
    from roadpart.clustering.outcome import Partition
    from roadpart.demo import demo_town
    from roadpart.loading import load_town
    from roadpart.result import Result, cluster
    from roadpart.town import Town

__all__ = [
    "InputError",
    "LimitError",
    "Partition",
    "Result",
    "RoadpartError",
    "ServiceError",
    "Town",
    "cluster",
    "demo_town",
    "distances",
    "load_town",
    "partition",
    "partition_graph",
]

# Each name is imported on first use, so that `roadpart --help` answers at once.
_HOMES = {
    "Partition": "clustering.outcome",
    "Result": "result",
    "Town": "town",
    "cluster": "result",
    "demo_town": "demo",
    "load_town": "loading",
    "partition": "clustering.matrices",
    "partition_graph": "clustering.graphs",
}


def __getattr__(name: str) -> Any:
    if name == "distances":
        return import_module("roadpart.distances")
    if name in _HOMES:
        return getattr(import_module(f"roadpart.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'roadpart' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
