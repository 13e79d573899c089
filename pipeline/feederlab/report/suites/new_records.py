"""Saving each route that beats a record, as a VRPLIB solution."""

import logging
import re

from feederlab.errors import FeederlabError
from feederlab.formats.route_files import write_route
from feederlab.problem.schedule import schedule_of
from feederlab.report.analysis import Analysis
from feederlab.report.suites.suite import NewRecord
from feederlab.store.folder import Folder
from feederlab.store.study import StoredStudy

log = logging.getLogger(__name__)

FOLDER = "records"
_MOST_NAMESAKES = 10
_UNSAFE = re.compile(r"[^\w.=+-]+")


def file_of(study: Folder, label: str) -> str:
    """It is named after the instance, with a number if the user has a file of that name."""
    stem = f"{FOLDER}/{_UNSAFE.sub('_', label)}"
    names = [f"{stem}.sol", *(f"{stem}.{number}.sol" for number in range(2, _MOST_NAMESAKES))]
    return next((name for name in names if not study.is_foreign(name)), names[0])


def save_new_records(analysis: Analysis) -> None:
    """A route that a corrected record has overtaken loses its file."""
    if not (suite := analysis.suite):
        return
    study, found = analysis.study, suite.new_records
    wanted = {file_of(study.folder, record.label) for record in found}
    for name in study.folder.files(FOLDER).keys() - wanted:
        study.folder.discard(name)
    for record in found:
        try:
            _save(study, record)
        except FeederlabError as error:
            log.warning(
                "The route that beats the record of %s is not saved: %s", record.label, error
            )


def _save(study: StoredStudy, record: NewRecord) -> None:
    ports = study.ports(record.configuration, record.seed)
    (run,) = study.trial(record.configuration, record.seed, [record.arm])
    instance = study.configurations[record.configuration].instance(ports)
    schedules = [schedule_of(instance, tour) for tour in run["tours"]]
    with study.folder.writing(file_of(study.folder, record.label)) as draft:
        write_route(ports, schedules, draft, ".sol")
