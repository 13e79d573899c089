"""`feederlab solve`: run the chosen solver on one instance, check its route, and answer."""

import logging
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Future, wait
from contextlib import closing
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm, check_instance
from feederlab.arms.kind import kind_of_class
from feederlab.arms.running import Run, run_arm
from feederlab.errors import FeederlabError, InputError
from feederlab.execution.workers import runners
from feederlab.execution.workers.machine import cores
from feederlab.support.checked import positive, whole
from feederlab.support.limits import MAX_SEED
from feederlab.sweeps.arms import UnknownArmError, load_arm
from feederlab.tours.answer.answer import Answer, answer_of
from feederlab.tours.answer.no_route import Fleet, Reasons
from feederlab.tours.kind import TourKind
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.ports import Ports
from feederlab.tours.model.route import Route
from feederlab.tours.rules.check import check_route
from feederlab.tours.rules.constraints import (
    Constraints,
    as_solved,
    check_constraints,
    instance_on,
    log_remarks,
    remarks_of,
)
from feederlab.tours.rules.infeasibility import (
    is_provably_infeasible,
    least_feeders,
)
from feederlab.tours.solvers import best, exact

log = logging.getLogger(__name__)

_KIND = kind_of_class(TourKind)

BOTH = ("mu2p", "mu23p")


@dataclass(frozen=True)
class SolveOptions(Constraints):
    time_limit: float | None = positive()
    seed: int = whole(0, MAX_SEED)

    @classmethod
    def of(cls, **given: Any) -> "SolveOptions":
        """Options with the defaults in conf/ for None, but the file's own fleet comes first."""
        given = {name: value for name, value in given.items() if value is not None}
        given.setdefault("max_feeders", None)
        return cls(**given)


def arms_of(solver: str | Callable[..., Any], config_dirs: Sequence[Path]) -> list[Arm]:
    try:
        return [
            load_arm(_KIND, name, *config_dirs) for name in (BOTH if solver == "both" else [solver])
        ]
    except UnknownArmError as error:
        raise InputError(f"{error} Besides, both runs mu2p and mu23p.") from None


def find_route(
    ports: Ports, arms: Sequence[Arm], options: SolveOptions, ignore_cargo: bool = False
) -> Answer:
    log.info("%s", ports.read_as)
    instance = instance_on(ports, options)
    ports = as_solved(ports, instance, options)
    log_remarks(remarks_of(ports.account))  # It may explain what the check refuses.
    log_remarks(check_constraints(options, ports, ignore_cargo))
    if (choice := arms[0].solver.planners_choice(instance)) is not arms[0].solver:
        arms = [Arm(choice.name, choice)]
    elif options.time_limit and "time_limit" not in arms[0].solver.rules:
        log.warning("%s %s.", arms[0].name, arms[0].solver.without_a_clock)
    settings = arms[0].solver.planner_settings(instance, options.time_limit)
    for arm in arms:
        arm.solver.check(instance.n_ports, arm.settings(settings))
        arm.solver.check_features(instance.features)
        check_instance(arm, instance)
    for note in arms[0].solver.notes:
        log.warning("%s", note)
    solver = arms[0].name if len(arms) == 1 else "both"
    reasons = Reasons(ports, instance)

    proved = is_provably_infeasible(instance)
    if options.time_limit and arms[0].solver.gains_from_cores:  # An arm's name decides its stream.
        arms = [*arms, *(replace(arms[0], name=f"{solver} {n}") for n in range(1, cores()))]
    runs = [] if proved else _run_all(arms, instance, settings, options.seed)
    proofs, bound = {run.solution.proved for run in runs}, runs[0].solution.bound if runs else None
    if routes := [route for run in runs if (route := _feasible(run, instance))]:
        route = min(routes, key=lambda route: (route.cost, route.length, route.feeders))
        status = "optimal" if "optimal" in proofs else "feasible"
        return answer_of(status, route.tours, ports, instance, solver, bound=bound)
    if proved or "infeasible" in proofs:
        reason = reasons.none_exists(_fleet_that_would_do(instance))
        return answer_of("infeasible", (), ports, instance, solver, reason)
    attempts = [run.outcome for run in runs if run.outcome]
    reason = reasons.none_was_found(attempts, advice=arms[0].solver.if_it_finds_nothing)
    return answer_of("not_found", (), ports, instance, solver, reason, bound)


def _fleet_that_would_do(instance: Instance) -> Fleet | None:
    """The fleet that an instance without a route would need, if a larger one helps."""
    unlimited = replace(instance, max_feeders=instance.n_ports - 1, objective="length")
    if is_provably_infeasible(unlimited) or instance.max_feeders >= unlimited.max_feeders:
        return None
    if instance.n_ports <= exact.QUICK_UP_TO_PORTS:
        count = exact.SOLVER.least_feeders(instance)
        return Fleet(count, count) if count else None
    least = max(least_feeders(instance), instance.max_feeders + 1)
    for fleet in (least, unlimited.max_feeders):
        trial = replace(unlimited, max_feeders=fleet)
        (run,) = _run_all([Arm("best", best.SOLVER)], trial, {}, 0)
        if run.outcome and run.outcome.feasible:
            return Fleet(least, run.outcome.feeders)
    return None


def _run_all(
    arms: Sequence[Arm], instance: Instance, settings: Mapping[str, Any], seed: int
) -> list[Run]:
    """Run each arm in a thread. They are daemons, so that Ctrl-C need not wait for them."""
    if arms[0].solver.source():  # A user's code keeps the main thread, where a clock can end it.
        try:
            with closing(runners.runner_for(_KIND, arms[0])) as runner:
                return [runner.run(instance, settings, seed, detail=True)]
        except runners.RunFailedError as error:
            raise FeederlabError(f"Arm {arms[0].name} failed:\n{error}") from None

    for arm in arms:
        arm.solver.warm()

    def run(arm: Arm, future: Future[Run]) -> None:
        try:
            future.set_result(run_arm(_KIND, arm, instance, settings, seed, detail=True))
        except BaseException as error:
            future.set_exception(error)

    futures: list[Future[Run]] = [Future() for _ in arms]
    for arm, future in zip(arms, futures, strict=True):
        threading.Thread(target=run, args=(arm, future), daemon=True).start()
    while wait(futures, timeout=0.2).not_done:
        pass
    return [future.result() for future in futures]


def _feasible(run: Run, instance: Instance) -> Route | None:
    """The run's route, or if that breaks a limit, the best that the solver saw that does not."""
    route = run.outcome
    if not (route and route.feasible) and run.solution.fallback:
        route = check_route(instance, run.solution.fallback)
    return route if route and route.feasible else None
