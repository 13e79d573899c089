"""Single trials to look at: a typical one and the extremes."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from feederlab.analysis.pairs import Pairs
from feederlab.analysis.rows import Rows
from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.running import run_arm
from feederlab.arms.solution import History
from feederlab.reporting.wording import Row, named
from feederlab.store.study import StoredStudy
from feederlab.support.words import counted

# Histories are not stored, so a run is solved again for its own, if that is quick.
_MOST_SECONDS = 1.0
_MOST_FOR_A_MEDIAN = 10**6
_WITH_AN_EXPONENT = 99_999.5  # Five digits are too few from here on.


@dataclass(frozen=True)
class Example:
    """One trial to draw. `runs` has its row for each arm shown, with the answer."""

    configuration: str
    seed: int
    scene: object
    runs: Sequence[Row]


def choose_trials(runs: Rows, base: str, arm: str) -> dict[str, tuple[str, int]]:
    """Configurations and seeds: by the arm's gain over `base`, or by its cost if it has none."""
    arm_runs = runs.of_arms([arm])
    pairs = Pairs.matching(runs.of_arms([base]), arm_runs)
    gain = pairs.lazy("gain").whole(len(pairs), np.float32)
    gain = gain if np.isfinite(gain).any() else pairs["saving"]
    if (gain > 0).any() or (gain < 0).any():
        arm_runs = pairs.other
        stride = 1 + len(gain) // _MOST_FOR_A_MEDIAN
        sample = gain[::stride]
        chosen = {
            "A typical trial": stride * np.nanargmin(np.abs(sample - np.nanmedian(sample))),
            f"The best trial for {named(arm)}": np.argmax(gain == np.nanmax(gain)),
            f"The worst trial for {named(arm)}": np.argmax(gain == np.nanmin(gain)),
        }
    else:
        middle = max(np.isfinite(arm_runs["cost"]).sum() - 1, 0) // 2
        chosen = {"A typical trial": np.argsort(arm_runs["cost"], kind="stable")[middle]}
    trials: dict[tuple[str, int], str] = {}
    for title, index in chosen.items():
        run = arm_runs.take(np.array([index]))
        configuration = runs.settings["configuration"].iloc[run["configuration"][0]]
        trials.setdefault((configuration, int(runs.seeds[run["seed"][0]])), title)
    return {title: trial for trial, title in trials.items()}


def example(study: StoredStudy, configuration: str, seed: int, arms: Sequence[str]) -> Example:
    chosen = study.configurations[configuration]
    scene = study.kind.presentation().scene(chosen.settings, seed, study.source(chosen))
    return Example(configuration, seed, scene, study.trial(configuration, seed, arms))


def histories(study: StoredStudy, shown: Example) -> dict[str, History]:
    """The convergence of each arm whose built-in solver shows it and has not changed since."""
    kind, configuration = study.kind, study.configurations[shown.configuration]
    instance = kind.instance(configuration.settings, shown.seed, study.source(configuration))
    found = {}
    for row in shown.runs:
        stored = study.arms[row["arm"]]
        solver = kind.solvers.get(stored.solver.name)
        if solver and solver.shows_convergence and row["solve_seconds"] <= _MOST_SECONDS:
            arm = Arm(stored.name, solver, stored.fixed)
            if arm.id == stored.id:
                run = run_arm(kind, arm, instance, configuration.settings, shown.seed, detail=True)
                found[row["arm"]] = to_the_end(run.solution.history, run.solution.iterations)
    return found


def to_the_end(history: History, iterations: int) -> History:
    """Extend a history from its last improvement to the last iteration."""
    return *history, (iterations, history[-1][1])


def caption(kind: Kind, run: Row) -> str:
    """A run in a few words, to stand above its answer."""
    if np.isnan(run["cost"]):
        return f"{named(run['arm'])}: no {kind.words.answer}"
    cost = run[kind.words.cost]
    parts = [f"{cost:,.5g}" if cost < _WITH_AN_EXPONENT else f"{cost:,.0f}"]
    parts += [counted(run[count.column], count.counts) for count in kind.counts]
    if not run["feasible"]:
        parts.append("over a limit")
    return f"{named(run['arm'])}: {', '.join(parts)}"
