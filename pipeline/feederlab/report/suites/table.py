"""A suite's table as papers print it: the arms side by side, and the means at the foot."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

from feederlab.analysis import suite as figures
from feederlab.arms.kind import Kind
from feederlab.report.suites.suite import Suite
from feederlab.report.tables import Bold, Table
from feederlab.report.wording import MISSING

_HEADINGS = {"best": "best", "mean": "mean", "gap": "gap, %", "seconds": "time, s"}
_LEFT_OUT = " *"  # after the name of an instance that is solved without some of its rules
_SAVED = ("runs", "answers", *_HEADINGS, "primal_integral")


def _cost(value: float, whole: bool = False) -> str:
    if abs(value) < 10 and not whole:
        return f"{value:.5g}"
    return f"{value:,.{0 if whole else 2 if value < 10_000 else 1}f}"


@dataclass(frozen=True)
class SuiteTable(Table):
    """`frame` has a row per instance and arm. The best of each row is in bold."""

    kind: Kind = field(kw_only=True)

    @classmethod
    def of(cls, suite: Suite, note: str) -> "SuiteTable":
        frame = suite.table[["label", "size", "best_known", "reference", "arm", *_SAVED]]
        frame = suite.notes.added_to(frame, suite.table["configuration"])
        frame = frame.rename(columns={"label": "instance"})
        if suite.notes.caveat:
            note = f"{_LEFT_OUT.strip()} {suite.notes.caveat} {note}".strip()
        return cls("suite", "Each instance", frame, suite.arms, note, kind=suite.kind)

    def latex(self) -> str:
        marked = f"{_LEFT_OUT.strip()} {self.caveat}" if self.caveat else ""
        return Table.latex(replace(self, caveat=marked))

    def csv(self) -> str:
        names = {"size": self.kind.size_setting, "answers": self.kind.words.answers}
        return Table(self.name, self.title, self.frame.rename(columns=names), self.columns).csv()

    @cached_property
    def shown(self) -> pd.DataFrame:
        return self.frame.drop_duplicates("instance")

    @cached_property
    def _of_an_arm(self) -> list[str]:
        lacks_an_answer = (self.frame["answers"] < self.frame["runs"]).any()
        return [*_HEADINGS, "answers"] if lacks_an_answer else [*_HEADINGS]

    @property
    def headings(self) -> list[str]:
        words = self.kind.words
        per_arm = [_HEADINGS.get(name, words.answers) for name in self._of_an_arm]
        return ["instance", f"{words.unit_of_size}s", "best known", *per_arm * len(self.columns)]

    @property
    def groups(self) -> list[tuple[str, int]]:
        return [("", 3), *((arm, len(self._of_an_arm)) for arm in self.columns)]

    @property
    def numeric(self) -> list[bool]:
        return [False, *[True] * (len(self.headings) - 1)]

    def cells(self, most: int | None = None) -> list[list[str]]:
        by_instance: dict[str, dict[str, Any]] = {}
        for row in self.frame.to_dict("records"):
            by_instance.setdefault(row["instance"], {})[row["arm"]] = row
        lines = []
        for name, rows in list(by_instance.items())[:most]:
            first = next(iter(rows.values()))
            record = first["best_known"]
            known = MISSING if pd.isna(record) else _cost(record, record % 1 == 0)
            name += _LEFT_OUT if first.get("ignored") else ""
            lines.append([name, f"{first['size']:,}", known, *self._arms(rows, single=True)])
        return lines

    @property
    def foot(self) -> list[list[str]]:
        if len(self.shown) < 2 or (means := figures.means(self.frame)).empty:
            return []
        rows = {row["arm"]: row for row in means.to_dict("records")}
        known = (
            _cost(self.shown["best_known"].mean())
            if self.shown["best_known"].notna().all()
            else MISSING
        )
        return [["mean", "", known, *self._arms(rows, single=False)]]

    def _arms(self, rows: Mapping[str, Any], single: bool) -> list[str]:
        cells = []
        for arm in self.columns:
            for name in self._of_an_arm:
                value = rows.get(arm, {}).get(name)
                if pd.isna(value):
                    cells.append(MISSING)
                elif name == "answers":
                    cells.append(f"{value:,}/{rows[arm]['runs']:,}")
                elif name == "seconds":
                    cells.append(f"{value:,.{1 if value >= 1 else 3}f}")
                else:
                    whole = single and name == "best" and value % 1 == 0
                    text = f"{value:z.2f}" if name == "gap" else _cost(value, whole)
                    least = min(row[name] for row in rows.values() if pd.notna(row[name]))
                    leads = len(rows) > 1 and value <= least + 1e-9 * max(abs(least), 1e-3)
                    cells.append(Bold(text) if leads else text)
        return cells
