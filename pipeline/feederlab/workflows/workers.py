"""A command's connection to Ray, and what it gets ready while that starts."""

from collections.abc import Mapping
from contextlib import ExitStack
from importlib import import_module
from threading import Thread

from feederlab.execution.cluster.connection import connected, would_start_ray
from feederlab.execution.interrupts import Interrupts
from feederlab.execution.plan import Work, arms_of
from feederlab.store.trials.index import Trials
from feederlab.sweeps.settings import Execution
from feederlab.workflows.precompile import compiling_meanwhile

_DRAWING = "feederlab.reporting.html", "matplotlib.backends.backend_pdf", "fontTools.subset"


def _load_what_draws() -> None:
    """Ray's start is mostly waiting, and the report's libraries take a second to load."""
    for name in _DRAWING:
        import_module(name)


class Workers:
    """The connection to Ray, if the study runs on it, from the first work to the last."""

    def __init__(self, execution: Execution, interrupts: Interrupts, stack: ExitStack) -> None:
        self._execution, self.interrupts, self._stack = execution, interrupts, stack
        self._ray: ExitStack | None = None
        self.environment: Mapping[str, str] | None = None

    def connect(self, work: Work, trials: Trials) -> None:
        execution = self._execution
        if self._ray or not execution.ray_enabled:
            return
        self._ray = self._stack.enter_context(ExitStack())
        if would_start_ray(execution.ray_address):
            solvers = (arm.solver for arm in arms_of(work.batches))
            self._stack.enter_context(compiling_meanwhile(solvers))
            if execution.report:
                loading = Thread(target=_load_what_draws)
                loading.start()
                self._stack.callback(loading.join)
        copies = trials.study.files(trials.kind.files.setting)
        largest = max((size for size, _ in copies.values()), default=0)
        with self.interrupts.deferred():
            self.environment = self._ray.enter_context(
                connected(execution.ray_address, execution.ray_actors, largest)
            )

    def disconnect(self) -> None:
        """Let go of Ray in a thread, since a private one takes seconds to stop."""
        if self._ray:
            thread = Thread(target=self._ray.pop_all().close)
            thread.start()
            self._stack.callback(thread.join)
