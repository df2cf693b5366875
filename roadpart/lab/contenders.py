"""The methods that the experiments compare, as the paper runs them: one start, and POT."""

from dataclasses import replace

from roadpart.arrays import Labels
from roadpart.clustering import gradient, srfgw
from roadpart.clustering.methods import solve
from roadpart.clustering.options import Options
from roadpart.clustering.plans import hard_plan
from roadpart.clustering.problem import Task
from roadpart.clustering.seeding import draw_starts
from roadpart.clustering.targets import coarsened
from roadpart.lab.blocks import GROUPS
from roadpart.lab.samples import Sample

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
