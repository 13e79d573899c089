"""How the variation between configurations splits among the swept settings and their pairs.

It is an analysis of variance with the seeds as blocks. docs/reference/statistics.md has the method
and its error rates.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse, special
from scipy.sparse.linalg import splu

from feederlab.analysis.estimates import holm
from feederlab.analysis.rows import Rows
from feederlab.analysis.sequential import ALPHA, PLANNED_SHARE
from feederlab.analysis.verdict import Verdict
from feederlab.support.arrays import Floats
from feederlab.sweeps.criteria import FEW_SEEDS
from feederlab.sweeps.labels import format_value

MATTERS = "matters"
MOST_SEEDS = 100_000  # More would change no share.
LEAST_SEEDS = 5

# Why a term has no test.
CONFOUNDED, IDLE = "the grid cannot tell it from other settings", "it changes no run"

COLUMNS = ["measure", "setting", "share", "verdict", "p_holm", "arm", "seeds", "left_out", "note"]
ENDS = ["change", "lowest_at", "lowest", "highest_at", "highest"]

_PRECISIONS = np.array([0.1, 4.0, 100.0])  # of the mixtures: for large, middling and small effects
_ALIKE = 5.0  # a ratio of two variances that chance often gives with ten seeds
_ROUNDING = 1e-9
_RIDGE, _REFINEMENTS = 1e-9, 2

Fixed = Callable[[str], list[str]]


class Block(NamedTuple):
    """A measure in the configurations and seeds that form a table without a gap.

    Attributes:
        values: A row for each row of `settings`, and a column for each seed.
        planned: Whether each of those configurations ran just the planned number of seeds.
        left_out: The number of configurations that have too few of those seeds.
    """

    settings: pd.DataFrame
    values: Floats
    planned: bool
    left_out: int

    @property
    def means(self) -> Floats:
        return self.values.sum(axis=1) / max(self.values.shape[1], 1)


def block_of(runs: Rows, values: Floats, planned_seeds: int | None) -> Block:
    """The block of one arm's runs. It keeps all configurations that leave it enough seeds."""
    starts = np.flatnonzero(np.diff(runs["configuration"], prepend=-1))
    places = runs["configuration"][starts]
    seeds, values_of = np.split(runs["seed"], starts)[1:], np.split(values, starts)[1:]
    known = [own[np.isfinite(of)] for own, of in zip(seeds, values_of, strict=True)]
    order = sorted(range(len(known)), key=lambda n: -len(known[n]))
    common = known[order[0]] if order else np.zeros(0, int)
    enough, kept = max(min(FEW_SEEDS, (len(common) + 1) // 2), 1), []
    for n in order:
        if len(shared := np.intersect1d(common, known[n], assume_unique=True)) >= enough:
            common = shared
            kept.append(n)
    kept.sort()
    table = [values_of[n][np.searchsorted(seeds[n], common)] for n in kept]
    return Block(
        settings=runs.settings.iloc[places[kept]],
        values=np.reshape(table, (len(kept), len(common))),
        planned=all(len(seeds[n]) == planned_seeds for n in kept),
        left_out=len(known) - len(kept),
    )


class Term:
    """A setting or a pair of them, as the contrasts that no other setting can account for.

    `fixed` gives the settings that must agree where the values of one are compared.
    """

    def __init__(self, grid: pd.DataFrame, names: tuple[str, ...], fixed: Fixed) -> None:
        self.names, self.name = names, ":".join(names)
        contexts = [_codes(grid, fixed(name)) for name in names]
        self._without, self._with = _fit(contexts), _fit([*contexts, _codes(grid, names)])
        probe = np.random.default_rng(0).normal(size=len(grid))  # It has a part in any contrast.
        self.exists = np.abs(self.part_of(probe)).max(initial=0) > 1e3 * _ROUNDING

    def part_of(self, columns: Floats) -> Floats:
        return self._without(columns) - self._with(columns)


def terms_of(grid: pd.DataFrame, swept: Sequence[str], fixed: Fixed) -> list[Term]:
    every = *((name,) for name in swept), *combinations(swept, 2)
    return [Term(grid, names, fixed) for names in every]


class Test(NamedTuple):
    """A term's part of each configuration's mean, and its p-value or why it has none."""

    effect: Floats
    p: float = np.nan
    note: str = ""


def tests_of(block: Block, terms: Sequence[Term]) -> Iterator[Test]:
    count, seeds = block.values.shape
    deviations = block.values - block.means[:, None]
    if seeds > count > 0:  # Fewer columns that have the same covariance.
        deviations = np.transpose(np.linalg.qr(deviations.T, mode="r"))
    columns = np.column_stack([block.means, deviations])
    rounding = _ROUNDING * np.abs(block.values).max(initial=0)
    parts = [term.part_of(columns) for term in terms]
    for part in parts:
        part[np.abs(part) <= rounding] = 0
    noises = [part[:, 1:].T @ part[:, 1:] for part in parts]
    for term, part, noise in zip(terms, parts, noises, strict=True):
        if not (term.exists and part.any()):
            yield Test(np.zeros(count), note=IDLE if term.exists else CONFOUNDED)
        elif seeds < LEAST_SEEDS:
            yield Test(part[:, 0], 1.0)
        elif noise.any():
            yield Test(part[:, 0], _p_value(part[:, 0], noise, noises, seeds, block.planned))
        else:  # Unless nothing varies by seed, seeds that agree may do so by chance, like signs.
            varies = np.abs(deviations).max() > rounding
            yield Test(part[:, 0], varies * 2 * 0.5**seeds / PLANNED_SHARE)


def adjusted(p_values: Sequence[float]) -> Floats:
    """Holm's correction over all terms that were tested."""
    p = np.array(p_values, float)
    p[~np.isnan(p)] = holm(p[~np.isnan(p)])
    return p


def split(blocks: dict[tuple[str, str], Block], swept: Sequence[str], fixed: Fixed) -> pd.DataFrame:
    """A row for each setting and pair, in each block by its measure and arm. All share the 5 %."""
    rows: list[dict[str, Any]] = [
        row | {"measure": measure, "arm": arm}
        for (measure, arm), block in blocks.items()
        for row in sorted(_rows(block, swept, fixed), key=lambda row: -row["share"])
    ]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *ENDS])
    p_holm = adjusted([row["p"] for row in rows])
    verdicts = np.where(p_holm <= ALPHA, MATTERS, Verdict.CANNOT_TELL.value)
    return table.assign(p_holm=p_holm, verdict=verdicts)


def _rows(block: Block, swept: Sequence[str], fixed: Fixed) -> Iterator[dict[str, Any]]:
    grid, means = block.settings, block.means
    terms = terms_of(grid, swept, fixed)
    tests = list(tests_of(block, terms))
    squares = {
        term.name: test.effect @ test.effect for term, test in zip(terms, tests, strict=True)
    }
    # On an uneven grid the terms overlap, and could add up to more than all there is.
    whole = max(len(means) * means.var() if len(means) else 0, sum(squares.values())) or 1
    for term, (effect, p, note) in zip(terms, tests, strict=True):
        row = {"setting": term.name, "share": squares[term.name] / whole, "p": p, "note": note}
        if effect.any():
            one, *others = sorted(term.names, key=lambda name: -squares[name])
            around = _codes(grid, [n for n in fixed(one) if all(n in fixed(o) for o in others)])
            ends = _ends_of_a_pair if others else _ends
            row |= ends(grid[[one, *others]], around, means, effect)
        yield row | {"seeds": block.values.shape[1], "left_out": block.left_out}


def _codes(grid: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    if not names:
        return np.zeros(len(grid), int)
    return grid.groupby(list(names), dropna=False).ngroup().to_numpy()


def _fit(factors: Sequence[np.ndarray]) -> Callable[[Floats], Floats]:
    """A least-squares fit with a constant for each code of each factor. It gives the residuals."""
    if not len(rows := np.arange(len(factors[0]))):
        return lambda columns: columns
    blocks = [sparse.coo_array((np.ones(len(rows)), (rows, codes))) for codes in factors]
    design = sparse.hstack(blocks, format="csr")
    turned = design.T.tocsr()
    solve = splu(sparse.csc_array(turned @ design + _RIDGE * sparse.eye(design.shape[1]))).solve

    def residuals(columns: Floats) -> Floats:
        for _ in range(_REFINEMENTS):  # The ridge, which a singular design needs, leaves a little.
            columns = columns - design @ solve(turned @ columns)
        return columns

    return residuals


def _freedom(noise: Floats) -> float:
    """Box's degrees of freedom, for one seed, of noise with these inner products."""
    return np.trace(noise) ** 2 / np.square(noise).sum()


def _p_value(
    effect: Floats, noise: Floats, others: list[Floats], seeds: int, planned: bool
) -> float:
    """The p-value that a term is nothing. It holds however often a study is looked at.

    The term is tested against its own spread from seed to seed. A single contrast knows that only
    roughly, so it borrows from those with a like spread, but never to make its own smaller.
    """
    spread, above = np.trace(noise), _freedom(noise)
    below = above * (seeds - 1)
    if np.isclose(above, 1):
        alike = [n for n in others if spread / _ALIKE < np.trace(n) < spread * _ALIKE]
        alike = [n for n in alike if np.isclose(_freedom(n), 1)]
        spread = max(spread, np.mean(list(map(np.trace, alike))))
        below = _freedom(np.sum(alike, axis=0)) * (seeds - 1)
    f = seeds * (seeds - 1) * (effect @ effect) / spread
    ratio = f * above / below
    if planned:
        return min(special.fdtrc(above, below, f) / PLANNED_SHARE, 1.0)
    kept = _PRECISIONS / (_PRECISIONS + seeds)
    evidence = above * np.log(kept) + (above + below) * (np.log1p(ratio) - np.log1p(kept * ratio))
    mean_evidence = special.logsumexp(evidence / 2, b=1 / len(kept))
    return min(np.exp(-mean_evidence) / (1 - PLANNED_SHARE), 1.0)


def _ends(
    grid: pd.DataFrame, contexts: np.ndarray, means: Floats, effect: Floats
) -> dict[str, object]:
    """A setting's values with the lowest and the highest mean, compared with all else equal."""
    values, levels = grid.iloc[:, 0], _codes(grid, list(grid))
    by_level = pd.Series(effect).groupby(levels).mean()
    ends = [levels == by_level.idxmin(), levels == by_level.idxmax()]
    in_both = np.isin(contexts, np.intersect1d(*(contexts[end] for end in ends)))
    if not in_both.any():
        return {}
    found = [(_text(values[end].tolist()[0]), means[end & in_both].mean()) for end in ends]
    return dict(zip(ENDS[1:], (*found[0], *found[1]), strict=True))


def _ends_of_a_pair(
    grid: pd.DataFrame, contexts: np.ndarray, means: Floats, effect: Floats
) -> dict[str, object]:
    """The change of one setting whose effect differs most between two values of the other."""
    one, other = (grid[name] for name in grid)
    (a, of_one), (b, of_other) = (
        pd.factorize(s, True, use_na_sentinel=False) for s in (one, other)
    )
    cells = pd.Series(effect).groupby([a, b]).mean().unstack()
    first, place = cells.stack().abs().idxmax()
    last = (cells[place] - cells[place][first]).abs().idxmax()
    first, last = sorted([first, last])
    changes = cells.loc[last] - cells.loc[first]
    places = [changes.idxmin(), changes.idxmax()]
    table = pd.Series(means).groupby([contexts, a, b]).mean().unstack([1, 2])
    table = table[[(level, at) for at in places for level in (first, last)]].dropna()
    if table.empty or places[0] == places[1]:
        return {}
    low, high = np.diff(table.mean().to_numpy().reshape(2, 2)).ravel()
    ends = [_text(of_other.tolist()[at]) for at in places]
    change = f"{one.name} from {' to '.join(_text(of_one.tolist()[at]) for at in (first, last))}"
    return dict(
        zip(
            ENDS,
            (change, f"{other.name}={ends[0]}", low, f"{other.name}={ends[1]}", high),
            strict=True,
        )
    )


def _text(value: object) -> str:
    return format_value(None if pd.isna(value) else value)
