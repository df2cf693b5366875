"""The simulations of Gavra, Guichard-Sustowski and Le Marrec, with the figures that they print."""

from dataclasses import dataclass, field
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from roadpart._support.language import tr
from roadpart._support.progress import listening, report, track
from roadpart._support.threads import thread_count
from roadpart._support.validation import check_whole
from roadpart.clustering.agreement import adjusted_rand
from roadpart.errors import InputError
from roadpart.lab.samples import Scenario, draw_sample

if TYPE_CHECKING:
    import pandas as pd
from dataclasses import replace

from roadpart._support.arrays import Labels
from roadpart.clustering.dispatch import solve
from roadpart.clustering.loss import hard_plan
from roadpart.clustering.methods import srfgw
from roadpart.clustering.methods.transport import coarsened
from roadpart.clustering.options import Options
from roadpart.clustering.problem import Task
from roadpart.clustering.solvers import gradient
from roadpart.clustering.solvers.starts import draw_starts
from roadpart.lab.samples import GROUPS, Sample

Case = dict[str, Any]  # fields of a `Scenario`, and perhaps "start"
PAPER = Options(k=GROUPS, restarts=1, solver="pot")
FUSED = replace(PAPER, method="srfgw")

CONTENDERS = {
    "Fréchet": replace(PAPER, method="frechet"),
    "srGW mean": PAPER,
    "srGW max": replace(PAPER, target="max"),
    "srGW mean, embedded": replace(PAPER, embed=True),
    "srGW max, embedded": replace(PAPER, target="max", embed=True),
    "srGW coarsened": replace(PAPER, target="coarsened"),
    "srGW adjacency": replace(PAPER, source="adjacency"),
    "srFGW mean": FUSED,
    "srFGW max": replace(FUSED, target="max"),
    "srFGW mean, embedded": replace(FUSED, embed=True),
    "srFGW max, embedded": replace(FUSED, target="max", embed=True),
    "srFGW adjacency": replace(FUSED, source="adjacency"),
    "spectral": replace(PAPER, method="spectral"),
    "spectral adjacency": replace(PAPER, method="spectral", source="adjacency"),
    "srGW, our default": Options(k=GROUPS),
}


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


def run_experiment(name: str, repetitions: int = 100, seed: int = 0) -> "pd.DataFrame":
    """Return one row for each case and method.

    The columns are the settings of the case, `method`, the mean adjusted Rand index `ari`, its
    standard `error`, and the figure in the `paper`, which is NaN where it prints none.
    """
    import pandas as pd
    from joblib import Parallel, delayed

    if name not in EXPERIMENTS:
        raise InputError.tr(
            'There is no experiment "{name}". Choose one of: {choices}.',
            name=name,
            choices=", ".join(EXPERIMENTS),
        )
    check_whole("repetitions", repetitions, 1)
    check_whole("seed", seed, 0)
    experiment = EXPERIMENTS[name]
    report(experiment.title)
    seeds = np.random.default_rng(seed).integers(2**31, size=(repetitions, 2)).tolist()
    trials = [
        delayed(_trial)(case, experiment.contenders, *pair)
        for case in experiment.cases
        for pair in seeds
    ]
    run = Parallel(min(thread_count(), repetitions), return_as="generator")
    found = list(track(run(trials), experiment.title, len(trials)))
    scores = np.reshape(found, (len(experiment.cases), repetitions, -1))
    return pd.DataFrame(
        {
            **case,
            "method": method,
            "ari": scores[row, :, column].mean(),
            "error": pd.Series(scores[row, :, column]).sem(),
            "paper": experiment.printed[row][column] if row in experiment.printed else np.nan,
        }
        for row, case in enumerate(experiment.cases)
        for column, method in enumerate(experiment.contenders)
    )


def _trial(case: Case, contenders: tuple[str, ...], graph_seed: int, seed: int) -> list[float]:
    settings = dict(case)
    start = settings.pop("start", "rows")
    with listening(None):  # one bar for the experiment, not one for each step of it
        sample = draw_sample(Scenario(**settings), graph_seed)
        found = [contend(name, sample, start, seed) for name in contenders]
    return [adjusted_rand(sample.groups, labels) for labels in found]


def contend(name: str, sample: Sample, start: str, seed: int) -> Labels:
    """Return the labels that a contender finds."""
    options = replace(CONTENDERS[name], start=start, seed=seed)
    if options.target == "coarsened":  # the paper makes it from the planted groups
        target = coarsened(sample.problem.structure, sample.groups, options.k)
        options = replace(options, target=tuple(map(tuple, target)))
    task = Task(sample.problem, options)
    if options.method == "srfgw" and not (options.embed and options.target == "mean"):
        return _fused_from_separate_starts(task)
    return solve(task).labels


def _fused_from_separate_starts(task: Task) -> Labels:
    """Start the plan from D_alpha and the barycenters from D_A, as the authors do for these."""
    problem, options = task.problem, task.options
    (loss,) = srfgw.fused_losses(task)
    plan, other = (
        hard_plan(draw_starts(matrix, loss.weights, seeding)[0], loss.weights, loss.k)
        for matrix, seeding in [
            (task.blend, options),
            (problem.attributes[0], replace(options, seed=options.seed + 1)),
        ]
    )
    *_, last = gradient.rounds(loss, plan, loss.attribute_costs(other))
    return gradient.plan_labels(loss, last)
