"""The process that writes to MLflow. It takes JSON lines from its Tracker and answers once."""

import json
import os
import queue
import sys
import threading
from typing import Any


def _receive(inbox: queue.SimpleQueue[Any]) -> None:
    for line in sys.stdin:
        inbox.put(json.loads(line))
    os._exit(0)  # The driver is gone, however it ended.


def _serve(inbox: queue.SimpleQueue[Any]) -> str:
    from feederlab.store.folder import open_folder
    from feederlab.store.study import StoredStudy
    from feederlab.tracking.experiment import Experiment
    from feederlab.tracking.mirror import Mirror

    target = inbox.get()
    study = StoredStudy(open_folder(target["study"]), as_planned=True)
    experiment = Experiment(target["uri"], target["name"], study.name, study.record.id)
    mirror = Mirror(study, experiment)
    while True:
        messages = [inbox.get(), *(inbox.get() for _ in range(inbox.qsize()))]
        mirror.update([keys for message in messages for keys in message.get("stored", ())])
        if "finish" in messages[-1]:
            study.trials.refresh()
            Mirror(StoredStudy(study.folder, study.trials), experiment).finish()
            return experiment.id


def main() -> None:
    answer, sys.stdout = sys.stdout, sys.stderr  # Libraries may print.
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_receive, args=(inbox,), daemon=True).start()
    try:
        reply = {"experiment_id": _serve(inbox)}
    except Exception as error:
        reply = {"error": " ".join(str(error).split()) or type(error).__name__}
    print(json.dumps(reply), file=answer, flush=True)
    os._exit(0)


if __name__ == "__main__":
    main()
