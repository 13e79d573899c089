"""The paper's seven claims, each put as figures that must lie in a fixed range.

A part holds if its whole 95 % interval is in the range, and does not hold if none of it is. The
intervals hold at every number of seeds, so more seeds may be added until a claim is decided.
docs/reference/statistics.md gives the ranges and the reasons for them.
"""

from collections.abc import Iterator, Sequence
from math import inf, nan
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Estimate, Groups
from feederlab.analysis.pairs import Pairs
from feederlab.analysis.rows import Rows, side_by_side
from feederlab.paper.control import MU2P, MU2P_AGAIN, MU23P, PaperArms, best_of
from feederlab.paper.tables import FACTORS, SIZES, paper_runs

HOLDS, FAILS, UNDECIDED = "holds", "does not hold", "cannot tell"

CLAIMS = {
    1: "μ2,3-p is shorter in about half of the trials, by about 4 %, and longer as often.",
    2: "The shorter route tends to take more iterations; μ2,3-p does not converge faster.",
    3: "At factor 1 every trial violates d_max up to N = 25, and almost none from N = 55.",
    4: "At factor 3, 90 % or more violate at N = 10, about half at N = 15, none from N = 20.",
    5: "At factor 6 almost none violate at N = 10 and 15, and a positive g is much more likely.",
    6: "M* peaks near N = 35 and falls to 2 at N = 150.",
    7: "Best of both is a real gain, and is owed to the 3-point crossover.",
}

# What the claims' words are taken to mean, in percent.
ABOUT_HALF, EVERY, NONE, ALMOST_NONE = (40, 60), (98, 100), (0, 2), (0, 5)


class Part(NamedTuple):
    """One measure of a claim. It is `complete` if the study has every size that it speaks of."""

    claim: int
    measure: str
    paper: str
    accepted: tuple[float, float]
    ours: Estimate
    complete: bool


class _Trials:
    """The paired trials at one d_max_factor and some sizes."""

    def __init__(self, pair: Pairs, factor: int, sizes: Sequence[int]) -> None:
        pair_settings = pair.base.settings
        chosen = (pair_settings["d_max_factor"] == factor) & pair_settings["n_ports"].isin(sizes)
        self.two = pair.base.where(chosen)
        self.three = pair.other.where(chosen)
        self.complete = set(sizes) <= set(_configurations(self.two)["n_ports"])
        self.pairs = Pairs(self.two, self.three)
        self.saving = self.pairs["saving"]
        self.groups = Groups.of(self.two, any_time=True)

    def percent(self, happened: np.ndarray) -> Estimate:
        return Estimate(*(100 * share for share in self.groups.rate(happened)))

    def violations(self, *, highest: bool = True) -> Estimate:
        """The percentage of both arms' runs that violate, at the size least kind to the claim."""
        runs = self.two.at(np.concatenate([self.two.index, self.three.index]))
        rates = Groups.of(runs, ["n_ports"], any_time=True).rate(~runs["feasible"])
        worst = np.argsort(-rates.value if highest else rates.value, kind="stable")[:1]
        return Estimate(*(100 * share[worst] for share in rates))

    def peak(self, near: Sequence[int]) -> Estimate:
        """The highest mean M* at the sizes `near`, less the highest elsewhere."""
        rows = self.two.at(self.two.index, m_star=(self.two["feeders"] + self.three["feeders"]) / 2)
        by_size = Groups.of(rows, ["n_ports"])
        means = pd.Series(by_size.mean(rows["m_star"]).value, by_size.keys["n_ports"])
        inside = means.index.isin(near)
        if inside.all() or not inside.any():
            return Estimate(*np.empty((3, 0)))
        rest, top = (
            rows.where(rows.settings["n_ports"] == means[s].idxmax()) for s in (~inside, inside)
        )
        pairs = Pairs.matching(rest, top, ["seed"])
        return Groups.of(pairs.other, any_time=True).mean(
            pairs.other["m_star"] - pairs.base["m_star"]
        )


def _configurations(rows: Rows) -> pd.DataFrame:
    return rows.settings.iloc[np.flatnonzero(np.bincount(rows["configuration"]))]


def _about_the_arms(pair: Pairs) -> Iterator[Part]:
    grid = _Trials(pair, 1, SIZES)
    groups, g, g_iter = grid.groups, grid.pairs.g, grid.pairs.g_iter
    won, lost = grid.saving > 0, grid.saving < 0
    balance = groups.mean(100 * np.sign(grid.saving))
    for claim, measure, paper, accepted, ours in (
        (1, "trials in which μ2,3-p is shorter, %", "47.4", ABOUT_HALF, grid.percent(won)),
        (1, "g in those trials, %", "4.11", (3, 5), g(groups, won)),
        (1, "trials shorter less trials longer, points", "0.44", (-5, 5), balance),
        (2, "g_iter where μ2,3-p is shorter, %", "-7.45", (-inf, 0), g_iter(groups, won)),
        (2, "g_iter where μ2,3-p is longer, %", "5.34", (0, inf), g_iter(groups, lost)),
        (2, "g_iter over all trials, %", "not faster", (-inf, 1), g_iter(groups)),
    ):
        yield Part(claim, measure, paper, accepted, ours, grid.complete)


def _about_d_max(pair: Pairs) -> Iterator[Part]:
    for claim, factor, first, last, paper, accepted in (
        (3, 1, 10, 25, "100", EVERY),
        (3, 1, 55, 150, "1", ALMOST_NONE),
        (4, 3, 10, 10, "90 or more", (90, 100)),
        (4, 3, 15, 15, "about 50", ABOUT_HALF),
        (4, 3, 20, 150, "0", NONE),
        (5, 6, 10, 15, "almost 0", ALMOST_NONE),
    ):
        trials = _Trials(pair, factor, range(first, last + 1, 5))
        where = f"N = {first}" if first == last else f"the worst N of {first} to {last}"
        ours = trials.violations(highest=accepted != EVERY)
        yield Part(claim, f"violations at {where}, %", paper, accepted, ours, trials.complete)

    small = _Trials(pair, 6, (10, 15))
    positive = small.percent(np.where(small.saving == 0, nan, small.saving > 0))
    measure = "untied trials with g > 0 at N = 10 and 15, %"
    yield Part(5, measure, "much more likely", (60, 100), positive, small.complete)


def _about_the_fleet(pair: Pairs) -> Iterator[Part]:
    grid = _Trials(pair, 1, SIZES)
    largest = _Trials(pair, 1, [150])
    measure = "highest M* at N = 30 to 40, less the highest elsewhere"
    yield Part(6, measure, "0.97", (0, inf), grid.peak((30, 35, 40)), grid.complete)
    last = largest.groups.mean((largest.two["feeders"] + largest.three["feeders"]) / 2)
    yield Part(6, "M* at N = 150", "2", (1.75, 2.25), last, largest.complete)


def _on_the_grid(*arms: Rows) -> tuple[list[Rows], bool]:
    """The arms' shared trials at each factor that has every size, and whether factor 1 has."""
    aligned = side_by_side(*arms)
    sizes = _configurations(aligned[0]).groupby("d_max_factor")["n_ports"].nunique()
    whole = [factor for factor in FACTORS if sizes.get(factor, 0) == len(SIZES)]
    chosen = arms[0].settings["d_max_factor"].isin(whole if 1 in whole else FACTORS)
    return [rows.where(chosen) for rows in aligned], 1 in whole


def _about_best_of_both(arms: PaperArms) -> Iterator[Part]:
    (two_point, three_point), complete = _on_the_grid(arms[MU2P], arms[MU23P])
    gain = Groups.of(two_point, any_time=True).mean(
        Pairs(two_point, best_of(two_point, three_point))["gain"]
    )
    yield Part(7, "gain of best of both over one μ2-p run, %", "a gain", (0, inf), gain, complete)

    (two_point, three_point, again), complete = _on_the_grid(
        arms[MU2P], arms[MU23P], arms[MU2P_AGAIN]
    )
    both, restart = (
        Pairs(two_point, best_of(two_point, other))["gain"] for other in (three_point, again)
    )
    owed = Groups.of(two_point, any_time=True).ratio(100 * (both - restart), both)
    measure = "part of that gain that a second μ2-p run does not give, %"
    yield Part(7, measure, "all of it", (50, inf), owed, complete)


def _row(part: Part) -> tuple:
    value, low, high = (side[0] if len(side) else nan for side in part.ours)
    least, most = part.accepted
    verdict, note = UNDECIDED, ""
    if np.isnan(value):
        note = "no such trials"
    elif not part.complete:
        note = "sizes missing"
    # An interval of no width comes from seeds that all agree, which at an edge shows nothing.
    elif least <= low and high <= most and not (low == high and low in part.accepted):
        verdict = HOLDS
    elif high < least or low > most:
        verdict = FAILS
    accepted = f"{least} to {most}"
    if inf in (-least, most):
        accepted = f"above {least}" if most == inf else f"below {most}"
    return part.claim, part.measure, part.paper, value, low, high, accepted, verdict, note


def claim_parts(arms: PaperArms) -> pd.DataFrame:
    """A row per part of each claim, from the runs that have the paper's settings."""
    arms = {role: paper_runs(rows) for role, rows in arms.items()}
    pair = Pairs(*side_by_side(arms[MU2P], arms[MU23P]))
    parts = [*_about_the_arms(pair), *_about_d_max(pair), *_about_the_fleet(pair)]
    parts += _about_best_of_both(arms)
    figures = ["paper", "ours", "ours_low", "ours_high"]
    columns = ["claim", "measure", *figures, "accepted", "verdict", "note"]
    return pd.DataFrame(map(_row, parts), columns=columns)


def tested_claims(parts: pd.DataFrame) -> list[int]:
    """The claims that more seeds could decide, since a part of them has every size."""
    return sorted(set(parts.loc[parts["note"] == "", "claim"])) if len(parts) else []


def judge_claims(parts: pd.DataFrame) -> pd.DataFrame:
    """A claim holds if all its parts do, and does not hold if any part does not."""
    rows = []
    for claim, statement in CLAIMS.items():
        found = set(parts.loc[parts["claim"] == claim, "verdict"])
        verdict = FAILS if FAILS in found else HOLDS if found == {HOLDS} else UNDECIDED
        rows.append((claim, statement, verdict))
    return pd.DataFrame(rows, columns=["claim", "statement", "verdict"])
