"""A suite's tables as papers print them: the arms side by side, and the means at the foot."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import pandas as pd

from feederlab.analysis.suite import means
from feederlab.reporting.suite import Suite
from feederlab.reporting.tables import Bold, Table
from feederlab.reporting.wording import MISSING, Row, lateness, sentences

_HEADINGS = {"best": "best", "mean": "mean", "gap": "gap, %", "seconds": "time, s"}
_SAVED = ("runs", "answers", *_HEADINGS, "primal_integral", "sd", "gap_sd", "late")
_SAVED_WITH_GAPS = ("runs", "gap", "gap_sd", "late")
_LEFT_OUT = "*"  # after an instance that is solved without some of its rules
_LATE = "†"  # after a gap of which some runs were late
_TIE = 1e-9
_MOST_VARIANTS = 12

# By arm, its row of one instance, or its means.
RowsByArm = Mapping[str, Row]


def _cost(value: float, whole: bool = False) -> str:
    if abs(value) < 10 and not whole:
        return f"{value:.5g}"
    return f"{value:,.{0 if whole else 2 if value < 10_000 else 1}f}"


def _gap(value: float) -> str:
    return MISSING if pd.isna(value) else f"{value:z.2f}"


def _frame_of(suite: Suite, table: pd.DataFrame) -> pd.DataFrame:
    frame = table[["label", "size", "best_known", "reference", "arm", *_SAVED]]
    return suite.notes.added_to(frame, table["configuration"]).rename(columns={"label": "instance"})


@dataclass(frozen=True)
class SuiteTable(Table):
    """Each arm's results, the best in bold. `frame` has a row per instance and arm."""

    suite: Suite = field(kw_only=True)
    means: pd.DataFrame = field(kw_only=True)
    name_and_title = "suite", "Each instance in full"

    @classmethod
    def of(cls, suite: Suite, note: str = "") -> Self:
        laid_out = cls._laid_out(suite)
        arms = laid_out.sort_values("place", kind="stable")["arm"].unique().tolist()
        frame = _frame_of(suite, laid_out)
        table = cls(*cls.name_and_title, frame, arms, suite=suite, means=means(laid_out))
        return replace(table, note=sentences(*table.footnotes, note))

    @staticmethod
    def _laid_out(suite: Suite) -> pd.DataFrame:
        """The results, with a `label` for each row and an `arm` for each column, by its `place`."""
        return suite.table.assign(place=suite.table["arm"].map(suite.arms.index))

    def __post_init__(self) -> None:
        """Its columns are arms, and none of the frame's."""

    @property
    def footnotes(self) -> list[str]:
        notes = self.meanings_of_marks
        if self.frame["best_known"].isna().any():
            notes.append("Where no best is known, a gap is to the best that this study found.")
        return notes + [text for name, text in self.caveats.items() if name != "ignored"]

    @property
    def meanings_of_marks(self) -> list[str]:
        notes = []
        if self.suite.notes.caveat:
            notes.append(f"{_LEFT_OUT} {self.suite.notes.caveat}")
        if self.suite.table["reference"].isna().any():
            answer = self.suite.kind.words.answer
            notes.append(f"– Where no arm has a feasible {answer}, the mean leaves that row out.")
        if self.frame["late"].any():
            notes.append(f"{_LATE} Some runs were late: they took {lateness()}.")
        return notes

    def csv(self) -> str:
        kind = self.suite.kind
        names = {"size": kind.size_setting, "answers": kind.words.answers}
        saved = self._saved().rename(columns=names).drop(columns="", errors="ignore")
        return Table(self.name, self.title, saved, (), caveats=self.caveats).csv()

    def _saved(self) -> pd.DataFrame:
        return _frame_of(self.suite, self.suite.table)

    @cached_property
    def shown(self) -> pd.DataFrame:
        return self.frame.drop_duplicates("instance")

    @cached_property
    def _of_an_arm(self) -> list[str]:
        lacks_an_answer = (self.frame["answers"] < self.frame["runs"]).any()
        return [*_HEADINGS, "answers"] if lacks_an_answer else [*_HEADINGS]

    @property
    def headings(self) -> list[str]:
        unit = self.suite.kind.words.unit_of_size
        return [*self._heads("instance", f"{unit}s", "best known"), *self._headings_of_results()]

    def _heads(self, instance: str, size: str, known: str) -> list[str]:
        """The cells that begin a line."""
        return [instance, size, known] if self.suite.kind.size_setting else [instance, known]

    def _headings_of_results(self) -> list[str]:
        answers = self.suite.kind.words.answers
        return [_HEADINGS.get(name, answers) for name in self._of_an_arm] * len(self.columns)

    @property
    def groups(self) -> list[tuple[str, int]]:
        return [
            ("", len(self._heads("", "", ""))),
            *((arm, len(self._of_an_arm)) for arm in self.columns),
        ]

    @property
    def numeric(self) -> list[bool]:
        return [False, *[True] * (len(self.headings) - 1)]

    def cells(self, most: int | None = None) -> list[list[str]]:
        by_instance: dict[str, dict[str, Row]] = {}
        for row in self.frame.to_dict("records"):
            by_instance.setdefault(row["instance"], {})[row["arm"]] = row
        lines = []
        for name, rows in list(by_instance.items())[:most]:
            first = next(iter(rows.values()))
            record = first["best_known"]
            known = MISSING if pd.isna(record) else _cost(record, record % 1 == 0)
            marked = f"{name} {_LEFT_OUT}" if first.get("ignored") else name
            lines.append(
                [*self._heads(marked, f"{first['size']:,}", known), *self._results(rows, name)]
            )
        return lines

    @property
    def foot(self) -> list[list[str]]:
        if len(self.shown) < 2 or self.means.empty:
            return []
        rows = {row["arm"]: row for row in self.means.to_dict("records")}
        records = self.shown["best_known"]
        known = _cost(records.mean()) if records.notna().all() else MISSING
        return [[*self._heads("mean", "", known), *self._results(rows, instance=None)]]

    def _results(self, rows: RowsByArm, instance: str | None) -> Iterator[str]:
        """The cells of one instance, or with None those of the foot."""
        for arm in self.columns:
            for name in self._of_an_arm:
                yield _cell(rows, arm, name, self.suite.kind.sign, is_a_mean=instance is None)


@dataclass(frozen=True)
class GapTable(SuiteTable):
    """The gaps, each with its standard deviation over the seeds, beside the published ones."""

    is_unfolded: bool = True
    name_and_title = "gaps", "The gap on each instance"

    @staticmethod
    def _laid_out(suite: Suite) -> pd.DataFrame:
        """Each swept variant of an arm has a column, unless they are too many for a page."""
        fits = suite.by_variant["arm"].nunique() <= _MOST_VARIANTS
        return suite.by_variant if fits else SuiteTable._laid_out(suite)

    @cached_property
    def _published(self) -> pd.DataFrame:
        """Others' gaps by this table's instances."""
        laid_out, published = self._laid_out(self.suite), self.suite.published
        labels = self.suite.table["label"][laid_out.index]
        return published.reindex(labels).set_axis(laid_out["label"]).groupby(level=0).first()

    @property
    def footnotes(self) -> list[str]:
        notes = super().footnotes
        if sources := self.suite.sources_of_published:
            notes.append(
                f"The published results are from {sources}. They were not run here, so their "
                "machines and times differ."
            )
        if self.suite.has_published_gaps:
            notes.append("A published gap is to its authors' reference, which may not be ours.")
        return notes

    def _saved(self) -> pd.DataFrame:
        own = super()._saved().drop(columns=[n for n in _SAVED if n not in _SAVED_WITH_GAPS])
        others = self.suite.published.rename_axis(index="instance", columns="arm").stack().dropna()
        heads = own[["instance", "size", "best_known"]].drop_duplicates("instance")
        published = heads.merge(others.reset_index(name="gap"), on="instance")
        parts = own.assign(run_here=True), published.assign(run_here=False)
        return pd.concat([part for part in parts if len(part)], ignore_index=True)

    def _headings_of_results(self) -> list[str]:
        return [*self.columns, *self.suite.published]

    @property
    def groups(self) -> list[tuple[str, int]]:
        own = "gap ± s.d., %" if self.frame["gap_sd"].notna().any() else "gap, %"
        groups = [("", len(self._heads("", "", ""))), (own, len(self.columns))]
        if count := len(self.suite.published.columns):
            groups.append(("published, not run here", count))
        return groups

    def _results(self, rows: RowsByArm, instance: str | None) -> Iterator[str]:
        for arm in self.columns:
            cell, deviation = _cell(rows, arm, "gap"), rows.get(arm, {}).get("gap_sd")
            yield cell if pd.isna(deviation) else type(cell)(f"{cell} ± {deviation:.2f}")
        published = self._published
        if instance is None:  # A mean over other instances would not compare.
            counted = self.shown.loc[self.shown["reference"].notna(), "instance"]
            yield from map(_gap, published.reindex(counted).mean(skipna=False))
        else:
            yield from map(_gap, published.reindex([instance]).iloc[0])

    def plain_gaps(self) -> list[list[str]]:
        """The headings, instances and foot for the terminal: our gaps, without deviations."""
        bare = replace(self, frame=self.frame.assign(gap_sd=float("nan")))
        heads = len(self._heads("", "", ""))
        kept = [0, *range(heads - 1, heads + len(self.columns))]
        return [[line[n] for n in kept] for line in (self.headings, *bare.cells(), *self.foot)]


def _cell(rows: RowsByArm, arm: str, name: str, sign: int = 1, is_a_mean: bool = False) -> str:
    """`sign` is that of the kind's costs."""
    row = rows.get(arm, {})
    value = row.get(name)
    if value is None or pd.isna(value):
        return MISSING
    if name == "answers":
        return f"{value:,}/{row['runs']:,}"
    if name == "seconds":
        return f"{value:,.{1 if value >= 1 else 3}f}"
    if name == "gap":
        text = _gap(value) + (_LATE if row["late"] else "")
    else:
        text = _cost(value, whole=not is_a_mean and name == "best" and value % 1 == 0)
    sign = 1 if name == "gap" else sign
    least = min(sign * other[name] for other in rows.values() if pd.notna(other[name]))
    leads = len(rows) > 1 and sign * value <= least + _TIE * max(abs(least), 1e-3)
    return Bold(text) if leads else text
