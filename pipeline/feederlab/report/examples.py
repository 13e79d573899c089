"""Single trials to look at: a typical one and the extremes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from feederlab.analysis.pairs import Pairs
from feederlab.analysis.rows import Rows
from feederlab.problem.ports import Ports
from feederlab.report.planning.amounts import feeders
from feederlab.solvers import ga
from feederlab.solvers.arm import Arm
from feederlab.solvers.running import run_arm
from feederlab.store.study import StoredStudy

# Histories are not stored, so a run is solved again for its own, if that is quick.
_MOST_SECONDS = 1.0

History = tuple[tuple[int, float], ...]


@dataclass(frozen=True)
class Example:
    """`runs` has the trial's row for each arm shown, with its tours."""

    configuration: str
    seed: int
    ports: Ports
    runs: list[dict[str, Any]]


def choose_trials(runs: Rows, base: str, arm: str) -> dict[str, tuple[str, int]]:
    """Configurations and seeds: by the arm's gain over `base`, or by its length if it has none."""
    arm_runs = runs.of_arms([arm])
    pairs = Pairs.matching(runs.of_arms([base]), arm_runs)
    gain = pairs["gain"]
    gain = gain if np.isfinite(gain).any() else pairs["g"]
    if np.nan_to_num(gain).any():
        arm_runs, chosen = (
            pairs.other,
            {
                "A typical trial": np.nanargmin(np.abs(gain - np.nanmedian(gain))),
                f"The best trial for {arm}": np.nanargmax(gain),
                f"The worst trial for {arm}": np.nanargmin(gain),
            },
        )
    else:
        middle = max(np.isfinite(arm_runs["length"]).sum() - 1, 0) // 2
        chosen = {"A typical trial": np.argsort(arm_runs["length"], kind="stable")[middle]}
    first_title = {place: title for title, place in reversed(chosen.items())}
    rows = arm_runs.take(np.array(list(chosen.values())))
    names, seeds = (
        arm_runs.settings["configuration"].iloc[rows["configuration"]],
        arm_runs.seeds[rows["seed"]],
    )
    trials = dict(zip(chosen, zip(names, seeds.tolist(), strict=True), strict=True))
    return {title: trials[title] for title, place in chosen.items() if first_title[place] == title}


def example(study: StoredStudy, configuration: str, seed: int, arms: Sequence[str]) -> Example:
    runs = study.trial(configuration, seed, arms)
    return Example(configuration, seed, study.ports(configuration, seed), runs)


def histories(study: StoredStudy, shown: Example) -> dict[str, History]:
    """Each GA's best fitness by iteration, up to its last iteration."""
    configuration, found = study.configurations[shown.configuration], {}
    instance = configuration.instance(shown.ports)
    for row in shown.runs:
        stored = study.arms[row["arm"]]
        arm = Arm(stored.name, ga.SOLVER, stored.fixed)
        current = arm.id == stored.id
        if current and row["solve_seconds"] <= _MOST_SECONDS:
            run = run_arm(arm, instance, configuration.settings, shown.seed, detail=True)
            history = run.solution.history
            found[row["arm"]] = (*history, (run.solution.iterations, history[-1][1]))
    return found


def caption(row: Mapping[str, Any]) -> str:
    """A run in a few words, to stand above its route."""
    if np.isnan(row["length"]):
        return f"{row['arm']}: no route"
    fleet = feeders(row["feeders"])
    return (
        f"{row['arm']}: {row['length']:,.5g}, {fleet}{'' if row['feasible'] else ', over a limit'}"
    )
