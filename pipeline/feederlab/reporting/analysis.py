"""Everything that the statistics say about one study, each table computed once."""

import re
from functools import cached_property

import numpy as np
import pandas as pd

from feederlab.analysis import confounding, summary, variation
from feederlab.analysis.effects import Effects, effects
from feederlab.analysis.estimates import Groups
from feederlab.analysis.pairs import Pairs
from feederlab.analysis.pooling import Pooled, pool
from feederlab.analysis.rows import Rows, counts
from feederlab.analysis.verdict import Verdict
from feederlab.reporting.file_notes import StudyNotes
from feederlab.reporting.presentation import Presentation
from feederlab.reporting.suite import Suite, suite_of
from feederlab.reporting.wording import named
from feederlab.store.study import StoredStudy
from feederlab.support.words import counted, listed

RECORDS_FOLDER = "records"

_MOST_NAMESAKES = 10


class Analysis:
    """A study's statistics. A table is empty where the study has nothing to say on its subject.

    Attributes:
        runs: The measured runs that may be pooled.
        notes: What was left out of the input files.
        swept: The settings that tell the configurations of those runs apart.
    """

    def __init__(self, study: StoredStudy) -> None:
        self.study, self.criteria, self.margin = study, study.criteria, study.criteria.margin
        self.kind, self.words = study.kind, study.kind.words
        self.presentation: Presentation = study.kind.presentation()
        self.presentation.add_figures(study.figures.values())
        self.arms = list(study.arms)
        self.base = self.arms[0]
        self.solvers = {label: arm.solver.name for label, arm in study.arms.items()}
        self._all = summary.measure(Rows(*study.runs()))
        self.configurations, self.swept = study.configurations, study.swept
        self.notes = StudyNotes(study, self.configurations)
        self.runs = self.poolable(())
        self._pooled: dict[tuple[str, ...], Pooled] = {}
        self._of_arms: dict[tuple[str, ...], Analysis] = {}

    def of_arms(self, *arms: str) -> "Analysis":
        """That of these arms alone, which may be earlier versions. The first is the baseline."""
        if arms not in self._of_arms:
            self._of_arms[arms] = Analysis(self.study.of_arms(arms))
        return self._of_arms[arms]

    @cached_property
    def whole(self) -> "Analysis":
        """That of all runs, with the earlier versions of arms and problems."""
        return self if self.study.whole is self.study else Analysis(self.study.whole)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for every configuration and arm."""
        table = summary.per_configuration(self._all, list(self.study.settings), self.criteria)
        return self.notes.added_to(table, table["configuration"])

    @cached_property
    def whole_summary(self) -> pd.DataFrame:
        """The summary, and after it the rows of earlier versions, which change none of it."""
        if self.whole is self:
            return self.summary
        table, whole = self.whole.summary, self.whole.configurations
        present = [name for name in whole if self.study.is_present(whole[name])]
        earlier = table[~(table["arm"].isin(self.arms) & table["configuration"].isin(present))]
        parts = [part for part in (self.summary, earlier) if len(part)]
        return pd.concat(parts or [table], ignore_index=True).reindex(columns=table.columns)

    def poolable(self, settings: tuple[str, ...]) -> Rows:
        """The runs to pool: all, or after a race those of the seeds that all configurations have.

        A race stops where the mean is far from zero, and runs longest where it is near.
        """
        runs = self._all
        return (
            runs.take(confounding.in_shared_seeds(runs, settings)) if self.study.is_raced else runs
        )

    @property
    def pools_fewer_seeds(self) -> bool:
        return len(self.runs) < len(self._all)

    def pooled(self, *settings: str) -> Pooled:
        """A row per arm and combination of the values of `settings`, pooled over the rest."""
        if settings not in self._pooled:
            found = pool(
                self.poolable(settings),
                settings,
                self.study.varied,
                self.arms,
                self.criteria,
            )
            self._pooled[settings] = found._replace(table=self.comparable(found.table))
        return self._pooled[settings]

    def by(self, *settings: str) -> pd.DataFrame:
        """The table of `pooled`, or the summary's rows where there is nothing to pool."""
        if set(self.swept) - set(settings):
            return self.pooled(*settings).table
        return self.comparable(self.summary)

    def of_arm(self, arm: str, setting: str) -> pd.DataFrame:
        """An arm against the baseline, for each value of a setting."""
        table = self.pooled(setting).table
        return table[(table["arm"] == arm) & table["verdict"].notna()]

    def by_configuration(self, arm: str) -> pd.DataFrame:
        """An arm against the baseline, for each configuration that has pairs."""
        return self.summary[(self.summary["arm"] == arm) & (self.summary["pairs"] > 0)]

    @property
    def overall(self) -> pd.DataFrame:
        """A row per arm."""
        return self.pooled().table

    @cached_property
    def suite(self) -> Suite | None:
        if not len(self.runs):
            return None
        return suite_of(self.study, self.runs, self._all, self.arms, self.notes)

    def record_file(self, label: str) -> str:
        """The file for a new record on an instance, numbered if the user has one of that name."""
        stem = f"{RECORDS_FOLDER}/" + re.sub(r"[^\w.=+-]+", "_", label)
        stems = [stem, *(f"{stem}.{number}" for number in range(2, _MOST_NAMESAKES))]
        names = [stem + self.presentation.answer_suffix for stem in stems]
        return next((name for name in names if not self.study.folder.is_foreign(name)), names[0])

    @cached_property
    def solved(self) -> Rows:
        """The runs that did not fail."""
        return self.runs.take(~self.runs["failed"])

    @cached_property
    def distinct_runs(self) -> Rows:
        """The solved runs, with one that several configurations share only once."""
        return self.solved.distinct()

    @cached_property
    def late_runs(self) -> dict[str, int]:
        """The number of late runs of each arm that has any."""
        if not self.solved["late"].any():
            return {}
        runs = self.distinct_runs
        counts = np.bincount(runs["arm"][runs["late"]], minlength=len(self.arms))
        return {arm: int(count) for arm, count in zip(self.arms, counts, strict=True) if count}

    @cached_property
    def caveats(self) -> dict[str, str]:
        """The sentences that go with every result: on rules left out, and on runs to come."""
        progress = self.study.progress
        found = {"ignored": self.notes.caveat} if self.notes.caveat else {}
        if progress.untried:
            found["unfinished"] = (
                f"This study is unfinished: {progress.stored:,} of {progress.planned:,} runs are "
                "stored."
            )
        return found

    def qualified(self, headline: str) -> str:
        """A headline with what no verdict may be read without: late runs, and the `caveats`."""
        late = [
            f"{named(arm)} was late in {counted(n, 'run')}" for arm, n in self.late_runs.items()
        ]
        if late:
            headline = f"{headline.removesuffix('.')}, but {listed(late)}."
        return " ".join([headline, *self.caveats.values()])

    @cached_property
    def is_impossible(self) -> bool:
        """Whether every configuration has a file that was found to have no feasible answer."""
        impossible = [name for name, notes in self.notes.of.items() if notes.impossible]
        return len(self.solved) > 0 and len(impossible) == len(self.configurations)

    @cached_property
    def compared(self) -> pd.DataFrame:
        """The arms that share a trial with the baseline."""
        return self.overall[self.overall["pairs"] > 0]

    @cached_property
    def leader(self) -> str | None:
        """The best arm that beats the baseline, on the trials that all such arms share."""
        better = self.compared.loc[self.compared["verdict"] == Verdict.BETTER, "arm"].tolist()
        if len(better) < 2:
            return next(iter(better), None)
        pairs = self.pairs(*better)
        pairs = pairs.take(confounding.in_shared_trials(pairs.other, (), better))
        groups = Groups.of(pairs.other, ["arm"])
        best = groups.mean(pairs["score"]).value.argmax()
        return groups.keys["arm"].iloc[best] if groups.size == len(better) else None

    @property
    def verdicts(self) -> pd.DataFrame:
        """A row per arm but the baseline. One that shares no trial with that cannot be told."""
        columns = ["verdict", "score", "score_low", "score_high", "pairs", "seeds_needed"]
        others = pd.Index(self.arms[1:], name="arm", dtype=str)
        table = self.overall.set_index("arm").reindex(others)[columns]
        table = table.fillna({"verdict": Verdict.CANNOT_TELL.value, "pairs": 0})
        if self.is_impossible:
            table["seeds_needed"] = float("nan")
        table = table.astype({"verdict": str, "pairs": int, "seeds_needed": "Int64"})
        return table.rename(columns={"pairs": "trials"}).reset_index()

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
        """Each swept setting's effects on the arms that it acts on."""
        found, names = {}, list(filter(self._has_comparable_costs, self.swept))
        for name in names:
            arms = self.study.arms.items()
            runs = self.runs.of_arms(n for n, arm in arms if name in arm.free)
            values = self.runs.settings[name]
            if name in self.kind.problem_settings:  # There null means that it does not apply.
                runs = self.runs.where(values.notna())
            if runs.codes([name]).any():
                found[name] = effects(
                    runs, name, self.study.varied, self._default(name), self.criteria, len(names)
                )
        return found

    @cached_property
    def variation(self) -> pd.DataFrame:
        """What matters: to the baseline's cost, and to the score of the featured arm."""
        runs, blocks, planned = self.runs, {}, self.criteria.planned_seeds
        if self.swept:
            runs = runs.take(runs.mask(lambda rows: rows["seed"] < variation.MOST_SEEDS))
            base = runs.of_arms([self.base])
            blocks["cost", self.base] = variation.block_of(base, base["cost"], planned)
            if self.featured in set(self.compared["arm"]):
                pairs = Pairs.matching(base, runs.of_arms([self.featured]))
                block = variation.block_of(pairs.other, pairs["score"], planned)
                blocks["score", self.featured] = block
        return variation.split(
            blocks, self.swept, lambda n: confounding.held_fixed(self.kind, [n], self.study.varied)
        )

    @property
    def measures(self) -> list[str]:
        """What a reader sees beside the score: on a suite the gap, and else g and g_iter."""
        return [] if self.suite else ["g", "g_iter"]

    def _has_comparable_costs(self, setting: str) -> bool:
        """Whether a setting leaves the instance's size, its file and its objective as they are."""
        kind = self.kind
        of_the_instance = kind.size_setting, kind.files.setting, kind.files.digest_setting
        return setting not in of_the_instance and not kind.traits_of(setting).redefines_the_cost

    def _default(self, setting: str) -> object:
        of_solvers = (
            arm.solver.defaults[setting] for arm in self.study.arms.values() if setting in arm.free
        )
        rule = self.kind.settings.get(setting)
        return next(of_solvers, rule.default(setting) if rule else None)

    def comparable(self, table: pd.DataFrame) -> pd.DataFrame:
        """Blank what says nothing: the baseline against itself, and iterations across solvers."""
        unlike = table["arm"].map(self.solvers) != self.solvers[self.base]
        table = table.assign(verdict=table["verdict"].astype(object))
        table.loc[unlike, table.columns.str.match("g_iter|gain_iter")] = float("nan")
        paired = table.columns.str.fullmatch("(g|gain|score)(_iter)?(_low|_high)?|saving|verdict")
        table.loc[(table["arm"] == self.base) | (table["pairs"] == 0), paired] = float("nan")
        table.loc[table["arm"] == self.base, table.columns.str.match("time_ratio")] = 1.0
        return table
