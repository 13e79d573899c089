"""The views that a study stores in its experiment, as MLflow's own Share button would."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from feederlab.arms.kind import Kind
from feederlab.support.words import capitalised
from feederlab.tracking.destinations import ROW, STUDY, SUBJECT, Destination

if TYPE_CHECKING:
    from feederlab.reporting.chapters import Chart

TABLE, CHARTS = NAMES = "table", "charts"
OVERVIEW = "overview"
# Widths of columns, in pixels.
_LETTER, _PADDING, _LEAST_WIDTH, _LEAST_TAG_WIDTH = 8, 25, 85, 100
_NAME_LETTER, _NAME_PADDING, _LEAST_NAME_WIDTH, _MOST_NAME_WIDTH = 7, 40, 130, 420
_CREATED_WIDTH = 48  # It cannot be hidden, so it is made narrow.
_LETTERS_OF_A_VALUE = 7  # in a run's name, with the sign and the space


def link(site: str, logged: Destination, view: str) -> str:
    page = f"{site}/#/experiments/{logged.experiment_id}/runs?workflowType=machine_learning"
    mode = "&compareRunsMode=CHART" if view == CHARTS else ""
    return f"{page}&viewStateShareKey={_key(logged.owner, view)}{mode}"


def against_the_size(kind: Kind) -> str:
    return f"against the number of {kind.words.unit_of_size}s"


def as_tags(
    owner: str, columns: Sequence[tuple[str, str]], charts: Sequence["Chart"]
) -> dict[str, str]:
    """The views as an experiment's tags. `columns` has types and names, as ("metrics", "g")."""
    of_the_study = f"tags.`{STUDY}` = '{owner}' and tags.`{SUBJECT}`"
    states = {
        TABLE: _table(columns) | {"searchFilter": f"{of_the_study} != '{OVERVIEW}'"},
        CHARTS: _charts(charts) | {"searchFilter": f"{of_the_study} = '{OVERVIEW}'"},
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
        key: max(_LEAST_WIDTH, _PADDING + _LETTER * len(name))
        for key, (_, name) in zip(keys, columns, strict=True)
    }
    widths |= {key: max(widths[key], _LEAST_TAG_WIDTH) for key in keys if key.startswith("tags")}
    letters = sum(_LETTERS_OF_A_VALUE + len(name) for sort, name in columns if sort == "params")
    name_width = _NAME_PADDING + _NAME_LETTER * letters
    return {
        "selectedColumns": keys,
        "columnOrder": [run_name, created, *keys, "duration"],
        "columnWidths": widths
        | {
            run_name: min(max(_LEAST_NAME_WIDTH, name_width), _MOST_NAME_WIDTH),
            created: _CREATED_WIDTH,
        },
        "orderByKey": f"tags.`{ROW}`",
        "orderByAsc": True,
    }


def _charts(charts: Sequence["Chart"]) -> dict[str, Any]:
    headings = dict.fromkeys(chart.heading for chart in charts)
    sections = {heading: f"study-{number}" for number, heading in enumerate(headings)}
    cards = [
        {
            "uuid": f"chart-{number}",
            "type": "LINE",
            "displayName": chart.title,
            "metricSectionId": sections[chart.heading],
            "metricKey": next(iter(chart.curves)),
            "selectedMetricKeys": list(chart.curves),
            "xAxisKey": "step",
            "yAxisKey": "metric",
            "lineSmoothness": 0,
            "displayPoints": True,
            "runsCountToCompare": 10,
        }
        for number, chart in enumerate(charts)
        if chart.curves
    ]
    return {
        "compareRunCharts": cards,
        "compareRunSections": [
            {"uuid": uuid, "name": capitalised(heading)}
            | {"display": True, "isReordered": True, "columns": 3}
            for heading, uuid in sections.items()
        ],
        "isAccordionReordered": True,
        "runListHidden": True,
    }
