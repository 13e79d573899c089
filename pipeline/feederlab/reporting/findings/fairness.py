"""Whether the arms had the same means, and solved the same problem: time, cores and rounding."""

from collections.abc import Iterator, Sequence

import numpy as np

from feederlab.arms.solver import Isolation
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.wording import duration, lateness, named
from feederlab.support.words import counted, listed

_SEVERAL_CORES = 1.25  # of processor time in a second
_LEAST_SECONDS = 0.05  # Less is too little to tell.
_MOST_DECIMALS = 6
_LAST_DIGITS = 1e-5  # the share that is lost by printing six digits


def on_late_runs(analysis: Analysis) -> Iterator[Finding]:
    if not analysis.late_runs:
        return
    runs = analysis.distinct_runs
    told = []
    for arm, late in analysis.late_runs.items():
        of_the_arm = runs.of_arms([arm])
        longest = of_the_arm["solve_seconds"][of_the_arm["late"]].max()
        told.append(
            f"{named(arm)} in {late:,} of {counted(len(of_the_arm), 'run')}, taking up to "
            f"{duration(longest)}"
        )
    detail = f"Late runs took {lateness()}: {listed(told)}. Their {analysis.words.answers} count."
    yield Finding("gap", "The arms did not have equal time.", detail)


def on_cores(analysis: Analysis) -> Iterator[Finding]:
    for arm in _arms_of_others(analysis):
        cpu, wall = _stored(analysis, arm, ["cpu_seconds", "solve_seconds"]).sum(axis=1)
        if wall >= _LEAST_SECONDS and cpu > _SEVERAL_CORES * wall:
            detail = (
                f"Its processor time is {cpu / wall:.1f} times its time by the clock, so equal "
                "time is not equal effort. Limit its threads, as with OMP_NUM_THREADS=1."
            )
            yield Finding("gap", f"{named(arm)} used several cores.", detail)


def on_stated_costs(analysis: Analysis) -> Iterator[Finding]:
    words = analysis.words
    for arm in _arms_of_others(analysis):
        stated, measured = _stored(analysis, arm, ["stated_cost", "cost"])
        if (differs := _differs(stated, measured)).any():
            first = differs.argmax()
            headline = f"{named(arm)} states another {words.cost} than is measured here."
            detail = (
                f"It does so in {differs.sum():,} of {counted(len(differs), 'run')}, such as "
                f"{stated[first]:.10g} for {measured[first]:.10g}. The measured one counts. It may "
                f"round or scale its input otherwise, which may make its {words.answers} worse."
            )
            yield Finding("arms", headline, detail)


def _differs(stated: np.ndarray, measured: np.ndarray) -> np.ndarray:
    """By more than the digits that a program may have left off."""
    agrees = np.isclose(stated, measured, rtol=_LAST_DIGITS, atol=0)
    for decimals in range(_MOST_DECIMALS + 1):
        agrees |= np.isclose(stated, measured.round(decimals), rtol=1e-12, atol=0)
    return ~agrees


def _arms_of_others(analysis: Analysis) -> list[str]:
    """Those that are not feederlab's own code, which uses one core and states no cost."""
    solvers = analysis.kind.solvers
    return [
        arm
        for arm in analysis.arms_with_runs
        if (solver := solvers.get(analysis.solvers[arm])) is None
        or solver.isolation is Isolation.ALWAYS
    ]


def _stored(analysis: Analysis, arm: str, columns: Sequence[str]) -> np.ndarray:
    """A row for each column, of the runs that have a value in all of them."""
    parts = analysis.study.parts_of(arm, analysis.configurations, ["run_key", *columns])
    pieces = [np.array([part[name].to_numpy() for name in columns], float) for part in parts]
    values = np.concatenate([np.empty((len(columns), 0)), *pieces], axis=1)
    return values[:, np.isfinite(values).all(axis=0)]
