"""What the statistics say about a suite, each table computed once, and the records it beats."""

import math
from collections.abc import Callable, Collection, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from feederlab.analysis import anytime, suite
from feederlab.analysis.rows import Rows, counts_without
from feederlab.arms.columns import trace_column
from feederlab.arms.problems import BestKnown
from feederlab.formats.unread.account import without
from feederlab.reporting.file_notes import StudyNotes
from feederlab.store.study import StoredStudy
from feederlab.support.words import comma_list, counted
from feederlab.sweeps.labels import label

_ROUNDING = 1e-9
_LEAST_SECONDS = 1e-9


class BelowRecord(NamedTuple):
    """The best run on an instance, of those that would be a new record if there are any.

    Attributes:
        objection: Why it is no new record. It is empty if it is one.
        caveat: Why it might be none after all.
    """

    configuration: str
    label: str
    arm: str
    seed: int
    cost: float
    best_known: float
    objection: str
    caveat: str


def below_records(
    study: StoredStudy, runs: Rows, label: Callable[[str], str]
) -> Iterator[BelowRecord]:
    records = runs.settings["best_known"].to_numpy(float)
    lead = study.kind.sign * (records[runs["configuration"]] - runs["cost"])
    runs = runs.take(runs["feasible"] & (lead > 0))
    runs = runs.take(np.argsort(study.kind.sign * runs["cost"], kind="stable"))
    problems = runs.codes(["problem"])
    for problem in dict.fromkeys(problems.tolist()):
        if found := _best_below(study, runs.take(problems == problem), label):
            yield found


def _best_below(study: StoredStudy, runs: Rows, label: Callable[[str], str]) -> BelowRecord | None:
    """The best run that clearly beats the record, of `runs` on one problem, the best first."""
    names = runs.settings["configuration"]
    known = study.best_known(names.iloc[runs["configuration"][0]])
    assert known is not None
    lead = study.kind.sign * (known.cost - runs["cost"])
    runs = runs.take(lead > known.slack + known.cost * _ROUNDING)
    if not len(runs):
        return None
    has_no_more = np.ones(len(runs), bool)
    for column, most in known.counts.items():
        has_no_more &= runs[column] <= most
    best = int(has_no_more.argmax())
    name = names.iloc[runs["configuration"][best]]
    objection, caveat = _on_counts(
        study, known, {c.column: runs[c.column][best] for c in study.kind.counts}
    )
    notes = study.notes(name)
    if notes.ignored:
        objection = f"It is {without(notes.ignored)}."
    elif notes.suspect:
        objection = (
            f"The problem may be another, since this was not read: {comma_list(notes.suspect)}."
        )
    return BelowRecord(
        configuration=name,
        label=label(name),
        arm=runs.arms[runs["arm"][best]],
        seed=int(runs.seeds[runs["seed"][best]]),
        cost=runs["cost"][best],
        best_known=known.cost,
        objection=objection,
        caveat=f"{known.caveat} {caveat}".strip(),
    )


def _on_counts(study: StoredStudy, known: BestKnown, counts: dict[str, float]) -> tuple[str, str]:
    """The objection and the caveat that a run's counts, such as its feeders, give cause for."""
    objections, caveats = [], []
    for count in study.kind.counts:
        has, most = int(counts[count.column]), known.counts.get(count.column)
        if most is None and has > 1:
            caveats.append(f"It has {counted(has, count.counts)}, and the record may have fewer.")
        elif most is not None and has > most:
            objections.append(f"It has {counted(has, count.counts)}, and the record {most:,}.")
    return " ".join(objections), " ".join(caveats)


def _on_whole_files(study: StoredStudy) -> pd.Series:
    """A mask of the configurations whose instance is a file, the same for every seed."""
    configurations = study.configurations.values()
    files = study.kind.files
    return pd.Series([bool(c.file) and files.is_whole(c.settings) for c in configurations])


def _make_a_suite(configurations: pd.DataFrame) -> bool:
    return configurations["instance"].nunique() > 1 or configurations["best_known"].notna().any()


class Suite:
    """The runs on whole files, in the trials that the present arms share."""

    def __init__(
        self, study: StoredStudy, runs: Rows, poolable: Rows, every: Rows, notes: StudyNotes
    ) -> None:
        self.kind, self.runs, self.notes = study.kind, runs, notes
        self._study, self._all, self._every = study, poolable, every

    @property
    def left_out(self) -> pd.Series:
        return counts_without(self._all, self.runs)

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row per configuration and arm, by size. A `label` tells the configurations apart."""
        return self._by_instance.assign(primal_integral=self._anytime.integrals)

    @cached_property
    def _by_instance(self) -> pd.DataFrame:
        table = suite.by_instance(self.runs)
        limits = table["time_limit"].astype(float).replace(math.inf, math.nan)
        longest = pd.Series(self.runs["solve_seconds"]).groupby(self.runs["configuration"]).max()
        longest.index = self.runs.settings["configuration"].iloc[longest.index]
        table["horizon"] = (
            table["configuration"]
            .map(longest)
            .where(pd.isna(limits), limits)
            .clip(lower=_LEAST_SECONDS)
        )
        table["label"] = table["configuration"].map(self.label)
        return table.sort_values(["size", "instance"], kind="stable", ignore_index=True)

    @cached_property
    def by_variant(self) -> pd.DataFrame:
        """The table with the solvers' swept settings in the arms' names, and not in the label."""
        study, kind = self._study, self.kind
        of_solvers = [name for name in study.swept if name not in kind.problem_settings]

        def variant(configuration: str, arm: str) -> str:
            free = study.arms[arm].free
            names = [
                n for n in of_solvers if (n if n != kind.time_per_size else "time_limit") in free
            ]
            chosen = study.configurations[configuration]
            names = [name for name in names if chosen.settings.get(name) is not None]
            return f"{arm} {label(chosen, names)}" if names else arm

        table = self.table.assign(
            arm=list(map(variant, self.table["configuration"], self.table["arm"])),
            label=[self.label(name, of_solvers) for name in self.table["configuration"]],
            place=self.table["arm"].map(self.arms.index),
        )
        return table.drop_duplicates(["label", "arm"])

    def label(self, configuration: str, omitted: Collection[str] = ()) -> str:
        study = self._study
        labelled = study.configurations[configuration]
        others = [
            name
            for name in study.swept
            if name not in (self.kind.files.setting, *omitted)
            and labelled.settings.get(name) is not None
        ]
        instance = study.instances[str(labelled.file)]
        return f"{instance} {label(labelled, others)}" if others else instance

    @cached_property
    def _anytime(self) -> anytime.Anytime:
        """The primal gaps of each row of the table, or NaN for an arm that reports no progress.

        A run that several configurations share is judged by the time of each.
        """
        study, runs, table = self._study, self.runs, self._by_instance
        sign = self.kind.sign
        found_best = (sign * table[["reference", "best"]]).groupby(table["configuration"])
        references = sign * found_best.transform("min").min(axis=1)
        seeds = pd.Series(runs.seeds[runs["seed"]]).groupby(runs["configuration"]).unique()
        seeds.index = runs.settings["configuration"].iloc[seeds.index]
        keys = pd.Series(
            study.configurations[name].key(study.arms[arm])
            for name, arm in zip(table["configuration"], table["arm"], strict=True)
        )
        curves = np.full((len(table), len(anytime.SHARES)), np.nan)
        integrals = np.full(len(table), np.nan)
        has_progress = np.zeros(len(table), bool)
        trace = trace_column(self.kind)
        known = keys[references.notna()]
        for _, same_rank in known.groupby(known.groupby(known).cumcount()):
            cells = {
                key: anytime.Cell(
                    table["horizon"][row], references[row], seeds[table["configuration"][row]]
                )
                for row, key in same_rank.items()
            }
            found = anytime.anytime(
                study.trials.pieces([*anytime.COLUMNS, trace], cells), cells, trace, sign
            )
            rows = same_rank.index
            curves[rows], integrals[rows], has_progress[rows] = found
        is_silent = ~table["arm"].isin(table["arm"][has_progress]).to_numpy()
        curves[is_silent], integrals[is_silent] = np.nan, np.nan
        return anytime.Anytime(curves, integrals, has_progress)

    @property
    def arms(self) -> list[str]:
        return [arm for arm in self.runs.arms if arm in set(self.table["arm"])]

    @property
    def silent_arms(self) -> list[str]:
        """The arms that report no progress, and so have no primal integral."""
        integrals = self.table.groupby("arm", sort=False)["primal_integral"].count()
        return integrals.index[integrals == 0].tolist()

    @cached_property
    def published(self) -> pd.DataFrame:
        """Others' gaps, with a column for each solver, by the label of the instance.

        They are for each file's own problem, so there are none where the study has another.
        """
        rows = self.table.drop_duplicates("label").set_index("label")
        study = self._study
        problems = rows["configuration"].map(lambda name: study.configurations[name].problem)
        is_alone = problems.groupby(rows["instance"]).transform("nunique") == 1
        notes = rows["configuration"].map(study.notes)
        is_own = pd.Series([not (n.ignored or n.no_record) for n in notes], rows.index)
        rows = rows[is_own & (is_alone | rows["best_known"].notna())]
        files = rows["configuration"].map(lambda name: study.configurations[name].file)
        return pd.DataFrame(
            {
                column.name: column.gaps(rows["instance"], files, rows["reference"], self.kind.sign)
                for column in study.manifest.published
            },
            index=rows.index,
            dtype=float,
        )

    @property
    def sources_of_published(self) -> str:
        return ", ".join(dict.fromkeys(column.source for column in self._study.manifest.published))

    @property
    def has_published_gaps(self) -> bool:
        """Whether any gaps were published in percent, and not worked out here from costs."""
        return any(column.are_gaps for column in self._study.manifest.published)

    @cached_property
    def means(self) -> pd.DataFrame:
        return suite.means(self.table)

    @cached_property
    def over_instances(self) -> pd.DataFrame:
        return suite.over_instances(self.runs, self.table)

    @property
    def has_records(self) -> bool:
        return bool(self.table["best_known"].notna().any())

    @property
    def above_what(self) -> str:
        if self.table["best_known"].notna().all():
            return "the best known"
        return "the best known, or else the best found" if self.has_records else "the best found"

    @cached_property
    def curves(self) -> pd.DataFrame:
        """The mean primal gap of each arm. The index is the time, and its name the unit."""
        table, unit, whole = self.table, "share of the time", 1.0
        for name, curve in (
            (f"seconds per {self.kind.words.unit_of_size}", table["horizon"] / table["size"]),
            ("seconds", table["horizon"]),
        ):
            if np.allclose(curve, curve.iloc[0], rtol=_ROUNDING, atol=0):
                unit, whole = name, curve.iloc[0]
        curves = pd.DataFrame(self._anytime.curves).groupby(table["arm"], sort=False).mean().T
        curves = curves.drop(columns=self.silent_arms)
        return curves.set_axis(
            pd.Index([float(f"{whole * share:.4g}") for share in anytime.SHARES], name=unit)
        )

    @cached_property
    def below_records(self) -> list[BelowRecord]:
        """The best run below each record, also of the trials that the arms do not share."""
        return list(below_records(self._study, self._every, self.label))


def suite_of(
    study: StoredStudy, runs: Rows, every: Rows, arms: Collection[str], notes: StudyNotes
) -> Suite | None:
    """The study's suite, if it has several files or a record.

    `runs` may be pooled. After a race, they are only some of `every` run.
    """
    on_whole_files = _on_whole_files(study)
    if not _make_a_suite(runs.settings[on_whole_files]):
        return None
    shared = suite.shared_runs(runs.where(on_whole_files), arms)
    if not _make_a_suite(runs.settings.iloc[np.unique(shared["configuration"])]):
        return None
    return Suite(study, shared, runs, every, notes)
