"""The views that a study stores in its experiment, as MLflow's own Share button would."""

import json
from collections.abc import Mapping, Sequence
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.tracking.destinations import Destination
from feederlab.tracking.tags import ROW, STUDY, SUBJECT

TABLE, CHARTS = NAMES = "table", "charts"
OVERVIEW = "overview"


def link(site: str, logged: Destination, view: str) -> str:
    page = f"{site}/#/experiments/{logged.experiment_id}/runs?workflowType=machine_learning"
    mode = "&compareRunsMode=CHART" if view == CHARTS else ""
    return f"{page}&viewStateShareKey={_key(logged.owner, view)}{mode}"


def against_the_size(kind: Kind) -> str:
    return f"against the number of {kind.words.unit_of_size}s"


def as_tags(
    owner: str,
    columns: Sequence[tuple[str, str]],
    charts: Mapping[str, Sequence[str]],
    against: str,
) -> dict[str, str]:
    """`columns` has types and names, such as ("metrics", "g"); `charts` has curves by title."""
    of_the_study = f"tags.`{STUDY}` = '{owner}' and tags.`{SUBJECT}`"
    states = {
        TABLE: _table(columns) | {"searchFilter": f"{of_the_study} != '{OVERVIEW}'"},
        CHARTS: _charts(charts, against.capitalize())
        | {"searchFilter": f"{of_the_study} = '{OVERVIEW}'"},
    }
    return {
        f"mlflow.sharedViewState.{_key(owner, view)}": json.dumps(state, separators=(",", ":"))
        for view, state in states.items()
    }


def _key(owner: str, view: str) -> str:
    return f"{view}-{owner}"


def _table(columns: Sequence[tuple[str, str]]) -> dict[str, Any]:
    keys = [f"{sort}.`{name}`" for sort, name in columns]
    run_name, created = "attributes.`Run Name`", "runDateAndNestInfo"  # MLflow always shows them.
    widths = {
        key: max(85, 25 + 8 * len(name)) for key, (_, name) in zip(keys, columns, strict=True)
    }
    widths |= {key: max(widths[key], 100) for key in keys if key.startswith("tags")}
    settings = sum(7 + len(name) for sort, name in columns if sort == "params")
    return {
        "selectedColumns": keys,
        "columnOrder": [run_name, created, *keys, "duration"],
        "columnWidths": widths | {run_name: min(max(130, 40 + 7 * settings), 420), created: 48},
        "orderByKey": f"tags.`{ROW}`",
        "orderByAsc": True,
    }


def _charts(charts: Mapping[str, Sequence[str]], heading: str) -> dict[str, Any]:
    section = {"uuid": "study", "name": heading, "display": True}
    cards = [
        {
            "uuid": f"chart-{number}",
            "type": "LINE",
            "displayName": title,
            "metricSectionId": section["uuid"],
            "metricKey": curves[0],
            "selectedMetricKeys": curves,
            "xAxisKey": "step",
            "yAxisKey": "metric",
            "lineSmoothness": 0,
            "displayPoints": True,
            "runsCountToCompare": 10,
        }
        for number, (title, curves) in enumerate(charts.items())
        if curves
    ]
    return {
        "compareRunCharts": cards,
        "compareRunSections": [section | {"isReordered": True, "columns": 3}],
        "isAccordionReordered": True,
        "runListHidden": True,
    }
