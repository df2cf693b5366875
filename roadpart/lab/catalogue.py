"""The simulations of Gavra, Guichard-Sustowski and Le Marrec, with the figures they print."""

from dataclasses import dataclass, field
from itertools import product
from typing import Any

from roadpart.language import tr

Case = dict[str, Any]  # fields of a `Scenario`, and perhaps "start"


@dataclass(frozen=True)
class Experiment:
    """Each of the contenders is run on each of the cases."""

    title: str
    cases: list[Case]
    contenders: tuple[str, ...]
    printed: dict[int, tuple[float, ...]] = field(default_factory=dict)  # case -> each one's ARI


def grid(**choices: Any) -> list[Case]:
    """Return every combination of the choices. What is not a list is fixed."""
    lists = [value if isinstance(value, list) else [value] for value in choices.values()]
    return [dict(zip(choices, values, strict=True)) for values in product(*lists)]


RHOS = [0.01, 0.05, 0.1, 0.15, 0.2]
LEVELS = [1, 2, 3, 4, 5]
PATTERNED = ["sparse", "chain", "donut", "star"]
PLAIN_GRAPHS = grid(shape=["full", *PATTERNED], rho=RHOS)
ATTRIBUTED_GRAPHS = [
    *grid(shape="full", attributes="traffic", level=LEVELS),
    *grid(shape=PATTERNED, attributes="aligned", level=LEVELS),
]
SRGW = ("srGW mean", "srGW max", "srGW mean, embedded", "srGW max, embedded")
SRFGW = ("srFGW mean", "srFGW max", "srFGW mean, embedded", "srFGW max, embedded")

EXPERIMENTS = {
    "starts": Experiment(
        tr("The three kinds of start"),
        grid(shape="sparse", rho=[0.1, 0.05], start=["random", "distances", "rows"]),
        ("Fréchet", *SRGW),
        {
            0: (0.378, 0.842, 0.250, 0.780, 0.349),
            1: (0.393, 0.832, 0.259, 0.781, 0.352),
            2: (0.408, 0.836, 0.273, 0.784, 0.370),
        },
    ),
    "targets": Experiment(
        tr("Sources and targets of srGW"),
        PLAIN_GRAPHS,
        ("srGW mean", "srGW max", "srGW coarsened", "srGW adjacency"),
    ),
    "embedding": Experiment(tr("srGW with and without the embedding"), PLAIN_GRAPHS, SRGW),
    "baselines": Experiment(
        tr("srGW beside Fréchet k-means and spectral clustering"),
        PLAIN_GRAPHS,
        ("srGW mean", "Fréchet", "spectral adjacency"),
    ),
    "noisy-chain": Experiment(
        tr("Mean and largest targets on a chain with noisy distances"),
        grid(shape="chain", inside=0.5, structure=["hops", "noisy"]),
        ("srGW max", "srGW mean"),
        {0: (0.864, 0.985), 1: (0.977, 0.952)},
    ),
    "fused-sources": Experiment(
        tr("Sources and targets of srFGW"),
        [
            *grid(shape="full", attributes="traffic", level=LEVELS, rho=RHOS),
            *grid(shape="chain", attributes="aligned", level=LEVELS, rho=RHOS),
        ],
        (*SRFGW, "srFGW adjacency"),
    ),
    "attributed-chain": Experiment(
        tr("srGW and srFGW on a chain with attributes"),
        grid(shape="chain", attributes="aligned", level=[1, 5]),
        (*SRGW, *SRFGW),
        {
            0: (1.000, 0.832, 0.986, 0.922, 0.865, 0.535, 0.941, 0.552),
            1: (0.887, 0.623, 0.826, 0.574, 0.075, 0.165, 0.223, 0.301),
        },
    ),
    "fusion": Experiment(
        tr("srGW beside srFGW, on graphs with attributes"),
        ATTRIBUTED_GRAPHS,
        ("srGW mean", "srGW mean, embedded", "srFGW mean", "srFGW mean, embedded"),
    ),
    "no-structure": Experiment(
        tr("Groups that only the attributes show"),
        grid(structure="random", attributes="faint"),
        ("srGW mean", "srFGW mean"),
        {0: (0.434, 0.829)},
    ),
    "attributed-baselines": Experiment(
        tr("srGW beside the baselines, on graphs with attributes"),
        ATTRIBUTED_GRAPHS,
        ("srGW mean", "Fréchet", "spectral"),
    ),
    "defaults": Experiment(
        tr("Our default srGW beside the paper's single start and spectral clustering"),
        grid(shape="full", rho=0.1),
        ("srGW, our default", "srGW mean", "spectral adjacency"),
    ),
}
