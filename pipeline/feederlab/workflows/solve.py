"""Running the chosen solver on one instance, and giving an honest answer."""

import logging
import math
import threading
from collections.abc import Sequence
from concurrent.futures import Future, wait
from dataclasses import dataclass
from pathlib import Path

from feederlab.checked import Checked, positive, whole
from feederlab.errors import InputError
from feederlab.formats.listing import some
from feederlab.limits import MAX_PORTS, MAX_SEED
from feederlab.problem.instance import Instance
from feederlab.problem.ports import Ports
from feederlab.problem.reach import out_of_reach
from feederlab.problem.route import Route, check_route
from feederlab.report.answer import Answer, Tour, amount
from feederlab.solvers.arm import Arm, load_arm
from feederlab.solvers.registry import SOLVERS
from feederlab.solvers.running import Run, run_arm
from feederlab.solvers.settings import SolverSettings
from feederlab.solvers.yardsticks import EXACT_IS_CHEAP

log = logging.getLogger(__name__)

BOTH = ("mu2p", "mu23p")

# Without a time limit `best` runs a count of iterations, so that it gives the same route again.
_LEAST_ITERATIONS, _ITERATIONS_PER_PORT = 200_000, 500


@dataclass(frozen=True)
class Wishes(Checked):
    """None for `d_max` is the file's limit, else no limit."""

    d_max: float | None = positive(None)
    max_feeders: int = whole(16, 1, MAX_PORTS)
    time_limit: float | None = positive(None)
    seed: int = whole(0, 0, MAX_SEED)


def arms_of(solver: str, config_dir: Path | None) -> list[Arm]:
    try:
        return [load_arm(name, config_dir) for name in (BOTH if solver == "both" else [solver])]
    except InputError as error:
        also = " Besides, both runs mu2p and mu23p." if "The arms are" in str(error) else ""
        raise InputError(f"{error}{also}") from None


def find_route(ports: Ports, arms: Sequence[Arm], wishes: Wishes) -> Answer:
    instance = Instance(ports.distance, wishes.d_max or ports.d_max or math.inf, wishes.max_feeders)
    settings = _settings(instance.n_ports, wishes.time_limit)
    if [arm.solver for arm in arms] == ["best"] and instance.n_ports <= EXACT_IS_CHEAP:
        arms = [Arm("exact", "exact")]
    for arm in arms:
        SOLVERS[arm.solver].check(instance.n_ports, arm.settings(settings))
    if wishes.time_limit and arms[0].solver == "ga":
        log.warning("The GA ends by its own rule, so the time limit does not apply.")
    asked = ports, instance.d_max, arms[0].name if len(arms) == 1 else "both"
    if too_far := out_of_reach(instance):
        return Answer("infeasible", (), *asked, _out_of_reach(ports, instance, too_far))

    runs = _run_all(arms, instance, settings, wishes.seed)
    proofs, bound = {run.solution.proved for run in runs}, runs[0].solution.bound
    routes = [route for run in runs if (route := _feasible(run, instance))]
    if routes:
        route = min(routes, key=lambda route: (route.length, route.feeders))
        tours = tuple(
            Tour(tuple(ports.names[port] for port in calls), length, calls)
            for calls, length in zip(route.tours, route.tour_lengths, strict=True)
        )
        return Answer("optimal" if "optimal" in proofs else "feasible", tours, *asked, "", bound)
    fleet = f"{wishes.max_feeders} feeder{'s' * (wishes.max_feeders > 1)}"
    limit = f"d_max = {amount(instance.d_max)} {ports.unit}"
    if "infeasible" in proofs:
        reason = f"No route exists: {fleet} cannot call at all ports within {limit}."
        return Answer("infeasible", (), *asked, f"{reason} Raise --max-feeders or --d-max.")
    reason = f"No route was found for {fleet} within {limit}, though one may exist."
    if longest := [max(run.route.tour_lengths) for run in runs if run.route]:
        reason += f" The nearest one needs d_max = {_rounded_up(min(longest))}."
    other = "a longer --time-limit" if arms[0].solver == "best" else "--solver best"
    advice = f"Try {other}, another --seed, or a larger --max-feeders or --d-max."
    return Answer("not_found", (), *asked, f"{reason} {advice}", bound)


def _settings(n_ports: int, time_limit: float | None) -> SolverSettings:
    if time_limit is None:
        count = max(_LEAST_ITERATIONS, _ITERATIONS_PER_PORT * n_ports)
        return SolverSettings(search_iterations=count, pyvrp_iterations=5000)
    return SolverSettings(search_iterations=None, pyvrp_iterations=None, time_limit=time_limit)


def _run_all(
    arms: Sequence[Arm], instance: Instance, settings: SolverSettings, seed: int
) -> list[Run]:
    """Each arm in a thread of its own. They are daemons, so that Ctrl-C need not wait for them."""
    slow = threading.Timer(2.5, log.info, ["Compiling the solver. This happens only once."])
    slow.start()
    try:
        for arm in arms:
            SOLVERS[arm.solver].load().warm()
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
