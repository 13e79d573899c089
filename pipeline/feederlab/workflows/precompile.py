"""Compiling ahead of need. Numba compiles on one core, so each solver gets a process of its own.

`python -m feederlab.workflows.precompile` compiles all that any command may need, and
`start.py setup` runs that. Numba keeps the result on disk.
"""

import logging
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from threading import Lock, Thread
from typing import Any

from numpy import array

from feederlab.arms.solver import Solver
from feederlab.execution.workers.machine import cores
from feederlab.support.startup import ONE_THREAD, collect_rarely
from feederlab.workflows.kinds import KINDS

log = logging.getLogger(__name__)

_COMMAND = (sys.executable, "-P", "-m", "feederlab.workflows.precompile")
_BY_SEA, _FULLY = "sea", "fully"
_TWO_PORTS = [[4.05, 51.95], [10.75, 59.89]]  # Longitudes and latitudes, with land between them.


@contextmanager
def compiling_meanwhile(solvers: Iterable[Solver[Any]]) -> Iterator[None]:
    """Compile those that Numba's cache lacks, and say so. Whoever needs one waits for it.

    A failure goes unheard here, since the process that needs the solver then meets it too.
    """
    unsaid = Lock()

    def pass_on(process: "subprocess.Popen[str]") -> None:
        for line in process.stdout or ():
            if unsaid.acquire(blocking=False):
                log.info("%s", line.strip())
        process.wait()

    with ExitStack() as stack:
        for name in _slowest_first(solvers)[: cores()]:
            process = subprocess.Popen(
                [*_COMMAND, name],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=ONE_THREAD | dict(os.environ),
                text=True,
                start_new_session=True,  # Linux then gives it as much time as all of Ray.
            )
            stack.enter_context(process)
            listener = Thread(target=pass_on, args=(process,), daemon=True)
            listener.start()
            stack.callback(listener.join)
            stack.callback(process.kill)
        yield


def _slowest_first(solvers: Iterable[Solver[Any]]) -> list[str]:
    """The names of those that have compiled code, and none of a user's."""
    seconds = {s.name: s.seconds_to_compile for s in solvers if not s.source()}
    return sorted(filter(seconds.get, seconds), key=lambda name: -seconds[name])


def _measure_by_sea() -> None:
    from feederlab.geography.router import Router

    router = Router(array(_TWO_PORTS), avoid=())
    router.measure(0)
    router.path(0, 1)


def _shipped_solvers() -> list[Solver[Any]]:
    return [solver for kind in KINDS for solver in kind.solvers.values()]


def _compile_one(name: str, is_whole: bool) -> None:
    """What it logs goes to `compiling_meanwhile`."""
    collect_rarely()
    logging.basicConfig(stream=sys.stdout, format="%(message)s")
    logging.getLogger("feederlab").setLevel(logging.INFO)
    jobs: dict[str, Callable[[], None]] = {
        s.name: s.warm_fully if is_whole else s.warm for s in _shipped_solvers()
    }
    (jobs | {_BY_SEA: _measure_by_sea})[name]()


def _compile_all() -> None:
    def in_a_process(job: str) -> None:
        subprocess.run([*_COMMAND, job, _FULLY], stdout=subprocess.DEVNULL, check=True)

    with ThreadPoolExecutor(cores()) as pool:
        list(pool.map(in_a_process, [*_slowest_first(_shipped_solvers()), _BY_SEA]))


if __name__ == "__main__":
    if sys.argv[1:]:
        _compile_one(sys.argv[1], is_whole=_FULLY in sys.argv[2:])
    else:
        _compile_all()
