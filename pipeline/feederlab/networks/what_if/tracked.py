"""The answer to a what-if study, as MLflow shows it."""

import math
import re
from collections.abc import Sequence

import pandas as pd

from feederlab.networks.what_if.answer import MEASURES, WhatIf
from feederlab.networks.what_if.sections import TITLES, maps_of
from feederlab.reporting.chapters import Chart, Tracked

_METRICS = ("profit", "today_loses", *MEASURES[1:])
_DECIMALS = {"speed": 1, "share_carried": 3}
_FINEST_STEP = 10**6  # parts of a unit


def tracked(answer: WhatIf) -> Tracked:
    maps = {name: picture for name, (picture, _) in maps_of(answer).items()}
    metrics, tags, pictures = {}, {}, {}
    for scenario, row in zip(answer.scenarios, answer.table.to_dict("records"), strict=True):
        values = {name: _rounded(name, row.get(name, math.nan)) for name in _METRICS}
        swept = {n: v for n, v in scenario.values.items() if "." in n and v is not None}
        for configuration in scenario.configurations:
            metrics[configuration] = {n: v for n, v in values.items() if math.isfinite(v)}
            metrics[configuration] |= {_as_a_name(name): v for name, v in swept.items()}
            tags[configuration] = {"best": row["best"] if pd.notna(row["best"]) else "none"}
            if row["best"] in maps:
                pictures[configuration] = maps[row["best"]]
    shown = [name for name in _METRICS if name in answer.table]
    return Tracked(
        columns=[("tags", "best"), *(("metrics", name) for name in shown)],
        metrics=metrics,
        tags=tags,
        pictures=pictures,
        all_pictures=list(maps.values()),
        charts=[chart for setting in answer.axes for chart in _charts(answer, setting)],
    )


def _rounded(measure: str, value: float) -> float:
    """Round a measure, since MLflow's table shows every digit that it is given."""
    return round(float(value), _DECIMALS.get(measure, 0))


def _as_a_name(text: str) -> str:
    """Replace the characters that MLflow does not allow in a name."""
    return re.sub(r"[^\w. -]|\.(?=\.|$)", "_", text.replace("=", " "))[:100]


def _charts(answer: WhatIf, setting: str) -> list[Chart]:
    steps, meaning = _steps(answer.table[setting].unique().tolist(), answer.is_a_number(setting))
    lines = answer.lines(setting)
    charts = []  # MLflow cuts a metric's name short, so what tells the curves apart comes first.
    for measure in MEASURES:
        curves = {
            "/".join(map(_as_a_name, filter(None, [measure, label, f"by_{setting}"]))): {
                steps[value]: _rounded(measure, measured)
                for value, measured in zip(rows[setting], rows[measure], strict=True)
                if pd.notna(measured)
            }
            for label, rows, *_ in lines
        }
        title = "share of the cargo carried" if measure == "share_carried" else TITLES[measure]
        title = title.format(money=answer.money)
        charts.append(Chart(f"Against {setting}{meaning}", title, curves))
    return charts


def _steps(values: Sequence[object], are_numbers: bool) -> tuple[dict[object, int], str]:
    """The whole number that is each value's step in MLflow, and words on what the steps mean."""
    parts = 1
    while are_numbers and parts <= _FINEST_STEP:
        scaled = {value: parts * float(str(value)) for value in values}
        if all(math.isclose(step, round(step)) for step in scaled.values()):
            steps = {value: round(step) for value, step in scaled.items()}
            return steps, "" if parts == 1 else f" times {parts:,}"
        parts *= 100
    legend = ", ".join(f"{index}: {value}" for index, value in enumerate(values))
    return {value: index for index, value in enumerate(values)}, f" ({legend[:200]})"
