"""See which of a town's streets belong together.

The names in `__all__` are the public interface. Every other module and name may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadpart.errors import InputError, LimitError, RoadpartError, ServiceError

if TYPE_CHECKING:
    from roadpart import distances
    from roadpart._support.cache import clear_cache, set_cache_size
    from roadpart.change_result import ChangeResult, change
    from roadpart.clustering.from_graph import partition_graph
    from roadpart.clustering.from_matrices import partition
    from roadpart.clustering.problem import Partition
    from roadpart.loading import load_town
    from roadpart.result import Result, cluster
    from roadpart.storage.demo import demo_town
    from roadpart.town import Town

__all__ = [
    "ChangeResult",
    "InputError",
    "LimitError",
    "Partition",
    "Result",
    "RoadpartError",
    "ServiceError",
    "Town",
    "change",
    "clear_cache",
    "cluster",
    "demo_town",
    "distances",
    "load_town",
    "partition",
    "partition_graph",
    "set_cache_size",
]

# Each name is imported on first use, so that `roadpart --help` answers at once.
_HOMES = {
    "ChangeResult": "change_result",
    "Partition": "clustering.problem",
    "Result": "result",
    "Town": "town",
    "change": "change_result",
    "clear_cache": "_support.cache",
    "cluster": "result",
    "demo_town": "storage.demo",
    "load_town": "loading",
    "partition": "clustering.from_matrices",
    "partition_graph": "clustering.from_graph",
    "set_cache_size": "_support.cache",
}


def __getattr__(name: str) -> Any:
    if name == "distances":
        return import_module("roadpart.distances")
    if name in _HOMES:
        return getattr(import_module(f"roadpart.{_HOMES[name]}"), name)
    raise AttributeError(f"module 'roadpart' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
