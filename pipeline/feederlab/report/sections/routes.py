"""The routes of a few trials."""

import logging
from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from feederlab.errors import FeederlabError
from feederlab.report import examples
from feederlab.report.analysis import Analysis
from feederlab.report.figures import trials
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table

log = logging.getLogger(__name__)


def routes_section(analysis: Analysis) -> Iterator[Section]:
    study, items = analysis.study, list[Picture | Table]()
    chosen = examples.choose_trials(analysis.solved, analysis.base, analysis.featured)
    for number, (title, trial) in enumerate(chosen.items(), 1):
        try:
            pair = analysis.base, analysis.featured
            shown = examples.example(study, *trial, pair)
        except FeederlabError as error:
            log.warning("The report has no routes: %s", error)
            return
        caption = f"{title}: {study.label(shown.configuration)} seed={shown.seed}."
        items.append(Picture(f"trial-{number}", caption, partial(_draw, analysis, shown)))
    yield Section(
        "routes", "Routes", "The black square is the hub. Each colour is a feeder.", items
    )


def _draw(analysis: Analysis, shown: examples.Example) -> Figure:
    routes = {examples.caption(run): run["tours"] for run in shown.runs}
    histories = examples.histories(analysis.study, shown)
    return trials.trial(shown.ports, routes, histories, analysis.arms)
