"""Finding out, without loading MLflow, that a store already shows a study as it is."""

from feederlab.store.folder import Folder
from feederlab.store.metadata.record import Record
from feederlab.store.state import state_of
from feederlab.tracking.copies import whereabouts
from feederlab.tracking.destinations import Destination, query, remembered
from feederlab.tracking.tags import FOLDER, STATE, STUDY, SUBJECT

_TAGS = """SELECT key, value FROM experiment_tags JOIN experiments USING (experiment_id)
    WHERE experiment_id = ? AND lifecycle_stage = 'active'"""
_DELETED_FOR_GOOD = """SELECT subject.value FROM runs
    JOIN tags AS study ON study.run_uuid = runs.run_uuid AND study.key = ? AND study.value = ?
    JOIN tags AS subject ON subject.run_uuid = runs.run_uuid AND subject.key = ?
    GROUP BY subject.value HAVING SUM(lifecycle_stage = 'active') = 0"""


def is_current(folder: Folder, record: Record, wanted: Destination) -> bool:
    """Only a SQLite store can be asked so. A run that was deleted there counts as a change."""
    if not wanted.database or wanted != remembered(folder, record):
        return False
    tags = dict(query(wanted.database, _TAGS, wanted.experiment_id))
    return (
        tags.get(f"{STATE}.{wanted.owner}") == state_of(folder, record)
        and tags.get(f"{FOLDER}.{wanted.owner}") == whereabouts(folder)
        and not query(wanted.database, _DELETED_FOR_GOOD, STUDY, wanted.owner, SUBJECT)
    )
