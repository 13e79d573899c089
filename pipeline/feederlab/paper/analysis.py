"""What a study says on the paper's subjects, each table computed once."""

from functools import cached_property

import pandas as pd

from feederlab.analysis import confounding
from feederlab.analysis.rows import Rows
from feederlab.paper import claims, control, tables
from feederlab.reporting.analysis import Analysis


class PaperAnalysis:
    """A table is empty where the study lacks the arms or the settings for it."""

    def __init__(self, analysis: Analysis) -> None:
        self.general = analysis
        self._controls: dict[tuple[str, ...], pd.DataFrame] = {}

    @cached_property
    def paper_arms(self) -> dict[str, str]:
        """The label of the arm that is mu2p, mu23p or mu2p_again, whatever it is called."""
        return tables.paper_arms(self.general.study.arms, self.general.study.settings)

    def _by_role(self, runs: Rows) -> control.PaperArms:
        roles = control.MU2P, control.MU23P, control.MU2P_AGAIN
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
        paper_arms = self.paper_arms.values()
        runs = self.general.poolable(settings).of_arms(paper_arms)
        if settings:
            fixed = confounding.held_fixed(runs.kind, settings, self.general.study.varied)
            runs = runs.take(
                confounding.in_shared_contexts(runs, settings, fixed, list(paper_arms))
            )
        return control.compare_with_restart(self._by_role(runs), self.general.criteria, settings)

    @property
    def control_overall(self) -> pd.DataFrame:
        return self.control()

    @property
    def is_a_control_study(self) -> bool:
        """It has the paper's two arms and their control, and no other."""
        return len(self.general.arms) == 3 and not self.control_overall.empty

    def against_restart(self, setting: str) -> pd.DataFrame:
        """Best of both against two mu2p runs, for each value of a setting."""
        table = self.control(setting)
        return table[table["comparison"] == control.BOTH_OVER_RESTART]

    @cached_property
    def against_both(self) -> pd.DataFrame:
        if not self._has_both or len(self.general.arms) < 3:
            return pd.DataFrame()
        return control.against_best_of_both(
            self.general.runs, self._by_role(self.general.runs), self.general.criteria
        )

    @cached_property
    def paper_tables(self) -> dict[int, pd.DataFrame]:
        found = tables.paper_tables(self._by_role(self.general.runs)) if self._has_both else {}
        return {number: table for number, table in found.items() if not table.empty}

    @cached_property
    def paper_curves(self) -> pd.DataFrame:
        return tables.mu2p_curves(self.paper_tables) if self.paper_tables else pd.DataFrame()

    @cached_property
    def claim_parts(self) -> pd.DataFrame:
        if not self._has_both:
            return pd.DataFrame()
        parts = claims.claim_parts(self._by_role(self.general.runs))
        return parts if parts["ours"].notna().any() else pd.DataFrame()
