"""The charts of a sweep in MLflow: each main measure against each swept setting."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from feederlab.reporting.chapters import Chart
from feederlab.sweeps.labels import format_value

MOST_SETTINGS = 6
_LONGEST_LEGEND = 120
_MARGIN = 0.08

# Each metric's value at each step.
Curves = dict[str, dict[int, float]]


class Axis(NamedTuple):
    """A setting as MLflow draws against it. A curve's steps have to be whole numbers."""

    setting: str
    values: Sequence[Any]

    @classmethod
    def of(cls, setting: str, values: Sequence[Any]) -> "Axis":
        known = {None if pd.isna(value) else value for value in values}
        return cls(setting, sorted(known, key=lambda value: (value is not None, value)))

    @property
    def _has_numbers(self) -> bool:
        return all(type(v) in (int, float) and math.isfinite(v) for v in self.values)

    def step(self, value: Any) -> int:
        """The value itself if all are whole numbers, and else its place among them."""
        if all(type(each) is int for each in self.values):
            return int(value)
        return list(self.values).index(None if pd.isna(value) else value)

    def key(self, metric: str) -> str:
        return f"by_{self.setting}/{metric}"

    @property
    def own_curve(self) -> Curves:
        """The setting's value at each step, as a metric that a chart can have on its axis."""
        if not self._has_numbers:
            return {}
        return {f"at/{self.setting}": {self.step(v): float(v) for v in self.values}}

    def chart(self, heading: str, measure: str, metrics: Sequence[str]) -> Chart:
        title = f"{measure} against {self.setting}"
        if not self._has_numbers:
            legend = ", ".join(f"{n}: {format_value(v)}" for n, v in enumerate(self.values))
            title += f" ({legend[:_LONGEST_LEGEND]})"
        curves: Curves = {self.key(metric): {} for metric in metrics}
        return Chart(heading, title, curves, next(iter(self.own_curve), ""))


def charts_of(
    axes: Sequence[Axis], measures: Mapping[str, Sequence[str]], curves: Curves
) -> Iterator[Chart]:
    """A row of charts for each measure, on one scale, so that an idle setting looks flat."""
    for measure, metrics in measures.items() if axes else ():
        heading = f"{measure} against each setting" if axes[1:] else f"Against {axes[0].setting}"
        charts = [axis.chart(heading, measure, metrics) for axis in axes if metrics]
        values = [v for c in charts for key in c.curves for v in curves.get(key, {}).values()]
        if len(charts) > 1 and len(set(values)) > 1:
            room = _MARGIN * (max(values) - min(values))
            charts = [c._replace(span=(min(values) - room, max(values) + room)) for c in charts]
        yield from charts
