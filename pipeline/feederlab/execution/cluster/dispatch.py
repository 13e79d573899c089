"""The pool of Ray actors, and the driver's loop that keeps batches in flight on each.

Actors are not pinned, so they take any free CPU and count as demand.
"""

import gc
import logging
import math
import socket
import time
from collections import Counter, deque
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import ray
from ray import cloudpickle
from ray.exceptions import ActorDiedError, ActorUnavailableError, RayError, RayTaskError

from feederlab.errors import FeederlabError
from feederlab.execution.batching import BatchQueue
from feederlab.execution.plan import Batch
from feederlab.execution.workers.worker import BatchResult, Finished, Incident, Setup, Worker
from feederlab.store.inputs import InputLoader
from feederlab.store.trials.schema import standard_schema
from feederlab.support.words import counted

log = logging.getLogger(__name__)

_POLL_SECONDS = 1.0
# The work that is worth one more actor: on a CPU that is free, and on one that has to be found.
_SECONDS_FOR_A_FREE_CPU, _SECONDS_FOR_A_NEW_CPU = 1.0, 10.0
_LEAST_PENDING_ALLOWED = 64
_START_SECONDS = 15.0  # An actor that has no process after this long is waiting for a CPU.
_FAILED_STARTS = 3  # in a row, for each CPU
_LONGEST_REASON = 300
_MOST_BYTES_IN_A_CALL = 100_000

ATTEMPTS = 4
_IN_FLIGHT = 2  # per actor: one batch at work, and one waiting so that it never idles
_WAIT_SECONDS = 0.1


def _actor_class() -> Any:
    class Worker:
        """Defined in here so that it travels whole: a node without feederlab can say who it is."""

        def node(self) -> str:
            return ray.get_runtime_context().get_node_id()

        def machine(self) -> tuple[str, int]:
            from feederlab.execution.workers.machine import cores

            return socket.gethostname(), cores()

        def prepare(self, pickled: bytes) -> dict[str, str]:
            from feederlab.support.startup import collect_rarely

            collect_rarely()
            kind, setup = cloudpickle.loads(pickled)
            self._worker = kind()
            versions = self._worker.prepare(setup)
            gc.freeze()
            return versions

        def solve(self, *arguments: Any) -> Any:
            return self._worker.solve(*arguments)

    return ray.remote(num_cpus=1, enable_task_events=False)(Worker)


@dataclass(eq=False)
class Actor:
    """A Ray actor. `starting` has the ObjectRefs of its first calls, until they have returned."""

    handle: Any
    starting: deque[Any]
    created: float = field(default_factory=time.monotonic)
    node: str | None = None
    machine: tuple[str, int] | None = None  # its host, and the cores of that
    batches: deque[tuple[Any, Batch]] = field(default_factory=deque)


class ActorPool:
    """Keeps as many actors as the remaining work can use, on nodes with the driver's versions."""

    def __init__(self, worker: type[Worker], setup: Setup, most: int | None) -> None:
        self.actors: list[Actor] = []
        self._class = _actor_class()
        self._most = most or math.inf
        # Ray ends this process if its node dies with anything of ours in the object store.
        pickled = cloudpickle.dumps((worker, setup))
        self._setup = pickled if len(pickled) < _MOST_BYTES_IN_A_CALL else ray.put(pickled)
        self._versions = setup.versions()
        self._refused: dict[str, str] = {}
        self._failed_starts: Counter[str | None] = Counter()
        self._polled = -_POLL_SECONDS
        self._waiting_for = ""
        self._timed, self._told_of_cores = setup.timed, False

    @property
    def ready(self) -> list[Actor]:
        """The actors that may take a batch: for timed runs, no more on a machine than its cores."""
        started = [actor for actor in self.actors if not actor.starting]
        if not self._timed:
            return started
        ready = []
        taken = Counter[str]()
        for actor in sorted(started, key=lambda actor: not actor.batches):
            host, cores = actor.machine or ("", 1)
            taken[host] += 1
            if taken[host] <= cores:
                ready.append(actor)
        if len(ready) < len(started) and not self._told_of_cores:
            log.info("Timed runs get a core each, so some actors stay idle.")
            self._told_of_cores = True
        return ready

    @property
    def is_due(self) -> bool:
        return time.monotonic() >= self._polled + _POLL_SECONDS

    def resize(self, queued_trials: int, queued_seconds: float | None) -> None:
        """Start actors, or stop some that still wait. The seconds are None while unknown."""
        self._polled = time.monotonic()
        if not (cpus := _cpus_by_node()):
            raise FeederlabError(
                "Ray has lost its last node, as it does when one of its own processes is killed "
                "or lacks memory. What had finished is stored: run the same command to go on."
            )
        refused = sum(count for node, count in cpus.items() if node in self._refused)
        if refused and refused == sum(cpus.values()):
            reason = next(self._refused[node] for node in cpus if node in self._refused)
            raise FeederlabError(f"No node of the cluster can run this study: {reason}")
        pending = [actor for actor in self.actors if actor.node is None]
        placed = len(self.actors) - len(pending)
        busy = sum(bool(a.batches) for a in self.actors)
        free = max(0, int(ray.available_resources().get("CPU", 0)) - refused)
        at_hand, asked_for = placed + free, 1
        if queued_seconds is not None:
            at_hand = min(at_hand, math.ceil(queued_seconds / _SECONDS_FOR_A_FREE_CPU))
            asked_for = math.ceil(queued_seconds / _SECONDS_FOR_A_NEW_CPU)
            asked_for = min(asked_for, placed + max(placed, _LEAST_PENDING_ALLOWED))
        wanted = int(min(max(at_hand, asked_for, 1), busy + queued_trials, self._most))

        for _ in range(wanted - len(self.actors)):
            self._start()
        waiting = [actor for actor in pending if self._polled > actor.created + _START_SECONDS]
        for actor in waiting[::-1][: max(0, len(self.actors) - wanted)]:
            self.stop(actor)
        self._log_if_waiting(sum(cpus.values()) - refused, free)

    def _start(self) -> None:
        elsewhere = {"ray.io/node-id": f"!in({','.join(self._refused)})"}
        handle = (
            self._class.options(label_selector=elsewhere) if self._refused else self._class
        ).remote()
        calls = [handle.node.remote(), handle.prepare.remote(self._setup)]
        calls += [handle.machine.remote()] if self._timed else []
        self.actors.append(Actor(handle, deque(calls)))

    def _log_if_waiting(self, cpus: int, free: int) -> None:
        waited = max((self._polled - actor.created for actor in self.actors), default=0)
        waiting_for = ""
        if any(actor.node for actor in self.actors):
            self._waiting_for = ""
        elif not cpus:
            waiting_for = "the cluster has none yet. An autoscaler would add a node now"
        elif not free and waited > _START_SECONDS:
            waiting_for = f"all {cpus:,} of the cluster's are held by other jobs"
        if waiting_for and waiting_for != self._waiting_for:
            log.info("Waiting for a free CPU: %s. Ctrl-C stops, and loses nothing.", waiting_for)
            self._waiting_for = waiting_for

    def advance_start(self, actor: Actor) -> None:
        """Take the answer to one of its first calls: where it is, its versions, and its cores."""
        try:
            answer = ray.get(actor.starting.popleft())
        except RayTaskError as error:
            self._refuse(actor, f"its solvers cannot be loaded ({_last_line(error)})")
        except RayError as error:
            self._start_failed(actor, error)
        else:
            if actor.node is None:
                actor.node = answer
            elif isinstance(answer, tuple):
                actor.machine = answer
            elif answer == self._versions:
                self._failed_starts[actor.node] = self._failed_starts[None] = 0
            else:
                differing = [
                    f"{name} version {answer.get(name)} (here: {version})"
                    for name, version in self._versions.items()
                    if answer.get(name) != version
                ]
                self._refuse(actor, f"it has {', '.join(differing)}")

    def _start_failed(self, actor: Actor, error: RayError) -> None:
        if not _is_a_crash(error, actor.node):
            self.stop(actor)
            return
        self._failed_starts[actor.node] += 1
        cpus = _cpus_by_node()
        limit = _FAILED_STARTS * max(
            1, cpus.get(actor.node, 0) if actor.node else sum(cpus.values())
        )
        if self._failed_starts[actor.node] < limit or (not actor.node and self.ready):
            self.stop(actor)
        elif actor.node:
            self._refuse(actor, f"its actors crash as they start ({_last_line(error)})", advice="")
        else:
            raise FeederlabError(f"Ray cannot start an actor: {_last_line(error)}")

    def _refuse(
        self, actor: Actor, reason: str, advice: str = " Install the same on every node."
    ) -> None:
        self.stop(actor)
        if actor.node and actor.node not in self._refused:
            addresses = {node["NodeID"]: node["NodeManagerAddress"] for node in ray.nodes()}
            told = (
                f"{addresses.get(actor.node, actor.node[:8])} is refused, since {reason}.{advice}"
            )
            self._refused[actor.node] = f"node {told}"
            log.warning("Node %s", told)

    def stop(self, actor: Actor) -> None:
        self.actors.remove(actor)
        ray.kill(actor.handle)

    def stop_idle(self) -> None:
        """Give back every CPU that has no batch, so that its node can go."""
        for actor in [actor for actor in self.actors if not actor.batches]:
            self.stop(actor)

    def stop_all(self) -> None:
        for actor in list(self.actors):
            self.stop(actor)


def _cpus_by_node() -> dict[str, int]:
    """The number of CPUs of each node that is alive."""
    return {n["NodeID"]: int(n["Resources"].get("CPU", 0)) for n in ray.nodes() if n["Alive"]}


def _is_alive(node: str | None) -> bool:
    return node is None or node in _cpus_by_node()


def _is_a_crash(error: RayError, node: str | None) -> bool:
    """Whether the actor's own process failed, rather than its node being lost or drained."""
    if isinstance(error, ActorDiedError):
        node_went = (
            error.preempted or "node has died" in str(error) or "node was terminated" in str(error)
        )
        return not node_went and _is_alive(node)
    return not isinstance(error, ActorUnavailableError)


def _last_line(error: BaseException) -> str:
    """Ray's errors hold whole tracebacks, of which the end says most."""
    return (str(error).strip().splitlines() or [type(error).__name__])[-1].strip()[:_LONGEST_REASON]


def dispatch(
    queue: BatchQueue,
    setup: Setup,
    load_input: InputLoader,
    most_actors: int | None,
    stopped: Callable[[], bool],
    worker: type[Worker] = Worker,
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
            f"The Ray cluster was lost ({_last_line(error)}). What had finished is stored: "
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
    """Requeue a lost batch, after a crash trial by trial so that the culprit takes no others.

    A node that goes is no fault of a trial's, however often it happens.
    """
    if not _is_a_crash(error, actor.node):
        log.warning(
            "A node was lost or drained. Its %s will be solved again.",
            counted(len(batch.seeds), "trial"),
        )
        queue.put_back(batch)
        return []
    # A node that is shutting down ends its actors first, which looks like a crash until it is gone.
    crashes = (*filter(_is_alive, batch.crashes), actor.node or "")
    if len(crashes) < ATTEMPTS:
        log.warning(
            "An actor was lost. Its %s will be solved again.", counted(len(batch.seeds), "trial")
        )
        queue.put_back(replace(batch, crashes=crashes))
        return []
    reason = f"Its actor died {ATTEMPTS} times ({_last_line(error)})."
    failures = [Incident(batch.configuration, batch.seeds, arm, reason) for arm in batch.task.arms]
    no_rows = standard_schema(batch.configuration.kind).empty_table()
    return [(batch, BatchResult(no_rows, failures, [], 0.0))]
