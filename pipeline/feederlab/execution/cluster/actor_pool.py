"""The pool of Ray actors: one for each CPU of every node that has the same versions."""

import logging
import time
from collections import Counter, deque
from dataclasses import dataclass, field
from typing import Any

import ray
from ray.exceptions import RayError
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from feederlab.errors import FeederlabError
from feederlab.execution.plan import Batch
from feederlab.execution.worker import Setup

log = logging.getLogger(__name__)

_POLL_SECONDS = 1.0
_WAITING_NOTICE_SECONDS = 45.0
_FAILED_STARTS = 3  # in a row, for each CPU of a node


@dataclass(eq=False)
class Actor:
    """`preparing` is the ObjectRef of its `prepare` call, until that has returned."""

    handle: Any
    node: str
    preparing: Any
    batches: deque[tuple[Any, Batch]] = field(default_factory=deque)


class ActorPool:
    """Starts actors as nodes join, and replaces those that die."""

    def __init__(self, worker: type, setup: Setup, most: int | None) -> None:
        self.actors: list[Actor] = []
        self._class = ray.remote(num_cpus=1, enable_task_events=False)(worker)
        self._setup, self._versions, self._most = ray.put(setup), setup.versions(), most
        self._nodes: dict[str, dict[str, Any]] = {}
        self._refused: dict[str, str] = {}
        self._failed_starts: Counter[str] = Counter()
        self._polled = -_POLL_SECONDS
        self._idle_since: float | None = None
        self._said_waiting = False

    @property
    def ready(self) -> list[Actor]:
        return [actor for actor in self.actors if actor.preparing is None]

    def scale_up(self) -> None:
        """Give every free CPU an actor. Cheap to call often."""
        if time.monotonic() < self._polled + _POLL_SECONDS:
            return
        self._polled = time.monotonic()
        self._nodes = {node["NodeID"]: node for node in ray.nodes() if node["Alive"]}
        cpus = {name: int(node["Resources"].get("CPU", 0)) for name, node in self._nodes.items()}
        usable = {name: count for name, count in cpus.items() if name not in self._refused}
        if any(cpus.values()) and not any(usable.values()):
            reason = next(self._refused[name] for name in cpus if name in self._refused)
            raise FeederlabError(f"No node of the cluster can run this study: {reason}")
        started = Counter(actor.node for actor in self.actors)
        free = [(cpu, name) for name in usable for cpu in range(started[name], usable[name])]
        room = len(free) if self._most is None else self._most - len(self.actors)
        for _, name in sorted(free)[:room]:
            pinned = NodeAffinitySchedulingStrategy(name, soft=False)
            handle = self._class.options(scheduling_strategy=pinned).remote()
            self.actors.append(Actor(handle, name, handle.prepare.remote(self._setup)))
        self._log_if_waiting()

    def _log_if_waiting(self) -> None:
        if self.ready:
            self._idle_since, self._said_waiting = None, False
            return
        self._idle_since = self._idle_since or time.monotonic()
        overdue = time.monotonic() > self._idle_since + _WAITING_NOTICE_SECONDS
        if (overdue or not self.actors) and not self._said_waiting:
            log.info("Waiting for a free CPU in the Ray cluster. Add a node, or press Ctrl-C.")
            self._said_waiting = True

    def check_versions(self, actor: Actor) -> None:
        """Once an actor's `prepare` has returned: mark it ready, or stop it and refuse its node."""
        try:
            theirs, ours = ray.get(actor.preparing), self._versions
        except RayError as error:
            self.stop(actor)
            self._failed_starts[actor.node] += 1
            cpus = self._nodes.get(actor.node, {}).get("Resources", {}).get("CPU")
            if cpus and self._failed_starts[actor.node] >= _FAILED_STARTS * cpus:
                self._refuse(actor.node, f"its actors cannot start ({last_line(error)}).")
            return
        if theirs == ours:
            actor.preparing = None
            self._failed_starts[actor.node] = 0
            return
        differences = ", ".join(
            f"{name} version {theirs.get(name)} (here: {ours[name]})"
            for name in ours
            if theirs.get(name) != ours[name]
        )
        self.stop(actor)
        self._refuse(actor.node, f"it has {differences}.")

    def _refuse(self, node: str, reason: str) -> None:
        if node not in self._refused:
            address = self._nodes.get(node, {}).get("NodeManagerAddress", node[:8])
            advice = "Install the same feederlab on every node."
            self._refused[node] = f"node {address} is refused, since {reason} {advice}"
            log.warning("N%s", self._refused[node][1:])

    def stop(self, actor: Actor) -> None:
        self.actors.remove(actor)
        ray.kill(actor.handle)

    def stop_all(self) -> None:
        for actor in list(self.actors):
            self.stop(actor)


def last_line(error: BaseException) -> str:
    """Ray's errors hold whole tracebacks, of which the end says most."""
    return (str(error).strip().splitlines() or [type(error).__name__])[-1].strip()[:300]
