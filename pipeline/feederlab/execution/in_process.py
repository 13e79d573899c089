"""ray=none: solving in the calling process and thread, where a debugger can follow."""

from collections.abc import Callable, Generator, Mapping, Sequence

from feederlab.execution.batching import BatchQueue
from feederlab.execution.plan import Batch, solvers_of
from feederlab.execution.worker import Finished, Worker
from feederlab.problem.ports import Ports


def solve_in_process(
    work: Sequence[Batch], ports: Mapping[str, Ports], stopped: Callable[[], bool]
) -> Generator[Finished, None, None]:
    """Solve `work` until it is done or `stopped()`, and yield each batch with its result."""
    worker, queue = Worker(), BatchQueue(work)
    worker.prepare(solvers_of(work))
    while queue and not stopped():
        batch = queue.take(actors=1)
        result = worker.solve(batch, ports.get(batch.configuration.settings["ports_digest"]))
        queue.record_time(batch, result.seconds)
        yield [(batch, result)]
