"""The answers of a few trials."""

import logging
from collections.abc import Iterator
from functools import partial

from matplotlib.figure import Figure

from feederlab.errors import FeederlabError
from feederlab.formats.unread.account import without
from feederlab.reporting import examples
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures import trials
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.tables import Table

log = logging.getLogger(__name__)


def answers_section(analysis: Analysis) -> Iterator[Section]:
    study = analysis.study
    items = list[Picture | Table]()
    answers = analysis.words.answers
    chosen = examples.choose_trials(analysis.solved, analysis.base, analysis.featured)
    for number, (title, trial) in enumerate(chosen.items(), 1):
        try:
            pair = analysis.base, analysis.featured
            shown = examples.example(study, *trial, pair)
        except FeederlabError as error:
            log.warning("The report has no %s: %s", answers, error)
            return
        caption = f"{title}: {study.label(shown.configuration)} seed={shown.seed}."
        if ignored := study.notes(shown.configuration).ignored:
            caption += f" Solved {without(ignored)}."
        items.append(Picture(f"trial-{number}", caption, partial(_draw, analysis, shown)))
    yield Section(answers, answers.capitalize(), analysis.presentation.legend, items)


def _draw(analysis: Analysis, shown: examples.Example) -> Figure:
    histories = examples.histories(analysis.study, shown)
    return trials.trial(analysis.presentation, shown.scene, shown.runs, histories, analysis.arms)
