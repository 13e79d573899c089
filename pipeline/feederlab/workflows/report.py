"""`feederlab report`: the summary and the report anew, and MLflow if it is behind them."""

import logging
from collections.abc import Mapping
from contextlib import closing

from feederlab.reporting.files import files_to_publish
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.publishing import publish
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.manifest import amending_manifest
from feederlab.store.migration.rewrite import check_writable, migrate, needs_migration
from feederlab.store.state import state_of
from feederlab.store.study import StoredStudy
from feederlab.sweeps.settings import Judging
from feederlab.tracking import destinations
from feederlab.tracking.tracker import Tracker
from feederlab.workflows.kinds import kind_stored_in

log = logging.getLogger(__name__)


def report_study(folder: Folder, judging: Judging, labels: Mapping[str, str]) -> str:
    """Publish, and return the terminal's text. Only a migration needs the study's lock."""
    with system_errors_explained(folder):
        kind = kind_stored_in(folder)
        study = StoredStudy(folder, kind)
        planned = files_to_publish(kind, study.sweeps, with_report=True)
        check_writable(folder, study.manifest, planned)
        if needs_migration(folder):
            with folder.locked():
                migrate(folder, kind)
            study = StoredStudy(folder, kind)
        logged = destinations.remembered(folder, study.manifest)
        if labels or judging.baseline is not None or judging.margin is not None:
            with amending_manifest(folder, kind) as manifest:
                manifest.judge_by(judging, study.whole.arms)
                manifest.label(labels, study.whole.arms)
            study = StoredStudy(folder, kind, study.trials)
        text = publish(study, with_report=True, mishaps=Mishaps(log))
        if logged and logged.state != state_of(folder, study.manifest):
            with closing(Tracker(folder, kind, logged, catch_up=True)) as tracker:
                tracker.finish()
        return text
