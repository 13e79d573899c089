"""`feederlab solve`: run the chosen solver on one instance, check its route, and answer."""

import logging
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from feederlab.checked import Checked, positive, whole
from feederlab.errors import FeederlabError, InputError
from feederlab.formats.listing import some
from feederlab.limits import MAX_PORTS, MAX_SEED
from feederlab.problem.instance import Instance
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.problem.route import Route, check_route
from feederlab.report.answer import Answer, Tour, amount
from feederlab.solvers import exact
from feederlab.solvers.arm import Arm
from feederlab.solvers.running import Run, run_arm
from feederlab.sweeps.arms import load_arm

log = logging.getLogger(__name__)

BOTH = ("mu2p", "mu23p")


@dataclass(frozen=True)
class SolveOptions(Checked):
    """None for `d_max` is the file's limit, else no limit."""

    d_max: float | None = positive()
    max_feeders: int = whole(1, MAX_PORTS)
    time_limit: float | None = positive()
    seed: int = whole(0, MAX_SEED)

    @classmethod
    def of(cls, **given: Any) -> "SolveOptions":
        """None is the default in conf/."""
        return cls(**{name: value for name, value in given.items() if value is not None})


def arms_of(solver: str | Callable[..., Any], config_dir: Path | None) -> list[Arm]:
    try:
        return [load_arm(name, config_dir) for name in (BOTH if solver == "both" else [solver])]
    except InputError as error:
        also = " Besides, both runs mu2p and mu23p." if "The arms are" in str(error) else ""
        raise InputError(f"{error}{also}") from None


def find_route(ports: Ports, arms: Sequence[Arm], options: SolveOptions) -> Answer:
    instance = Instance(
        ports.distance,
        options.d_max or ports.d_max or math.inf,
        options.max_feeders,
        ports.coordinates,
    )
    if arms[0].solver.name == "best" and instance.n_ports <= exact.QUICK_UP_TO_PORTS:
        arms = [Arm("exact", exact.SOLVER)]
    elif options.time_limit and "time_limit" not in arms[0].solver.rules:
        log.warning("%s ends by its own rule, so the time limit does not apply.", arms[0].name)
    settings = arms[0].solver.planner_settings(instance.n_ports, options.time_limit)
    for arm in arms:
        arm.solver.check(instance.n_ports, arm.settings(settings))
    for note in arms[0].solver.notes:
        log.warning("%s", note)
    asked = ports, instance.d_max, arms[0].name if len(arms) == 1 else "both"
    if too_far := out_of_reach(instance):
        return Answer("infeasible", (), *asked, _out_of_reach(ports, instance, too_far))

    runs = _run_all(arms, instance, settings, options.seed)
    proofs, bound = {run.solution.proved for run in runs}, runs[0].solution.bound
    routes = [route for run in runs if (route := _feasible(run, instance))]
    if routes:
        route = min(routes, key=lambda route: (route.length, route.feeders))
        tours = tuple(
            Tour(tuple(ports.names[port] for port in calls), length, calls)
            for calls, length in zip(route.tours, route.tour_lengths, strict=True)
        )
        return Answer("optimal" if "optimal" in proofs else "feasible", tours, *asked, "", bound)
    fleet = f"{options.max_feeders} feeder{'s' * (options.max_feeders > 1)}"
    limit = f"d_max = {amount(instance.d_max)} {ports.unit}"
    if "infeasible" in proofs:
        reason = f"No route exists: {fleet} cannot call at all ports within {limit}."
        return Answer("infeasible", (), *asked, f"{reason} Raise --max-feeders or --d-max.")
    reason = f"No route was found for {fleet} within {limit}, though one may exist."
    if longest := [max(run.route.tour_lengths) for run in runs if run.route]:
        reason += f" The nearest one needs d_max = {_rounded_up(min(longest))}."
    other = "a longer --time-limit" if arms[0].solver.name == "best" else "--solver best"
    advice = f"Try {other}, another --seed, or a larger --max-feeders or --d-max."
    return Answer("not_found", (), *asked, f"{reason} {advice}", bound)


def _run_all(
    arms: Sequence[Arm], instance: Instance, settings: Mapping[str, Any], seed: int
) -> list[Run]:
    """Each arm in a thread of its own. They are daemons, so that Ctrl-C need not wait for them."""
    if arms[0].solver.source():  # A user's code keeps the main thread, where a clock can end it.
        from feederlab.execution.runners import RunFailedError, runner_for

        try:
            with closing(runner_for(arms[0])) as runner:
                return [runner.run(instance, settings, seed, detail=True)]
        except RunFailedError as error:
            raise FeederlabError(f"Arm {arms[0].name} failed:\n{error}") from None

    slow = threading.Timer(2.5, log.info, ["Compiling the solver. This happens only once."])
    slow.start()
    try:
        for arm in arms:
            arm.solver.warm()
    finally:
        slow.cancel()

    def run(arm: Arm, future: Future[Run]) -> None:
        try:
            future.set_result(run_arm(arm, instance, settings, seed, detail=True))
        except BaseException as error:
            future.set_exception(error)

    futures: list[Future[Run]] = [Future() for _ in arms]
    for arm, future in zip(arms, futures, strict=True):
        threading.Thread(target=run, args=(arm, future), daemon=True).start()
    while wait(futures, timeout=0.2).not_done:
        pass
    return [future.result() for future in futures]


def _feasible(run: Run, instance: Instance) -> Route | None:
    """The run's route, or if that breaks d_max, the best that the solver saw that does not."""
    route = run.route
    if not (route and route.feasible) and run.solution.fallback:
        route = check_route(instance, run.solution.fallback)
    return route if route and route.feasible else None


def _out_of_reach(ports: Ports, instance: Instance, needed: dict[int, float]) -> str:
    farthest_first = sorted(needed, key=lambda port: -needed[port])
    listed = [f"{ports.names[port]} (needs {_rounded_up(needed[port])})" for port in farthest_first]
    return (
        f"No route exists. Out of reach from {ports.names[0]} and back within d_max = "
        f"{amount(instance.d_max)} {ports.unit}: {some(listed, 30)}. "
        f"Raise --d-max to at least {_rounded_up(max(needed.values()))}."
    )


def _rounded_up(length: float) -> str:
    """So that the number shown is enough when it is typed back in."""
    shown = amount(length)
    if float(shown) < length * (1 - 1e-12):
        shown = amount(float(shown) + min(1.0, 10.0 ** (math.floor(math.log10(length)) - 5)))
    return shown
