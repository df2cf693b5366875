"""The settings of a town's clustering."""

from dataclasses import dataclass

from roadpart.clustering.options import Options


@dataclass(frozen=True, kw_only=True)
class Settings(Options):
    """Everything that decides a town's clusters."""

    weights: str = "uniform"  # uniform, length, traffic
    beta: float = 0.5
    window: float = 2.0  # hours
    shrink: bool = True
    separate: bool = False  # srFGW: curves and histograms each have their own barycenter
    features: str = "traffic"  # traffic, tags
    days: tuple[int, ...] = (0, 1, 2, 3, 4, 5, 6)  # Monday is 0
    hours: tuple[tuple[float, float], ...] = ((0.0, 24.0),)
    connected: bool = False
    min_size: int = 1
    estimate: bool = False
    exact: bool = False
