"""A suite's table as papers print it: the arms side by side, and the means at the foot."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from feederlab.analysis import suite as figures
from feederlab.report.suites.suite import Suite
from feederlab.report.tables import Bold, Table
from feederlab.report.wording import MISSING

_HEADINGS = {"best": "best", "mean": "mean", "gap": "gap, %", "seconds": "time, s"}
_SAVED = ("runs", "routes", *_HEADINGS, "primal_integral")


def length(value: float, whole: bool = False) -> str:
    if abs(value) < 10 and not whole:
        return f"{value:.5g}"
    return f"{value:,.{0 if whole else 2 if value < 10_000 else 1}f}"


@dataclass(frozen=True)
class SuiteTable(Table):
    """`frame` has a row per instance and arm. The best of each row is in bold."""

    @classmethod
    def of(cls, suite: Suite, note: str) -> "SuiteTable":
        frame = suite.table[["label", "n_ports", "best_known", "reference", "arm", *_SAVED]]
        frame = frame.rename(columns={"label": "instance"})
        return cls("suite", "Each instance", frame, suite.arms, note)

    @cached_property
    def shown(self) -> pd.DataFrame:
        return self.frame.drop_duplicates("instance")

    @cached_property
    def _of_an_arm(self) -> list[str]:
        lacks_a_route = (self.frame["routes"] < self.frame["runs"]).any()
        return [*_HEADINGS, "routes"] if lacks_a_route else [*_HEADINGS]

    @property
    def headings(self) -> list[str]:
        per_arm = [_HEADINGS.get(name, name) for name in self._of_an_arm]
        return ["instance", "ports", "best known", *per_arm * len(self.columns)]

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
            known = (
                MISSING
                if pd.isna(record := first["best_known"])
                else length(record, record % 1 == 0)
            )
            lines.append([name, f"{first['n_ports']:,}", known, *self._arms(rows, single=True)])
        return lines

    @property
    def foot(self) -> list[list[str]]:
        if len(self.shown) < 2 or (means := figures.means(self.frame)).empty:
            return []
        rows = {row["arm"]: row for row in means.to_dict("records")}
        known = (
            length(self.shown["best_known"].mean())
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
                elif name == "routes":
                    cells.append(f"{value:,}/{rows[arm]['runs']:,}")
                elif name == "seconds":
                    cells.append(f"{value:,.{1 if value >= 1 else 3}f}")
                else:
                    whole = single and name == "best" and value % 1 == 0
                    text = f"{value:z.2f}" if name == "gap" else length(value, whole)
                    least = min(row[name] for row in rows.values() if pd.notna(row[name]))
                    leads = len(rows) > 1 and value <= least + 1e-9 * max(abs(least), 1e-3)
                    cells.append(Bold(text) if leads else text)
        return cells
