"""The paper's Tables 1-3, and a study's runs in the same form.

published/SOURCE.md has the citation.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import Pairs, saving
from feederlab.analysis.rows import Rows, side_by_side
from feederlab.arms.arm import Arm
from feederlab.paper.control import MU2P, MU2P_AGAIN, MU23P, PaperArms

SIZES = tuple(range(10, 151, 5))
FACTORS = (1, 3, 6)  # of d_max (eq. 43, 48, 49)

# The paper's experiment (eq. 42), with the population that we infer.
_SETTINGS = {
    "layout": "uniform",
    "hub_position": "random",
    "max_feeders": 16,
    "penalty": 100,
    "p_merge": 0.15,
    "balance": 0,
    "population": 80,
    "max_iterations": 8000,
    "stall_iterations": 400,
}

_NOT_IN_THE_PAPER = ["capacity", "max_hours", "objective"]

# A brood's order only changes which random numbers each entry gets.
_MUTATIONS = ["copy", "flip", "slide", "swap"]
_BROODS = {
    MU2P: sorted(_MUTATIONS + ["cross2"] * 4),
    MU23P: sorted(_MUTATIONS + ["cross2"] * 2 + ["cross3"] * 2),
    MU2P_AGAIN: sorted(_MUTATIONS + ["cross2"] * 4),
}


def paper_arms(arms: Mapping[str, Arm], values: Mapping[str, Sequence[object]]) -> dict[str, str]:
    """The labels of the arms that are μ2-p, μ2,3-p and a second μ2-p, by their role.

    An arm fits a role if it is the GA with that brood, and any other setting that it fixes has the
    same value in the study's `values`. If several fit, the one with the usual name is taken.
    """

    def fits(arm: Arm, role: str) -> bool:
        fixed = {name: value for name, value in arm.fixed.items() if name != "brood"}
        follows = all(set(values.get(name, ())) == {value} for name, value in fixed.items())
        return follows and arm.solver.name == "ga" and sorted(arm.fixed["brood"]) == _BROODS[role]

    found = {role: role for role in _BROODS if role in arms and fits(arms[role], role)}
    if MU2P not in found and MU2P_AGAIN in found:
        found[MU2P] = found.pop(MU2P_AGAIN)
    for role in _BROODS:
        if role not in found:
            # An earlier version of a name shares its random streams, so it is no second run.
            taken = {arms[label].name for label in found.values() if fits(arms[label], role)}
            fitting = (
                label for label, arm in arms.items() if arm.name not in taken and fits(arm, role)
            )
            if label := next(fitting, None):
                found[role] = label
    return found


def paper_runs(runs: Rows) -> Rows:
    """The runs that have the paper's settings and one of its sizes, at one of its factors."""
    settings = runs.settings
    chosen = settings["n_ports"].isin(SIZES) & settings["d_max_factor"].isin(FACTORS)
    for name, value in _SETTINGS.items():
        # Where a user's solver has another default for it, a null is the GA's own.
        chosen &= settings[name].isin([value]) | (settings[name].isna() & (name != "layout"))
    runs = runs.where(chosen & settings[_NOT_IN_THE_PAPER].isna().all(axis=1))
    # Another solver's sweep shows a run several times.
    return runs.take(~runs["failed"] & runs.not_repeated())


def published_table(number: int) -> pd.DataFrame:
    """Table 1, 2 or 3 as the paper prints it, indexed by the number of ports."""
    file = Path(__file__).with_name("published") / f"table{number}.csv"
    return pd.read_csv(file, index_col="n_ports")


def _our_columns(arms: PaperArms) -> pd.DataFrame:
    """Every column of the three tables. A win is a trial in which μ2,3-p is plainly shorter."""
    two = paper_runs(arms[MU2P])
    two, three = side_by_side(two.where(two.settings["d_max_factor"] == 1), paper_runs(arms[MU23P]))
    groups = Groups.of(two, ["n_ports"])
    saved = Pairs(two, three)["saving"]

    def mean(values: np.ndarray, chosen: np.ndarray | bool = True) -> pd.Series:
        return pd.Series(
            groups.mean(np.where(chosen, values, np.nan)).value, groups.keys["n_ports"]
        )

    columns = {}
    for arm, arm_runs in ((MU2P, two), (MU23P, three)):
        columns[f"violation_pct_{arm}"] = 100 * (1 - mean(arm_runs["feasible"]))
        columns[f"feeders_{arm}"] = mean(arm_runs["feeders"])
    for outcome, chosen in (("win", saved > 0), ("loss", saved < 0)):
        columns[f"{outcome}_pct"] = 100 * mean(chosen)
        for quantity, column, name in (
            ("length", "cost", "g"),
            ("iterations", "iterations", "g_iter"),
        ):
            base = mean(two[column], chosen)
            other = mean(three[column], chosen)
            columns[f"{outcome}_{quantity}_{MU2P}"] = base
            columns[f"{outcome}_{quantity}_{MU23P}"] = other
            columns[f"{outcome}_{name}"] = pd.Series(saving(base, other), index=base.index)
    return pd.DataFrame(columns)


def paper_tables(arms: PaperArms) -> dict[int, pd.DataFrame]:
    """Tables 1-3 by number: for each size that was run, a row of ours and one of the paper's.

    Only mu2p and mu23p with the paper's settings at d_max_factor 1 count; without them the
    tables are empty.
    """
    ours = _our_columns(arms)
    tables = {}
    for number in (1, 2, 3):
        theirs = published_table(number)
        sources = {"ours": ours[theirs.columns], "paper": theirs[theirs.index.isin(ours.index)]}
        table = pd.concat(sources, names=["source", "n_ports"]).swaplevel().sort_index()
        tables[number] = table.reset_index()
    return tables


def mu2p_curves(tables: dict[int, pd.DataFrame]) -> pd.DataFrame:
    """μ2-p's figures by size and source.

    The paper gives lengths and iterations only for wins and for losses, so on both sides they are
    the mean over those trials, ties left out.
    """
    table = pd.concat([table.set_index(["n_ports", "source"]) for table in tables.values()], axis=1)

    def untied_mean(quantity: str) -> pd.Series:
        parts = [table[f"{o}_pct"] * table[f"{o}_{quantity}_{MU2P}"] for o in ("win", "loss")]
        return parts[0].add(parts[1], fill_value=0) / (table["win_pct"] + table["loss_pct"])

    curves = {
        "length": untied_mean("length"),
        "m_star": table[f"feeders_{MU2P}"],
        "iterations": untied_mean("iterations"),
        "violations": table[f"violation_pct_{MU2P}"],
    }
    return pd.DataFrame(curves).sort_index().reset_index()


def difference_from_paper(curves: pd.DataFrame) -> pd.DataFrame:
    """The mean absolute and mean signed difference over the sizes, ours less the paper's."""
    ours, theirs = (
        curves[curves["source"] == source].set_index("n_ports") for source in ("ours", "paper")
    )
    units = {"length": "%", "m_star": "feeders", "iterations": "%", "violations": "points"}
    rows = []
    for quantity, unit in units.items():
        difference = (ours[quantity] - theirs[quantity]).dropna()
        if unit == "%":
            difference = (100 * difference / theirs[quantity]).dropna()
        rows.append((quantity, unit, len(difference), difference.abs().mean(), difference.mean()))
    columns = ["quantity", "unit", "sizes", "mean_absolute_difference", "mean_difference"]
    return pd.DataFrame(rows, columns=columns)
