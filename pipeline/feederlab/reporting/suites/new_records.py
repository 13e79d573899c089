"""Saving each answer that beats a record."""

import logging
import re

from feederlab.errors import FeederlabError
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.examples import example
from feederlab.reporting.suites.below_records import BelowRecord

log = logging.getLogger(__name__)

FOLDER = "records"
_MOST_NAMESAKES = 10
_UNSAFE = re.compile(r"[^\w.=+-]+")


def file_of(analysis: Analysis, label: str) -> str:
    """It is named after the instance, with a number if the user has a file of that name."""
    stem = f"{FOLDER}/{_UNSAFE.sub('_', label)}"
    stems = [stem, *(f"{stem}.{number}" for number in range(2, _MOST_NAMESAKES))]
    names = [stem + analysis.presentation.answer_suffix for stem in stems]
    return next((name for name in names if not analysis.study.folder.is_foreign(name)), names[0])


def save_new_records(analysis: Analysis) -> None:
    """An answer whose record was corrected or withdrawn loses its file."""
    study, below = analysis.study, analysis.suite.below_records if analysis.suite else []
    found = [record for record in below if not record.objection]
    wanted = {file_of(analysis, record.label) for record in found}
    for name in study.folder.files(FOLDER).keys() - wanted:
        study.folder.discard(name)
    for record in found:
        try:
            _save(analysis, record)
        except FeederlabError as error:
            log.warning(
                "The %s that beats the record of %s is not saved: %s",
                analysis.words.answer,
                record.label,
                error,
            )


def _save(analysis: Analysis, record: BelowRecord) -> None:
    study = analysis.study
    found = example(study, record.configuration, record.seed, [record.arm])
    settings = study.configurations[record.configuration].settings
    with study.folder.writing(file_of(analysis, record.label)) as draft:
        analysis.presentation.save_answer(settings, found.scene, found.runs[0], draft)
