"""`feederlab report`: the summary and the report anew, from the stored trials."""

from feederlab.report.publishing import publish
from feederlab.store.folder import Folder, explaining_the_disk
from feederlab.store.study import StoredStudy
from feederlab.sweeps.settings import Judging


def report_study(folder: Folder, judging: Judging) -> str:
    """Return the text for the terminal. It takes no lock, so a running study can be seen."""
    with explaining_the_disk(folder):
        study = StoredStudy(folder)
        if judging.baseline is not None or judging.margin is not None:
            study.record.judge_by(judging, study.arms)
            study.record.write(folder)
            study = StoredStudy(folder, study.trials)
        return publish(study, with_report=True)
