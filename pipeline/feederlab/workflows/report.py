"""`feederlab report`: the summary and the report anew, and MLflow if it is behind them."""

from contextlib import closing

from feederlab.report.publishing import publish
from feederlab.store.folder import Folder, explaining_the_disk
from feederlab.store.state import state_of
from feederlab.store.study import StoredStudy
from feederlab.sweeps.settings import Judging
from feederlab.tracking import destinations
from feederlab.tracking.tracker import Tracker


def report_study(folder: Folder, judging: Judging) -> str:
    """Return the text for the terminal. It takes no lock, so a running study can be seen."""
    with explaining_the_disk(folder):
        study = StoredStudy(folder)
        logged = destinations.remembered(folder, study.record)
        if judging.baseline is not None or judging.margin is not None or study.record.exposed:
            study.record.judge_by(judging, study.arms)
            study.record.write(folder)
            study = StoredStudy(folder, study.trials)
        text = publish(study, with_report=True)
        if logged and logged.state != state_of(folder, study.record):
            with closing(Tracker(folder, logged, catch_up=True)) as tracker:
                tracker.finish()
        return text
