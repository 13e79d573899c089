"""LKH-3, Helsgaun's extension of the Lin-Kernighan heuristic (2017), as the program `LKH`."""

import math
import re
from dataclasses import dataclass

import numpy as np

from feederlab.arms.programs.process import follow, past_its_deadline, run_folder
from feederlab.arms.solution import Solution
from feederlab.errors import InputError
from feederlab.support.arrays import Floats
from feederlab.support.checked import Checked, positive, whole
from feederlab.tours.files.classic_form import demands_of, is_rounded, is_straight
from feederlab.tours.files.program_files import limits_of, lines_of, section
from feederlab.tours.files.records import tours_of_a_ring
from feederlab.tours.model.instance import CAPACITY, HOURS, Instance
from feederlab.tours.solvers.installed import InstalledSolver, Log, greedy_tours

# It takes whole numbers, which it multiplies by 100 and holds in 32 bits.
_LONGEST_LEG, _LARGEST_CAPACITY = 1e6, 1e6
_NO_DEADLINE = 1e12
_LAST_BITS = 1e-12
_SPARE_SHARE = 0.05  # of the greedy fleet, since the shortest route may have more tours
_TRIALS_BY_THE_CLOCK = 2**31 - 2
_TOUR_FILES = "best.tour", "so-far.tour"  # written at its end, and at each improvement
_IMPROVEMENT = re.compile(r"\* (\d+): Cost = (?:0_)?(\d+),")


@dataclass(frozen=True)
class LkhSettings(Checked):
    lkh_trials: int | None = whole(1, _TRIALS_BY_THE_CLOCK, optional=True)
    time_limit: float | None = positive()


class Lkh(InstalledSolver[LkhSettings]):
    name, program = "lkh", "LKH"
    how_to_get_it = (
        "Build it from http://webhotel4.ruc.dk/~keld/research/LKH-3 with make. It is for academic "
        "and non-commercial use."
    )
    Settings = LkhSettings
    features = (CAPACITY, HOURS)

    def check_instance(self, instance: Instance) -> None:
        if "VEHICLES_MAX_DISTANCE" in limits_of(instance.for_solvers()):
            raise InputError(
                f"Solver lkh does not take both d_max and max_hours.{self.if_it_refuses}"
            )

    def call(self, instance: Instance, settings: LkhSettings, stream: int) -> Solution:
        limit = None if settings.time_limit == math.inf else settings.time_limit
        scale = _scale_of_distances(instance)
        log = Log()
        with run_folder() as folder:
            (folder / "problem.vrp").write_text(_problem(instance, scale))
            (folder / "run.par").write_text(_parameters(instance, settings, limit, stream))
            try:
                times = follow([self.program, "run.par"], folder, log)
            finally:
                (folder / "log.txt").write_text(log.text)
            texts = (f.read_text() for name in _TOUR_FILES if (f := folder / name).exists())
            written = next((text for text in texts if re.search(r"(?m)^-1\b", text)), "")
        if times.was_stopped and not written:
            raise past_its_deadline(
                "LKH had found no route. It never does if the limit passes while it prepares."
            )
        tours = tours_of_a_ring(written, instance.n_ports) if written else ()
        found = [(when, m) for when, line in log.lines if (m := _IMPROVEMENT.match(line))]
        return Solution(
            answer=tours or None,
            replayable=limit is None,
            trace=tuple((when, int(match[2]) / scale) for when, match in found),
            seconds=times.seconds,
            cpu_seconds=times.cpu_seconds,
        )


SOLVER = Lkh()


def _parameters(instance: Instance, settings: LkhSettings, limit: float | None, stream: int) -> str:
    """Helsgaun's own choices for routing with a capacity, in one run."""
    # It crashes where that start is asked of it beside a matrix, or for one feeder.
    can_start_with_savings = _weight_type(instance) != "EXPLICIT" and _fleet(instance) > 1
    parameters = {
        "PROBLEM_FILE": "problem.vrp",
        "TOUR_FILE": _TOUR_FILES[0],
        "OUTPUT_TOUR_FILE": _TOUR_FILES[1] if limit else None,
        "SEED": stream % (2**31 - 1) + 1,  # 0 would stand for the time of day.
        "RUNS": 1,
        "MAX_TRIALS": settings.lkh_trials or (_TRIALS_BY_THE_CLOCK if limit else None),
        "TIME_LIMIT": limit,
        "MTSP_MIN_SIZE": 0,  # So a feeder may stay at the hub.
        # Under a short limit these two gave shorter routes, and a first one sooner.
        "INITIAL_PERIOD": 100,
        "INITIAL_TOUR_ALGORITHM": "CVRP" if can_start_with_savings else None,
    }
    lines = [f"{key} = {value}" for key, value in parameters.items() if value is not None]
    return "\n".join(["SPECIAL", *lines, ""])


def _scale(*arrays: Floats, most: float) -> float:
    """The power of ten that makes the most of whole numbers. It is 1 for those that are whole."""
    largest = max(array.max() for array in arrays)
    if largest <= most and not any((array % 1).any() for array in arrays):
        return 1.0
    return 10.0 ** math.floor(math.log10(most / largest))


def _scale_of_distances(instance: Instance) -> float:
    return _scale(instance.distance, instance.stay_distance, most=_LONGEST_LEG)


def _up(amounts: Floats, scale: float) -> Floats:
    return np.ceil(amounts * scale * (1 - _LAST_BITS)) + 0.0


def _fleet(instance: Instance) -> int:
    greedy = len(greedy_tours(instance))
    spare = math.ceil(_SPARE_SHARE * greedy) if greedy > 1 else 0
    return min(greedy + spare, instance.max_feeders, instance.n_ports - 1)


def _collects(instance: Instance) -> bool:
    return instance.capacity < math.inf and bool(instance.collect.any())


def _is_plain(instance: Instance) -> bool:
    """Whether it is a CVRP to LKH. Its type for delivery and pick-up takes all others.

    That includes a limit on the tours, which the builds with Cavaliere's changes drop in a CVRP.
    """
    is_symmetric = np.array_equal(instance.distance, instance.distance.T)
    return is_symmetric and not _collects(instance) and "DISTANCE" not in limits_of(instance)


def _problem(instance: Instance, scale: float) -> str:
    """Amounts are rounded up and limits down, so that what LKH takes as feasible truly is."""
    demands, capacity = demands_of(instance)
    collects = _collects(instance)
    if collects:
        demands, capacity = instance.deliver, instance.capacity
    collect = instance.collect if collects else np.zeros(instance.n_ports)
    of_cargo = _scale(demands, collect, np.array([capacity]), most=_LARGEST_CAPACITY)
    stay = _up(instance.stay_distance * (instance.max_hours < math.inf), scale)
    is_plain = _is_plain(instance)
    lines = [
        "NAME : feederlab",
        f"TYPE : {'CVRP' if is_plain else 'VRPSPD'}",
        f"DIMENSION : {instance.n_ports}",
        f"VEHICLES : {_fleet(instance)}",
        f"CAPACITY : {math.floor(capacity * of_cargo * (1 + _LAST_BITS))}",
    ]
    if distance := limits_of(instance).get("DISTANCE"):
        lines.append(f"DISTANCE : {math.floor(distance * scale * (1 + _LAST_BITS))}")
    lines += _distances(instance, scale)
    if is_plain:
        lines += section("DEMAND_SECTION", _up(demands, of_cargo))
    else:
        unused = np.tile([0, 0, _NO_DEADLINE], (instance.n_ports, 1))  # demand, time window
        cargo = _up(collect, of_cargo), _up(demands, of_cargo)
        lines += section("PICKUP_AND_DELIVERY_SECTION", unused, stay, *cargo)
    return "\n".join([*lines, "DEPOT_SECTION", "1", "-1", "EOF", ""])


def _weight_type(instance: Instance) -> str:
    """Coordinates where they give the distances, since a matrix is slow to write and to read."""
    if _is_plain(instance) and is_rounded(instance) and _scale_of_distances(instance) == 1:
        return "EUC_2D"
    return "CEIL_2D" if is_straight(instance) and _is_plain(instance) else "EXPLICIT"


def _distances(instance: Instance, scale: float) -> list[str]:
    header = f"EDGE_WEIGHT_TYPE : {_weight_type(instance)}"
    if instance.coordinates is not None and "EXPLICIT" not in header:
        return [header, *section("NODE_COORD_SECTION", instance.coordinates * scale)]
    matrix = lines_of(_up(instance.distance, scale))
    return [header, "EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION", *matrix]
