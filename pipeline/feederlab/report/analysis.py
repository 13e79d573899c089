"""Everything that the analysis says about one study, each table computed once."""

from functools import cached_property

import pandas as pd

from feederlab.analysis import claims, control, paper, summary
from feederlab.analysis.effects import effects
from feederlab.analysis.estimates import Groups
from feederlab.analysis.operators import COUNTS, operator_shares
from feederlab.analysis.pairs import TRIAL, partners
from feederlab.store.study import StoredStudy


class Analysis:
    """A table is empty where the study has nothing to say on its subject."""

    def __init__(self, study: StoredStudy) -> None:
        self.study = study
        self.arms = list(study.arms)
        self.base = self.arms[0]
        self.solvers = {label: arm.solver.name for label, arm in study.arms.items()}
        self.runs = summary.measure(study.runs(), self.arms)
        self.summary = summary.per_configuration(self.runs)
        self.swept = [name for name in study.swept if self.summary[name].nunique(dropna=False) > 1]

    @cached_property
    def overall(self) -> pd.DataFrame:
        """A row per arm."""
        table = summary.overall(self.runs).merge(self._times(), on="arm")
        return self.comparable(table)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The arms after the first that share a trial with it."""
        return self.overall[(self.overall["arm"] != self.base) & (self.overall["pairs"] > 0)]

    @cached_property
    def featured(self) -> str:
        """The arm that stands for the rest in pictures: the best one, if any beats the first."""
        better = self.compared[self.compared["verdict"] == "better"]
        ranked = better.sort_values("gain", ascending=False, kind="stable")
        return [*ranked["arm"], *self.compared["arm"], *self.overall["arm"]][0]

    def pooled(self, *settings: str) -> pd.DataFrame:
        return self.comparable(summary.per_setting(self.runs, settings))

    @cached_property
    def effects(self) -> dict[str, pd.DataFrame]:
        """By setting, for the arms that it acts on. More ports make longer routes: no news."""
        tables = {}
        for name in self.swept:
            if name != "n_ports":
                table = effects(self.runs, name, self.swept)
                acts = (table["length_change"] != 0) | (table["iterations_change"].abs() > 0)
                acts_on_arm = acts.groupby(table["arm"]).transform("any")
                tables[name] = table[acts_on_arm] if acts.any() else table
        return {name: table for name, table in tables.items() if not table.empty}

    def control(self, *settings: str) -> pd.DataFrame:
        if control.AGAIN not in self.arms:
            return pd.DataFrame()
        return control.compare_with_restart(self.runs, settings)

    @cached_property
    def control_overall(self) -> pd.DataFrame:
        return self.control()

    @cached_property
    def against_both(self) -> pd.DataFrame:
        if not {control.MU2P, control.MU23P} <= set(self.arms):
            return pd.DataFrame()
        return control.against_best_of_both(self.runs, self.arms)

    @cached_property
    def paper_tables(self) -> dict[int, pd.DataFrame]:
        tables = paper.paper_tables(self.runs)
        return {number: table for number, table in tables.items() if not table.empty}

    @cached_property
    def paper_curves(self) -> pd.DataFrame:
        return paper.mu2p_curves(self.paper_tables) if self.paper_tables else pd.DataFrame()

    @cached_property
    def claim_parts(self) -> pd.DataFrame:
        parts = claims.claim_parts(self.runs)
        return parts if parts["ours"].notna().any() else pd.DataFrame()

    @cached_property
    def operators(self) -> pd.DataFrame:
        fixed = {arm: self.study.arms[arm].fixed for arm in self.overall["arm"]}
        broods = {arm: own["brood"] for arm, own in fixed.items() if "brood" in own}
        if not broods:
            return pd.DataFrame()
        tables = [
            operator_shares(self.study.parts_of(arm, ["seed", *COUNTS]), arm, brood)
            for arm, brood in broods.items()
        ]
        return pd.concat(tables, ignore_index=True)

    def _times(self) -> pd.DataFrame:
        runs, groups = self.runs, Groups(self.runs, ["arm"])
        of_base = runs.loc[runs["arm"] == self.base, [*TRIAL, "solve_seconds"]]
        ratio = groups.ratio(runs["solve_seconds"], partners(runs, of_base, TRIAL)["solve_seconds"])
        each = groups.ratio(runs["solve_seconds"], runs["iterations"]).value
        return groups.keys.astype(str).assign(**ratio.named("time_ratio"), iteration_seconds=each)

    def comparable(self, table: pd.DataFrame) -> pd.DataFrame:
        """Blank what says nothing: the first arm against itself, and iterations across solvers."""
        unlike = table["arm"].map(self.solvers) != self.solvers[self.base]
        table = table.copy()
        table.loc[unlike, table.columns.str.match("g_iter|gain_iter")] = float("nan")
        paired = table.columns.str.fullmatch("(g|gain)(_iter)?(_low|_high)?|verdict")
        table.loc[table["arm"] == self.base, paired] = float("nan")
        return table
