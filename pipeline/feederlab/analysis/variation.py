"""How the variation between configurations splits among the swept settings and their pairs.

It is an analysis of variance with the seeds as blocks. docs/reference/statistics.md has the method
and its error rates.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import combinations
from typing import NamedTuple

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
_ROUNDING = 1e-9
_RIDGE, _REFINEMENTS = 1e-9, 3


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


def split(
    blocks: dict[tuple[str, str], Block], swept: Sequence[str], fixed: Callable[[str], list[str]]
) -> pd.DataFrame:
    """A row for each setting and pair, in each block by its measure and arm. All share the 5 %.

    `fixed` gives the settings that must agree where the values of one are compared.
    """
    rows = [
        row | {"measure": measure, "arm": arm}
        for (measure, arm), block in blocks.items()
        for row in sorted(_terms(block, swept, fixed), key=lambda row: -row["share"])
    ]
    table = pd.DataFrame(rows, columns=[*COLUMNS, *ENDS, "p"])
    tested = table["note"] == ""
    table["p_holm"] = pd.Series(holm(table["p"][tested]), table.index[tested], dtype=float)
    table["verdict"] = np.where(table["p_holm"] <= ALPHA, MATTERS, Verdict.CANNOT_TELL.value)
    return table.drop(columns="p")


def _terms(block: Block, swept: Sequence[str], fixed: Callable[[str], list[str]]) -> Iterator[dict]:
    settings, values = block.settings, block.values
    count, seeds = values.shape
    means = values.sum(axis=1) / max(seeds, 1)
    deviations = values - means[:, None]
    if seeds > count > 0:  # Fewer columns that have the same covariance.
        deviations = np.transpose(np.linalg.qr(deviations.T, mode="r"))
    probe = np.random.default_rng(0).normal(size=count)  # It has a part in any term that exists.
    columns = np.column_stack([probe, means, deviations])
    rounding = _ROUNDING * np.abs(values).max(initial=0)
    contexts = {name: _codes(settings, fixed(name)) for name in swept}
    rows = []
    for names in (*((name,) for name in swept), *combinations(swept, 2)):
        levels = _codes(settings, names)
        around = [contexts[name] for name in names]
        part = _residual(columns, around) - _residual(columns, [*around, levels])
        effect, noise = part[:, 1], part[:, 2:]
        row: dict = {"setting": ":".join(names), "share": 0.0, "note": ""}
        if np.abs(part[:, 0]).max(initial=0) < 1e3 * _ROUNDING:
            row["note"] = CONFOUNDED
        elif np.abs(part[:, 1:]).max() <= rounding:
            row["note"] = IDLE
        else:
            is_exact = np.abs(deviations).max() <= rounding
            row["share"] = effect @ effect
            row["p"] = _p_value(
                effect, noise * (np.abs(noise).max() > rounding), seeds, block.planned, is_exact
            )
            if len(names) == 1:
                row |= _ends(settings[names[0]], levels, around[0], means, effect)
            else:
                shares = {row["setting"]: row["share"] for row in rows}
                one, other = sorted(names, key=lambda name: -shares[name])
                both = _codes(settings, [name for name in fixed(one) if name in fixed(other)])
                row |= _ends_of_a_pair(settings[one], settings[other], both, means, effect)
        rows.append(row | {"seeds": seeds, "left_out": block.left_out})
    # On an uneven grid the terms overlap, and could add up to more than all there is.
    whole = max(count * means.var() if count else 0, sum(row["share"] for row in rows))
    for row in rows:
        yield row | {"share": row["share"] / whole if whole > count * rounding**2 else 0.0}


def _codes(settings: pd.DataFrame, names: Sequence[str]) -> np.ndarray:
    if not names:
        return np.zeros(len(settings), int)
    return settings.groupby(list(names), dropna=False).ngroup().to_numpy()


def _residual(columns: Floats, factors: Sequence[np.ndarray]) -> Floats:
    """The residuals of a least-squares fit with a constant for each code of each factor."""
    if not len(columns):
        return columns
    rows = np.arange(len(columns))
    design = sparse.hstack([sparse.coo_array((np.ones(len(rows)), (rows, f))) for f in factors])
    solve = splu(sparse.csc_array(design.T @ design + _RIDGE * sparse.eye(design.shape[1]))).solve
    for _ in range(_REFINEMENTS):
        columns = columns - design @ solve(design.T @ columns)
    return columns


def _p_value(effect: Floats, noise: Floats, seeds: int, planned: bool, is_exact: bool) -> float:
    """The p-value that a term is nothing. It holds however often a study is looked at.

    The term is tested against its own spread from seed to seed, with Box's degrees of freedom.
    """
    if seeds < LEAST_SEEDS:
        return 1.0
    products = noise.T @ noise
    if not (spread := np.trace(products)):  # Seeds that agree may do so by chance, like signs.
        return 0.0 if is_exact else min(2 * 0.5**seeds / PLANNED_SHARE, 1.0)
    above = spread**2 / np.square(products).sum()
    below = above * (seeds - 1)
    ratio = seeds * (effect @ effect) / spread  # F, times above / below
    if planned:
        return min(special.fdtrc(above, below, ratio * (seeds - 1)) / PLANNED_SHARE, 1.0)
    kept = _PRECISIONS / (_PRECISIONS + seeds)
    evidence = above * np.log(kept) + (above + below) * (np.log1p(ratio) - np.log1p(kept * ratio))
    mean_evidence = special.logsumexp(evidence / 2, b=1 / len(kept))
    return min(np.exp(-mean_evidence) / (1 - PLANNED_SHARE), 1.0)


def _ends(
    values: pd.Series, levels: np.ndarray, contexts: np.ndarray, means: Floats, effect: Floats
) -> dict[str, object]:
    """A setting's values with the lowest and the highest mean, compared with all else equal."""
    by_level = pd.Series(effect).groupby(levels).mean()
    ends = [levels == by_level.idxmin(), levels == by_level.idxmax()]
    in_both = np.isin(contexts, np.intersect1d(*(contexts[end] for end in ends)))
    if not in_both.any():
        return {}
    found = [(_text(values[end].tolist()[0]), means[end & in_both].mean()) for end in ends]
    return dict(zip(ENDS[1:], (*found[0], *found[1]), strict=True))


def _ends_of_a_pair(
    one: pd.Series, other: pd.Series, contexts: np.ndarray, means: Floats, effect: Floats
) -> dict[str, object]:
    """The change of one setting whose effect differs most between two values of the other."""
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
