"""The process that writes to MLflow. It takes JSON lines from its Tracker, and answers likewise."""

import contextlib
import json
import logging
import os
import pickle
import queue
import re
import signal
import sys
import threading
from collections.abc import Iterator
from typing import TYPE_CHECKING, TextIO

from filelock import FileLock, Timeout

from feederlab.store.folder import Folder, open_folder
from feederlab.store.manifest import read_manifest
from feederlab.store.state import state_of
from feederlab.support.digests import digest
from feederlab.support.locations import cache_folder
from feederlab.support.startup import collect_rarely, give_way
from feederlab.tracking.destinations import Destination, default_store
from feederlab.tracking.tracker import Message

if TYPE_CHECKING:
    from feederlab.store.study import StoredStudy
    from feederlab.tracking.experiment import Experiment

# What to do about an error that waiting does not mend.
_ADVICE = (
    (
        "Invalid Host header",
        "The server does not know itself by that name: start it with the name and the port in "
        "--allowed-hosts.",
    ),
    (
        r"\b40[13]\b|[Aa]uthenticat|password|Access denied",
        "A study keeps no password: give it in tracking.uri or in MLFLOW_TRACKING_URI.",
    ),
    ("from another MLflow|no store of MLflow", "Or choose another store in tracking.uri."),
    ("No module named", "Install that module, which is the database's driver."),
    (
        "unsupported URI|Could not parse|Invalid database engine|maintenance mode|not a database"
        "|unable to open database|readonly database|Permission denied|Not a directory",
        "Choose another store, as in tracking.uri=sqlite:///mlflow.db.",
    ),
)


def _receive(inbox: queue.SimpleQueue[Message]) -> None:
    for line in sys.stdin:
        inbox.put(json.loads(line))
    os.kill(os.getpid(), signal.SIGTERM)  # The driver is gone, however it ended.


def _serve(inbox: queue.SimpleQueue[Message]) -> Iterator[Message]:
    """Yields a reply once the study has an experiment, and another when all is logged."""
    if (target := inbox.get())["gives_way"]:
        give_way()
    from feederlab.store.study import StoredStudy
    from feederlab.tracking.databases import usable_store
    from feederlab.tracking.experiment import open_experiment

    folder = open_folder(target["study"])
    asked = Destination(**target["wanted"])
    kind = pickle.loads(bytes.fromhex(target["kind"]))
    usable = usable_store(asked, default_store(folder))
    manifest = read_manifest(folder, kind)
    with _turn(folder, usable, wait=not target["catch_up"]) as ours:
        current = state_of(folder, manifest) if target["catch_up"] else None
        experiment = open_experiment(folder, kind, usable, unless=current)
        place = {"owner": experiment.owner, "experiment_id": experiment.id}
        if usable is not asked:
            place["uri"] = usable.uri
        done = not ours or (current is not None and experiment.state == current)
        yield {"logged": place | {"state": experiment.state if done else None}, "done": done}
        if done:
            return

        state = _mirror(StoredStudy(folder, kind, as_planned=True), experiment, inbox)
        yield {"logged": place | {"state": state}, "done": True}


def _mirror(
    planned: "StoredStudy", experiment: "Experiment", inbox: queue.SimpleQueue[Message]
) -> str:
    """Log the study as it is solved, and return the state that was logged in the end.

    The driver sends "stored" whenever it has stored trials, "solved" after the last of them, and
    "published" once it has written the report.
    """
    from feederlab.store.study import StoredStudy
    from feederlab.tracking.mirror import Mirror

    mirror = Mirror(planned, experiment)
    mirror.begin()
    while True:
        messages = [inbox.get(), *(inbox.get() for _ in range(inbox.qsize()))]
        if any("solved" in message for message in messages):
            break
        mirror.update()
    folder, kind = planned.folder, planned.kind
    state = state_of(folder, read_manifest(folder, kind))
    planned.trials.refresh()
    # All but the report is logged while the driver is still writing that.
    wait_for_report = (lambda: None) if "published" in messages[-1] else inbox.get
    Mirror(StoredStudy(folder, kind, planned.trials), experiment).finish(state, wait_for_report)
    return state


@contextlib.contextmanager
def _turn(folder: Folder, wanted: Destination, wait: bool) -> Iterator[bool]:
    """Yields False if another command is logging this study: both would create its runs."""
    name = digest(folder.identity, wanted.site or str(wanted.database))
    lock = FileLock(cache_folder() / "locks" / f"{name}.lock", blocking=wait)
    ours = True
    try:
        lock.acquire()
    except OSError as error:
        ours = not isinstance(error, Timeout)
    try:
        yield ours
    finally:
        lock.release()


def _explained(error: Exception) -> Message:
    text = " ".join(str(error).split()) or type(error).__name__
    known = (advice for pattern, advice in _ADVICE if re.search(pattern, text))
    return {"error": text, "advice": getattr(error, "advice", None) or next(known, None)}


class _ToTheDriver(logging.Handler):
    def __init__(self, answer: TextIO) -> None:
        super().__init__(logging.WARNING)
        self._answer = answer

    def emit(self, record: logging.LogRecord) -> None:
        print(json.dumps({"warning": record.getMessage()}), file=self._answer, flush=True)


def main() -> None:
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    answer, sys.stdout = sys.stdout, sys.stderr  # Libraries may print.
    logging.getLogger("feederlab.tracking").addHandler(_ToTheDriver(answer))
    inbox: queue.SimpleQueue[Message] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbox,), daemon=True).start()
    try:
        for reply in _serve(inbox):
            print(json.dumps(reply), file=answer, flush=True)
    except Exception as error:
        print(json.dumps(_explained(error)), file=answer, flush=True)
    os._exit(0)


if __name__ == "__main__":
    collect_rarely()
    main()
