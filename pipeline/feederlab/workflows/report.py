"""`feederlab report`: the summary and the report anew, from the stored trials."""

from pathlib import Path

from feederlab.errors import InputError
from feederlab.report.publishing import publish
from feederlab.store.lock import explaining_the_disk
from feederlab.store.study import StoredStudy
from feederlab.sweeps.settings import Judging


def report_study(path: Path, judging: Judging) -> str:
    """Return the text for the terminal. It takes no lock, so a running study can be seen."""
    if not path.is_dir():
        raise InputError(f"{path} is not a study: there is no such folder.")
    with explaining_the_disk(path):
        if judging.baseline is not None or judging.margin is not None:
            study = StoredStudy(path)
            study.record.judge_by(judging, study.arms)
            study.record.write(path)
        return publish(path, with_report=True)
