"""Made-up sweeps, in which it is known what matters. `bench verdicts` counts what is said."""

from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks.common import header, row
from feederlab.analysis.rows import Rows
from feederlab.analysis.sequential import ALPHA
from feederlab.analysis.variation import Term, adjusted, block_of, terms_of, tests_of
from feederlab.support.arrays import Floats
from feederlab.workflows.kinds import TOURS

PLANNED = 10
NAMES = ["a", "b", "c"]
Rng = np.random.Generator
Known = dict[tuple[int, ...], list[Term]]  # the terms of the configurations that a block has kept


class Sweep(NamedTuple):
    """A grid, the terms that have an effect, and what draws a measure by configuration and seed."""

    grid: pd.DataFrame
    true: set[str]
    draw: Callable[[Rng, int], Floats]


def grid_of(*levels: int) -> pd.DataFrame:
    return pd.DataFrame(product(*map(range, levels)), columns=NAMES)


def said_to_matter(grid: pd.DataFrame, measures: Sequence[Floats], known: Known) -> set[str]:
    """The terms that matter to any of the measures, through the functions that a report uses."""
    count, seeds = measures[0].shape
    configuration, seed = np.indices((count, seeds)).reshape(2, -1)
    columns = {"configuration": configuration, "seed": seed, "arm": np.zeros_like(seed)}
    runs = Rows(columns, grid, ["arm"], np.arange(seeds), TOURS)
    names, p_values = [], []
    for measure in measures:
        block = block_of(runs, measure.ravel(), PLANNED)
        if (kept := tuple(block.settings.index)) not in known:
            known[kept] = terms_of(block.settings, NAMES, lambda n: [o for o in NAMES if o != n])
        names += [term.name for term in known[kept]]
        p_values += [test.p for test in tests_of(block, known[kept])]
    return {name for name, p in zip(names, adjusted(p_values), strict=True) if p <= ALPHA}


def _sweep(
    grid: pd.DataFrame, noise: Callable[[Rng, tuple[int, int]], Floats], size: float = 1
) -> Sweep:
    """`a` and `b` matter a great deal, alone and together, and `c` not at all."""
    means = (30.0 * grid["a"] + 10 * grid["b"] + 20 * grid["a"] * grid["b"]).to_numpy()[:, None]
    true = {"a", "b", "a:b"} if size else set()
    return Sweep(grid, true, lambda rng, n: size * means + noise(rng, (len(grid), n)))


def _redrawn(grid: pd.DataFrame, times: float) -> Sweep:
    """All is idle, but the contrast of `a` has so many times the spread of the others."""
    a, size = grid["a"].to_numpy(), np.sqrt((times**2 - 1) / 4)
    return _sweep(grid, lambda r, s: r.normal(size=s) + size * r.normal(size=s)[a], size=0)


def sweeps_with_an_idle_setting() -> Iterator[tuple[str, Sweep]]:
    full = grid_of(3, 3, 3)
    a, b = (full[name].to_numpy() for name in "ab")
    uneven = full[(full["c"] <= full["a"] + full["b"]) & (full["b"] + full["c"] < 4)]
    is_a_corner = ((a == 0) & (b == 0))[:, None]

    def normal(rng: Rng, shape: tuple[int, int]) -> Floats:
        return rng.normal(size=shape)

    def shared(rng: Rng, shape: tuple[int, int]) -> Floats:
        return (5 * normal(rng, shape)[a] + normal(rng, shape)[3 * a + b]) + 0.1 * normal(
            rng, shape
        )

    def gaps(rng: Rng, shape: tuple[int, int]) -> Floats:
        lacks = rng.random(shape) < np.where(is_a_corner, 0.8, 0.01)
        return np.where(lacks, np.nan, normal(rng, shape))

    def forfeits(rng: Rng, shape: tuple[int, int]) -> Floats:
        return normal(rng, shape) - 10 * (rng.random(shape) < np.where(is_a_corner, 0.3, 0.02))

    for name, grid in (("three values each", full), ("two values each", grid_of(2, 2, 2))):
        yield f"all idle, {name}", _sweep(grid, normal, size=0)
    switches = grid_of(2, 2, 2)
    for times in (1.5, 2, 5):
        yield f"switches, of which one redraws {times} times the noise", _redrawn(switches, times)
    yield "one idle beside large effects", _sweep(full, normal)
    yield "that with twelve values", _sweep(grid_of(2, 2, 12), normal)
    yield "an uneven grid", _sweep(uneven, normal)
    yield "shared instances and streams", _sweep(full, shared)
    yield "a spread that grows tenfold", _sweep(full, lambda r, s: normal(r, s) * 3.2 ** a[:, None])
    yield "lognormal noise", _sweep(full, lambda rng, shape: rng.lognormal(size=shape))
    yield "a corner without answers", _sweep(full, gaps)
    yield "a corner with forfeits", _sweep(full, forfeits)


def ablation(spread: float) -> Sweep:
    """Switch `a` is worth 2 points without `b` and 8 with it, `b` 3 by itself, and `c` nothing."""
    grid = grid_of(2, 2, 2)
    means = (2.0 * grid["a"] + 3 * grid["b"] + 6 * grid["a"] * grid["b"]).to_numpy()[:, None]

    def draw(rng: Rng, seeds: int) -> Floats:  # All configurations share the baseline's runs.
        return means + spread * (rng.normal(size=(len(grid), seeds)) - rng.normal(size=seeds))

    return Sweep(grid, {"a", "b", "a:b"}, draw)


def false_rates(sweep: Sweep, studies: int, looks: Sequence[int], rng: Rng) -> tuple[float, float]:
    """The shares of studies that say an idle term matters: at the planned look, and at any.

    Each study has two measures, as one of two arms has.
    """
    known: Known = {}
    wrong = np.zeros((studies, len(looks)), bool)
    for study in range(studies):
        measures = [sweep.draw(rng, max(looks)) for _ in range(2)]
        for look, seeds in enumerate(looks):
            said = said_to_matter(sweep.grid, [m[:, :seeds] for m in measures], known)
            wrong[study, look] = bool(said - sweep.true)
    return wrong[:, looks.index(PLANNED)].mean(), wrong.any(axis=1).mean()


def found_rate(sweep: Sweep, studies: int, rng: Rng) -> float:
    """The share of studies that find all true terms at ten seeds."""
    known: Known = {}
    said = (said_to_matter(sweep.grid, [sweep.draw(rng, PLANNED)], known) for _ in range(studies))
    return sum(terms >= sweep.true for terms in said) / studies


def print_rates(studies: int, rng: Rng) -> None:
    header("sweep", "an idle term matters at 10 seeds, %", "at any of 5, 10, 20 and 50, %")
    for name, sweep in sweeps_with_an_idle_setting():
        row(name, *(f"{100 * r:.1f}" for r in false_rates(sweep, studies, [5, 10, 20, 50], rng)))
    print()
    header("σ of a run, points", "both switches and their interaction are found, %")
    for spread in (1, 2, 2.5, 3):
        row(spread, f"{100 * found_rate(ablation(spread), studies, rng):.1f}")
