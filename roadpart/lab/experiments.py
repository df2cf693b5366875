"""Run an experiment of the catalogue many times over."""

from typing import TYPE_CHECKING

import numpy as np

from roadpart.clustering.options import check_choice, check_whole
from roadpart.lab.catalogue import EXPERIMENTS, Case
from roadpart.lab.contenders import contend
from roadpart.lab.recovery import adjusted_rand
from roadpart.lab.samples import Scenario, draw_sample
from roadpart.progress import listening, report, track
from roadpart.threads import thread_count

if TYPE_CHECKING:
    import pandas as pd


def run_experiment(name: str, repetitions: int = 100, seed: int = 0) -> "pd.DataFrame":
    """Return one row for each case and method.

    The columns are the settings of the case, `method`, the mean adjusted Rand index `ari`, its
    standard `error`, and the figure in the `paper`, which is NaN where it prints none.
    """
    import pandas as pd
    from joblib import Parallel, delayed

    check_choice("experiment", name, EXPERIMENTS)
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
