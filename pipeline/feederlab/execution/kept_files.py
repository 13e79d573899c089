"""Keeping the input and the output of a program's run in the study."""

import logging
from collections.abc import Sequence

from feederlab.arms.arm import Arm
from feederlab.arms.user.code import File
from feederlab.execution.workers.worker import Incident
from feederlab.store.folder import Folder, ForeignFileError
from feederlab.store.layout import run_folder
from feederlab.support.secrets import scrubbed

log = logging.getLogger(__name__)


def keep_files(study: Folder, run: Incident, arms: Sequence[Arm]) -> Incident:
    """The same run, with the folder of its files in place of those."""
    if not run.files:
        return run
    (arm,) = (arm for arm in arms if arm.id == run.arm)
    folder = run_folder(arm.name, run.configuration.key(arm), int(run.seeds[0]))
    try:
        study.write_all({f"{folder}/{name}": _scrubbed(text) for name, text in run.files.items()})
    except ForeignFileError as error:
        log.warning("Left as it is, since it has been changed: %s.", ", ".join(error.names))
    return run._replace(files=None, folder=str(study.place(folder)))


def _scrubbed(content: bytes) -> File:
    return File(scrubbed(content.decode(errors="surrogateescape")).encode(errors="surrogateescape"))
