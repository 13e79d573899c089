"""Everything that the statistics say about one study, each table computed once."""

from functools import cached_property
from typing import Any

import pandas as pd

from feederlab.analysis import claims, confounding, control, paper, summary
from feederlab.analysis.effects import Effects, effects
from feederlab.analysis.estimates import Groups
from feederlab.analysis.operators import COUNTS, operator_shares
from feederlab.analysis.pairs import Pairs
from feederlab.analysis.pooling import Pooled, pool
from feederlab.analysis.rows import Rows, counts
from feederlab.analysis.verdict import Verdict
from feederlab.report.suites.suite import Suite
from feederlab.store.study import StoredStudy
from feederlab.support.defaults import defaults
from feederlab.sweeps import labels
from feederlab.sweeps.configuration import OF_THE_PROBLEM

_NO_EFFECTS = ("n_ports", "ports", "ports_digest", "objective")


class Analysis:
    """A table is empty where the study has nothing to say on its subject.

    Attributes:
        summary: Every configuration and arm.
        runs: The measured runs that may be pooled: none on an earlier version of a ports file.
        swept: The settings that tell the configurations of those runs apart.
    """

    def __init__(self, study: StoredStudy) -> None:
        self.study, self.margin = study, study.margin
        self.arms = list(study.arms)
        self.base = self.arms[0]
        self.solvers = {label: arm.solver.name for label, arm in study.arms.items()}
        self._present_arms = [label for label, arm in study.arms.items() if label == arm.name]
        runs = summary.measure(Rows(*study.runs()))
        self.summary = summary.per_configuration(runs, list(study.settings), self.margin)
        present = {
            name: configuration
            for name, configuration in study.configurations.items()
            if study.is_present(configuration)
        }
        self.configurations = present or study.configurations
        self._present = runs.where(runs.settings["configuration"].isin(self.configurations))
        self.runs = self._poolable(())
        self.swept = labels.swept_settings(self.configurations.values())
        self._pooled: dict[tuple[str, ...], Pooled] = {}
        self._controls: dict[tuple[str, ...], pd.DataFrame] = {}

    def _poolable(self, settings: tuple[str, ...]) -> Rows:
        """A race stops where the mean is far from zero, and runs longest where it is near.

        The seeds that all configurations have were chosen by neither.
        """
        runs = self._present
        return (
            runs.take(confounding.in_shared_seeds(runs, settings)) if self.study.is_raced else runs
        )

    @property
    def pools_fewer_seeds(self) -> bool:
        return len(self.runs) < len(self._present)

    def pooled(self, *settings: str) -> Pooled:
        """A row per arm and combination of the values of `settings`, pooled over the rest."""
        if settings not in self._pooled:
            found = pool(
                self._poolable(settings),
                settings,
                self.study.varied,
                self._present_arms,
                self.margin,
            )
            self._pooled[settings] = found._replace(table=self.comparable(found.table))
        return self._pooled[settings]

    def of_arm(self, arm: str, setting: str) -> pd.DataFrame:
        """An arm against the baseline, for each value of a setting."""
        table = self.pooled(setting).table
        return table[(table["arm"] == arm) & table["verdict"].notna()]

    @property
    def overall(self) -> pd.DataFrame:
        """A row per arm."""
        return self.pooled().table

    @cached_property
    def suite(self) -> Suite | None:
        if not len(self.runs):
            return None
        return Suite.of(self.study, self.runs, self._present, self._present_arms)

    @cached_property
    def solved(self) -> Rows:
        """`runs`, less those that failed."""
        return self.runs.take(~self.runs["failed"])

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The arms that share a trial with the baseline."""
        return self.overall[self.overall["pairs"] > 0]

    @cached_property
    def leader(self) -> str | None:
        """Of the arms that beat the baseline, the best on the trials that all of them share."""
        better = self.compared.loc[self.compared["verdict"] == Verdict.BETTER, "arm"].tolist()
        if len(better) < 2:
            return next(iter(better), None)
        pairs = self.pairs(*better)
        pairs = pairs.take(confounding.in_shared_trials(pairs.other, (), better))
        groups = Groups.of(pairs.other, ["arm"])
        best = groups.mean(pairs["score"]).value.argmax()
        return groups.keys["arm"].iloc[best] if groups.size == len(better) else None

    def pairs(self, *arms: str) -> Pairs:
        """The runs of these arms, beside the baseline's."""
        return Pairs.matching(self.runs.of_arms([self.base]), self.runs.of_arms(arms))

    @cached_property
    def arms_with_runs(self) -> list[str]:
        found = counts(self.solved).index.get_level_values("arm")
        return [arm for arm in self.arms if arm in found]

    @cached_property
    def featured(self) -> str:
        """The arm that stands for the rest in pictures."""
        candidates = [self.leader, *self.compared["arm"], *self.arms]
        return next((arm for arm in candidates if arm and arm in self.arms_with_runs), self.base)

    @cached_property
    def separable(self) -> list[str]:
        """The swept settings that were changed with all others held fixed."""
        return [n for n in self.swept if self.pooled(n).table[n].nunique(dropna=False) > 1]

    @cached_property
    def effects(self) -> dict[str, Effects]:
        """By setting, for the arms that it acts on. Other ports give other lengths: no news."""
        found = {}
        for name in (n for n in self.swept if n not in _NO_EFFECTS):
            arms = self.study.arms.items()
            runs, values = (
                self.runs.of_arms(n for n, arm in arms if name in arm.free),
                self.runs.settings[name],
            )
            if name in OF_THE_PROBLEM:  # There null means that it does not apply.
                runs = self.runs.where(values.notna())
            if runs.codes([name]).any():
                found[name] = effects(
                    runs, name, self.study.varied, self._default(name), self.margin
                )
        return found

    def _default(self, setting: str) -> Any:
        as_the_paper = (
            arm.solver.defaults[setting] for arm in self.study.arms.values() if setting in arm.free
        )
        return next(as_the_paper, defaults().get(setting))

    @cached_property
    def paper_arms(self) -> dict[str, str]:
        """The label of the arm that is mu2p, mu23p or mu2p_again, whatever it is called."""
        return paper.paper_arms(self.study.arms, self.study.settings)

    def _by_role(self, runs: Rows) -> control.PaperArms:
        roles = control.MU2P, control.MU23P, control.AGAIN
        return {role: runs.of_arms([self.paper_arms.get(role, "")]) for role in roles}

    @property
    def _has_both(self) -> bool:
        return {control.MU2P, control.MU23P} <= self.paper_arms.keys()

    def control(self, *settings: str) -> pd.DataFrame:
        if settings not in self._controls:
            self._controls[settings] = self._control(settings)
        return self._controls[settings]

    def _control(self, settings: tuple[str, ...]) -> pd.DataFrame:
        if len(self.paper_arms) < 3:
            return pd.DataFrame()
        runs = self._poolable(settings).of_arms(paper_arms := self.paper_arms.values())
        if settings:
            fixed = confounding.held_fixed(settings, self.study.varied)
            runs = runs.take(
                confounding.in_shared_contexts(runs, settings, fixed, list(paper_arms))
            )
        return control.compare_with_restart(self._by_role(runs), self.margin, settings)

    @property
    def control_overall(self) -> pd.DataFrame:
        return self.control()

    @property
    def is_a_control_study(self) -> bool:
        """It has the paper's two arms and their control, and no other."""
        return len(self.arms) == 3 and not self.control_overall.empty

    def against_restart(self, setting: str) -> pd.DataFrame:
        """Best of both against two mu2p runs, for each value of a setting."""
        table = self.control(setting)
        return table[table["comparison"] == control.BOTH_OVER_RESTART]

    @cached_property
    def against_both(self) -> pd.DataFrame:
        if not self._has_both or len(self.arms) < 3:
            return pd.DataFrame()
        return control.against_best_of_both(self.runs, self._by_role(self.runs), self.margin)

    @cached_property
    def paper_tables(self) -> dict[int, pd.DataFrame]:
        tables = paper.paper_tables(self._by_role(self.runs)) if self._has_both else {}
        return {number: table for number, table in tables.items() if not table.empty}

    @cached_property
    def paper_curves(self) -> pd.DataFrame:
        return paper.mu2p_curves(self.paper_tables) if self.paper_tables else pd.DataFrame()

    @cached_property
    def claim_parts(self) -> pd.DataFrame:
        if not self._has_both:
            return pd.DataFrame()
        parts = claims.claim_parts(self._by_role(self.runs))
        return parts if parts["ours"].notna().any() else pd.DataFrame()

    @cached_property
    def operators(self) -> pd.DataFrame:
        fixed = {arm: self.study.arms[arm].fixed for arm in self.arms_with_runs}
        tables = [
            operator_shares(
                self.study.parts_of(arm, self.configurations, ["seed", *COUNTS]),
                arm,
                settings["brood"],
            )
            for arm, settings in fixed.items()
            if self.solvers[arm] == "ga"
        ]
        return pd.concat(tables, ignore_index=True) if tables else pd.DataFrame()

    def comparable(self, table: pd.DataFrame) -> pd.DataFrame:
        """Blank what says nothing: the baseline against itself, and iterations across solvers."""
        unlike = table["arm"].map(self.solvers) != self.solvers[self.base]
        table = table.astype({"verdict": object})
        table.loc[unlike, table.columns.str.match("g_iter|gain_iter")] = float("nan")
        paired = table.columns.str.fullmatch("(g|gain|score)(_iter)?(_low|_high)?|saving|verdict")
        table.loc[(table["arm"] == self.base) | (table["pairs"] == 0), paired] = float("nan")
        table.loc[table["arm"] == self.base, table.columns.str.match("time_ratio")] = 1.0
        return table
