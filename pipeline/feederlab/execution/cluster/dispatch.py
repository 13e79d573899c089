"""The driver's loop: keep every actor fed, and pass on what comes back."""

import logging
import time
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import replace

import ray
from ray.exceptions import RayError

from feederlab.errors import FeederlabError
from feederlab.execution.cluster.actor_pool import Actor, Crew, last_line
from feederlab.execution.plan import Batch, Queue
from feederlab.execution.worker import Failure, Outcome, Worker
from feederlab.problem.ports import Ports
from feederlab.store.schema import TRIALS

log = logging.getLogger(__name__)

ATTEMPTS = 4
_IN_FLIGHT = 2  # per actor: one batch at work, and one waiting so that it never idles
_TICK_SECONDS = 0.1

Finished = list[tuple[Batch, Outcome]]


def dispatch(
    work: Sequence[Batch],
    sources: Mapping[str, Ports],
    most_actors: int | None,
    stopped: Callable[[], bool],
    worker: type = Worker,
) -> Generator[Finished, None, None]:
    """Solve `work` until it is done or `stopped()`. Yields at least every tick, if only []."""
    solvers = sorted({one.arm.solver for batch in work for one in batch.arms})
    trials = sum(len(batch.seeds) for batch in work)
    crew, queue = Crew(worker, solvers, min(most_actors or trials, trials)), Queue(work)
    shared = {name: ray.put(ports) for name, ports in sources.items()}
    try:
        while (queue or any(actor.batches for actor in crew.actors)) and not stopped():
            crew.hire()
            _feed(crew.ready, queue, shared)
            finished = _collect(crew, queue)
            _feed(crew.ready, queue, shared)
            yield finished
    except RayError as error:
        raise FeederlabError(
            f"The Ray cluster was lost ({last_line(error)}). What had finished is stored: "
            "run the same command to go on."
        ) from None
    finally:
        crew.dismiss_all()


def _feed(actors: Sequence[Actor], queue: Queue, shared: Mapping[str, object]) -> None:
    for depth in range(_IN_FLIGHT):
        for actor in actors:
            if queue and len(actor.batches) == depth and (not depth or queue.next_is_short()):
                batch = queue.take(len(actors))
                source = shared.get(batch.configuration.settings["ports_digest"])
                actor.batches.append((actor.handle.solve.remote(batch, source), batch))


def _collect(crew: Crew, queue: Queue) -> Finished:
    """Wait up to a tick for any actor, then take all that has come."""
    calls = {
        actor.batches[0][0] if actor.batches else actor.greeting: actor
        for actor in crew.actors
        if actor.batches or actor.greeting is not None
    }
    if not calls:
        time.sleep(_TICK_SECONDS)
        return []
    ray.wait(list(calls), timeout=_TICK_SECONDS)
    finished: Finished = []
    for call in ray.wait(list(calls), num_returns=len(calls), timeout=0)[0]:
        actor = calls[call]
        if actor.greeting is not None:
            crew.greet(actor)
            continue
        _, batch = actor.batches.popleft()
        try:
            outcome = ray.get(call)
        except RayError as error:
            crew.dismiss(actor)
            for _, waiting in actor.batches:
                queue.put_back(waiting)
            finished += _retry(batch, queue, last_line(error))
        else:
            queue.learn(batch, outcome.seconds)
            finished.append((batch, outcome))
    return finished


def _retry(batch: Batch, queue: Queue, reason: str) -> Finished:
    """A lost batch comes back trial by trial, so one that kills its actor takes no others."""
    if batch.losses + 1 < ATTEMPTS:
        log.warning("An actor was lost. Its %d trials will be solved again.", len(batch.seeds))
        queue.put_back(replace(batch, losses=batch.losses + 1))
        return []
    reason = f"its actor died {ATTEMPTS} times ({reason})"
    names = ",".join(one.arm.name for one in batch.arms)
    failures = [Failure(batch.configuration, seed, names, reason) for seed in batch.seeds.tolist()]
    return [(batch, Outcome(TRIALS.empty_table(), failures, 0.0))]
