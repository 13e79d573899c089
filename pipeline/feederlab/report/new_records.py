"""Saving each route that beats a record, as a VRPLIB solution."""

import logging
import re

from feederlab.errors import FeederlabError
from feederlab.formats.route_files import write_route
from feederlab.problem.schedule import schedule_of
from feederlab.report.analysis import Analysis
from feederlab.report.suite import NewRecord

log = logging.getLogger(__name__)

FOLDER = "records"
_UNSAFE = re.compile(r"[^\w.=+-]+")


def file_of(record: NewRecord) -> str:
    return _file_for(record.label)


def _file_for(label: str) -> str:
    return f"{FOLDER}/{_UNSAFE.sub('_', label)}.sol"


def save_new_records(analysis: Analysis) -> None:
    """A route that a corrected record has overtaken loses its file. No other file is touched."""
    if not (suite := analysis.suite):
        return
    study, found = analysis.study, suite.new_records
    ours = {_file_for(suite.label(name)) for name in study.configurations if study.best_known(name)}
    for name in (study.folder.files(FOLDER).keys() & ours) - set(map(file_of, found)):
        study.folder.delete(name)
    for record in found:
        try:
            ports = study.ports(record.configuration, record.seed)
        except FeederlabError as error:
            log.warning(
                "The route that beats the record of %s is not saved: %s", record.label, error
            )
            continue
        (run,) = study.trial(record.configuration, record.seed, [record.arm])
        instance = study.configurations[record.configuration].instance(ports)
        with study.folder.writing(file_of(record)) as draft:
            write_route(
                ports, [schedule_of(instance, tour) for tour in run["tours"]], draft, ".sol"
            )
