"""The views that a study stores in its experiment, as MLflow's own Share button would."""

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from feederlab.store.manifest import Manifest
from feederlab.sweeps.labels import swept_settings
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
_CARD_HEIGHT, _ROWS_ABOVE_THE_PARALLEL = 250, 2


class Parallel(NamedTuple):
    """The axes of a chart of parallel coordinates, which has a line for each configuration."""

    params: Sequence[str]
    metrics: Sequence[str]


def link(site: str, logged: Destination, view: str) -> str:
    page = f"{site}/#/experiments/{logged.experiment_id}/runs?workflowType=machine_learning"
    mode = "&compareRunsMode=CHART" if view == CHARTS else ""
    return f"{page}&viewStateShareKey={_key(logged.owner, view)}{mode}"


def first_of(manifest: Manifest) -> str:
    """The view to open. A table answers a sweep of one setting, but not one of several."""
    configurations = [one for sweep in manifest.sweeps for one in sweep.configurations]
    return CHARTS if len(swept_settings(manifest.kind, configurations)) > 1 else TABLE


def as_tags(
    owner: str, columns: Sequence[tuple[str, str]], charts: Sequence["Chart"], parallel: Parallel
) -> dict[str, str]:
    """The views as an experiment's tags. `columns` has types and names, as ("metrics", "g")."""
    of_the_study = f"tags.`{STUDY}` = '{owner}'"
    is_a_row = f"{of_the_study} and tags.`{SUBJECT}` != '{OVERVIEW}'"
    states = {
        TABLE: _table(columns) | {"searchFilter": is_a_row},
        CHARTS: _charts(charts, parallel) | {"searchFilter": of_the_study},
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


def _charts(charts: Sequence["Chart"], parallel: Parallel) -> dict[str, Any]:
    cards: dict[str, list[dict[str, Any]]] = {}
    for chart in (chart for chart in charts if chart.curves):
        cards.setdefault(chart.heading, []).append(_line_chart(chart))
    sections = list(cards.items())
    if parallel.params and parallel.metrics:
        card = {"type": "PARALLEL", "selectedParams": parallel.params, "showAllRuns": True}
        card["selectedMetrics"] = parallel.metrics
        sections.insert(_ROWS_ABOVE_THE_PARALLEL, ("Every configuration", [card]))
    return {
        "compareRunCharts": [
            {"uuid": f"{row}-{column}", "metricSectionId": f"s{row}", **card}
            for row, (_, section) in enumerate(sections)
            for column, card in enumerate(section)
        ],
        "compareRunSections": [
            {"uuid": f"s{row}", "name": heading, "display": True, "isReordered": True}
            | {"columns": len(section) if len(section) <= 4 else 3}
            | ({"cardHeight": _CARD_HEIGHT} if section[0]["type"] == "LINE" else {})
            for row, (heading, section) in enumerate(sections)
        ],
        "isAccordionReordered": True,
        "runListHidden": True,
        "runsHiddenMode": "SHOW_ALL",
        "orderByKey": f"tags.`{ROW}`",  # The overview comes first, since only so many are loaded.
        "orderByAsc": True,
    }


def _line_chart(chart: "Chart") -> dict[str, Any]:
    axis: dict[str, Any] = {}
    if chart.along:
        axis |= {"xAxisKey": "metric", "selectedXAxisMetricKey": chart.along}
    if chart.span:
        axis["range"] = dict(zip(("yMin", "yMax"), chart.span, strict=True))
    return {
        "type": "LINE",
        "displayName": chart.title,
        "metricKey": next(iter(chart.curves)),
        "selectedMetricKeys": list(chart.curves),
        "xAxisKey": "step",
        "lineSmoothness": 0,
        "displayPoints": True,
    } | axis
