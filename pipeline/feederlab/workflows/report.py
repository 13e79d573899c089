"""`feederlab report`: the summary and the report anew, from the stored trials."""

from pathlib import Path

from feederlab.errors import InputError
from feederlab.report.publishing import publish
from feederlab.store.lock import explaining_the_disk


def report_study(path: Path) -> str:
    """Return the text for the terminal. It takes no lock, so a running study can be seen."""
    if not path.is_dir():
        raise InputError(f"{path} is not a study: there is no such folder.")
    with explaining_the_disk(path):
        return publish(path, with_report=True)
