"""Single trials to look at: a typical one and the extremes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from feederlab.problem.ports import Ports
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

    title: str
    configuration: str
    seed: int
    ports: Ports
    runs: pd.DataFrame


def choose_trials(measured: pd.DataFrame, arm: str) -> dict[str, pd.Series]:
    """By the arm's gain over the baseline, or by its length if it is the baseline."""
    own = measured[measured["arm"] == arm]
    gain = own["gain"] if own["gain"].notna().any() else own["g"]
    if gain.abs().max() > 0:
        chosen = {
            "A typical trial": (gain - gain.median()).abs().idxmin(),
            f"The best trial for {arm}": gain.idxmax(),
            f"The worst trial for {arm}": gain.idxmin(),
        }
    else:
        by_length = own.sort_values("length", kind="stable").index
        chosen = {"A typical trial": by_length[(own["length"].count() - 1) // 2]}
    first_title = {row: title for title, row in reversed(chosen.items())}
    return {title: own.loc[row] for title, row in chosen.items() if first_title[row] == title}


def example(
    study: StoredStudy, title: str, configuration: str, seed: int, arms: Sequence[str]
) -> Example:
    runs = study.runs([configuration], only_seed=seed)
    runs = runs[runs["arm"].isin(arms)]
    runs = runs.assign(tours=[[tour.tolist() for tour in tours] for tours in runs["tours"]])
    return Example(title, configuration, seed, study.ports(configuration, seed), runs)


def histories(study: StoredStudy, shown: Example) -> dict[str, History]:
    """Each GA's best fitness by iteration, up to its last iteration."""
    configuration, found = study.configurations[shown.configuration], {}
    instance = configuration.instance(shown.ports)
    for row in shown.runs.itertuples():
        stored = study.arms[row.arm]
        arm = Arm(stored.name, ga.SOLVER, stored.fixed)
        current = arm.id == stored.id
        if current and row.solve_seconds <= _MOST_SECONDS:
            run = run_arm(arm, instance, configuration.settings, shown.seed, detail=True)
            history = run.solution.history
            found[row.arm] = (*history, (run.solution.iterations, history[-1][1]))
    return found


def caption(row: Mapping[str, Any]) -> str:
    """A run in a few words, to stand above its route."""
    if np.isnan(row["length"]):
        return f"{row['arm']}: no route"
    fleet = f"{row['feeders']} feeder{'s' * (row['feeders'] != 1)}"
    return f"{row['arm']}: {row['length']:,.5g}, {fleet}{'' if row['feasible'] else ', over d_max'}"
