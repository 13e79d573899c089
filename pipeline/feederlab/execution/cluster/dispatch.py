"""The driver's loop: keep batches in flight on every actor, and yield their results."""

import logging
import time
from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from functools import lru_cache

import ray
from ray.exceptions import RayError

from feederlab.errors import FeederlabError
from feederlab.execution.batching import BatchQueue
from feederlab.execution.cluster.actor_pool import Actor, ActorPool, is_a_crash, is_alive, last_line
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import BatchResult, Finished, Incident, Setup, Worker
from feederlab.store.inputs import InputLoader
from feederlab.store.trials.schema import standard_schema
from feederlab.support.words import counted

log = logging.getLogger(__name__)

ATTEMPTS = 4
_IN_FLIGHT = 2  # per actor: one batch at work, and one waiting so that it never idles
_WAIT_SECONDS = 0.1


def dispatch(
    queue: BatchQueue,
    setup: Setup,
    load_input: InputLoader,
    most_actors: int | None,
    stopped: Callable[[], bool],
    worker: type = Worker,
) -> Generator[Finished, None, None]:
    """Solve the queue until it is empty or `stopped()`. Yields often, if only []."""
    pool = ActorPool(worker, setup, most_actors)
    # Batches come file by file, and Ray keeps a file's content for as long as a call needs them.
    shared = lru_cache(maxsize=2)(lambda digest: digest and ray.put(load_input(digest)))
    try:
        while (queue.refill() or any(actor.batches for actor in pool.actors)) and not stopped():
            if not (queue or queue.is_open):
                pool.stop_idle()
            elif pool.is_due:
                pool.resize(queue.trials + queue.expected_runs, queue.seconds)
            _submit(pool.ready, queue, shared)
            finished = _collect(pool, queue)
            _submit(pool.ready, queue, shared)
            yield finished
    except RayError as error:
        raise FeederlabError(
            f"The Ray cluster was lost ({last_line(error)}). What had finished is stored: "
            "run the same command to go on."
        ) from None
    finally:
        pool.stop_all()


def _submit(
    actors: Sequence[Actor], queue: BatchQueue, shared: Callable[[str | None], object]
) -> None:
    for depth in range(_IN_FLIGHT):
        for actor in actors:
            if len(actor.batches) != depth or not queue.refill(idle=not depth):
                continue
            if not depth or queue.next_may_wait_behind(actor.batches[-1][1]):
                batch = queue.take(len(actors))
                source = shared(batch.configuration.file_digest)
                actor.batches.append((actor.handle.solve.remote(batch.task, source), batch))


def _collect(pool: ActorPool, queue: BatchQueue) -> Finished:
    """Wait briefly for any actor, then take every result that is ready."""
    calls = {
        actor.batches[0][0] if actor.batches else actor.starting[0]: actor
        for actor in pool.actors
        if actor.batches or actor.starting
    }
    if not calls:
        time.sleep(_WAIT_SECONDS)
        return []
    ray.wait(list(calls), timeout=_WAIT_SECONDS)
    finished: Finished = []
    for call in ray.wait(list(calls), num_returns=len(calls), timeout=0)[0]:
        actor = calls[call]
        if actor.starting:
            pool.advance_start(actor)
            continue
        _, batch = actor.batches.popleft()
        try:
            result = ray.get(call)
        except RayError as error:
            pool.stop(actor)
            for _, waiting in actor.batches:
                queue.put_back(waiting)
            finished += _retry(batch, queue, actor, error)
        else:
            queue.record_time(batch, result.seconds)
            finished.append((batch, result))
    return finished


def _retry(batch: Batch, queue: BatchQueue, actor: Actor, error: RayError) -> Finished:
    """After a crash a batch comes back trial by trial, so the one at fault takes no others.

    A node that goes is no fault of a trial's, however often it happens.
    """
    if not is_a_crash(error, actor.node):
        log.warning(
            "A node was lost or drained. Its %s will be solved again.",
            counted(len(batch.seeds), "trial"),
        )
        queue.put_back(batch)
        return []
    # A node that is shutting down ends its actors first, which looks like a crash until it is gone.
    crashes = (*filter(is_alive, batch.crashes), actor.node or "")
    if len(crashes) < ATTEMPTS:
        log.warning(
            "An actor was lost. Its %s will be solved again.", counted(len(batch.seeds), "trial")
        )
        queue.put_back(replace(batch, crashes=crashes))
        return []
    reason = f"Its actor died {ATTEMPTS} times ({last_line(error)})."
    failures = [Incident(batch.configuration, batch.seeds, arm, reason) for arm in batch.task.arms]
    return [
        (
            batch,
            BatchResult(standard_schema(batch.configuration.kind).empty_table(), failures, [], 0.0),
        )
    ]
