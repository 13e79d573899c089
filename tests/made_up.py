"""Tables of runs whose truth is known, as the statistics take them."""

import numpy as np
import pandas as pd

from feederlab.analysis import pooling, summary
from feederlab.analysis.rows import Rows
from feederlab.sweeps.criteria import Criteria
from feederlab.workflows.kinds import TOURS

ARMS = ["mu2p", "mu23p"]
CRITERIA = Criteria(margin=0.5)
OF_A_RUN = [
    *("run", "cost", "excess", "feasible", "feeders", "iterations", "spread", "solve_seconds"),
    *("optimal", "provably_infeasible", "replayable", "failed"),
]


def table(lengths, feasible=None, **columns):
    """Runs from an array of (configuration, seed) per arm. NaN is a run that was not made."""
    frames = []
    for arm, own in lengths.items():
        own = np.atleast_2d(np.asarray(own, float))
        configuration, seed = np.indices(own.shape).reshape(2, -1)
        keeps = np.ravel((feasible or {}).get(arm, np.ones(own.shape))).astype(bool)
        frame = {"configuration": configuration, "problem": configuration, "seed": seed, "arm": arm}
        frame |= {"cost": own.ravel(), "excess": 5.0 * ~keeps, "feasible": keeps}
        frames.append(pd.DataFrame(frame))
    usual = {
        "n_ports": 10,
        "feeders": 2,
        "iterations": 500,
        "spread": 1.0,
        "solve_seconds": 0.01,
        "optimal": False,
    }
    usual |= {"provably_infeasible": False, "replayable": True, "failed": False}
    runs = pd.concat(frames, ignore_index=True).assign(**usual | columns).dropna(subset="cost")
    return runs.assign(run=runs.index)


def noisy(rng, configurations, seeds, factor=1.0, noise=0.04):
    """Runs vary by about 4 % on one instance, as the GA's do."""
    size = 400 * rng.lognormal(0, 0.2, (configurations, seeds))
    factors = dict(zip(ARMS, (1, factor), strict=True))
    return table(
        {arm: f * size * rng.lognormal(0, noise, size.shape) for arm, f in factors.items()}
    )


def with_scores(scores, base=100.0):
    """The lengths that give these scores against a length of `base`."""
    scores = np.asarray(scores, float)
    return base * (200 - scores) / (200 + scores)


def measured(runs):
    """The same as the statistics take it. All other columns are settings of a configuration."""
    arm, arms = pd.factorize(runs["arm"])
    place, _ = pd.factorize(runs["configuration"], sort=True)
    seed, seeds = pd.factorize(runs["seed"], sort=True)
    order = np.lexsort((seed, arm, place))
    columns = {name: runs[name].to_numpy() for name in OF_A_RUN}
    columns |= {"configuration": place, "arm": arm, "seed": seed}
    settings = runs.drop(columns=[*OF_A_RUN, "arm", "seed"]).groupby("configuration").first()
    own = {name: values[order] for name, values in columns.items()}
    return summary.measure(Rows(own, settings.reset_index(), arms, seeds.to_numpy(), TOURS))


def by_arm(runs):
    rows = measured(runs)
    return {arm: rows.of_arms([arm]) for arm in rows.arms}


def summarised(runs, arm="mu23p", criteria=CRITERIA):
    return summary.per_configuration(measured(runs), [], criteria).query("arm == @arm")


def pooled(runs, *settings, varied=(), criteria=CRITERIA):
    return pooling.pool(measured(runs), settings, varied, set(runs["arm"]), criteria)


def overall(runs, arm="mu23p", criteria=CRITERIA):
    return pooled(runs, criteria=criteria).table.set_index("arm").loc[arm]
