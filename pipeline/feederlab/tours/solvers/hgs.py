"""HGS-CVRP, Vidal's hybrid genetic search (2022), as the program `hgs`."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from feederlab.arms.programs.process import Times, follow, past_its_deadline, run_folder
from feederlab.arms.solution import Solution
from feederlab.errors import FeederlabError, InputError
from feederlab.support.checked import Checked, positive, whole
from feederlab.tours.files.classic_form import (
    beyond_the_classic_form,
    classic_text,
    demands_of,
    is_rounded,
)
from feederlab.tours.files.program_files import stated_length_in, tours_in
from feederlab.tours.model.instance import CAPACITY, HOURS, Instance
from feederlab.tours.solvers.installed import InstalledSolver, Log, greedy_tours

# It refuses a largest distance or demand above the second, and its tolerances suit none below the
# first.
_SMALLEST, _LARGEST = 10.0, 100_000.0
_USUAL = 1000.0
# Its own fleet, where it is told none: this many times what the cargo fills, and some more.
_FLEET_FACTOR, _SPARE_FEEDERS = 1.3, 3


@dataclass(frozen=True)
class HgsSettings(Checked):
    hgs_iterations: int | None = whole(1, 2**31 - 2, optional=True)
    time_limit: float | None = positive()


class Hgs(InstalledSolver[HgsSettings]):
    name = program = "hgs"
    how_to_get_it = "Build it from https://github.com/vidalt/HGS-CVRP with cmake."
    Settings = HgsSettings
    features = (CAPACITY, HOURS)

    def check_instance(self, instance: Instance) -> None:
        beyond = beyond_the_classic_form(instance)
        if is_rounded(instance) and instance.distance.max() > _LARGEST:
            beyond = f"rounded distances above {_LARGEST:,.0f}"
        if beyond:
            raise InputError(f"Solver hgs does not take {beyond}.{self.if_it_refuses}")

    def call(self, instance: Instance, settings: HgsSettings, stream: int) -> Solution:
        scaled, scale = _within_its_range(instance)
        limit = None if settings.time_limit == math.inf else settings.time_limit
        options = {
            "-seed": stream % 2**31,
            "-round": int(is_rounded(scaled)),
            "-veh": _fleet(scaled),
            "-t": limit,
            "-it": settings.hgs_iterations,
        }
        words = [str(w) for option in options.items() if option[1] is not None for w in option]
        log = Log()
        with run_folder() as folder:
            given, written = folder / "cvrplib.vrp", folder / "solution.sol"
            given.write_text(classic_text(scaled))
            times = follow([self.program, str(given), str(written), *words], folder, log)
            if times.was_stopped:
                raise past_its_deadline("hgs counts processor time, so it needs a core to itself.")
            text = written.read_text() if written.exists() else ""
            progress = _progress(written)
        spent = re.search(r"TIME SPENT: (\d[\d.e+-]*)", log.text)
        at_its_end = float(spent[1]) if spent else limit or times.cpu_seconds
        trace = tuple((_by_the_clock(t, at_its_end, times), cost / scale) for t, cost in progress)
        if refusal := re.search(r"EXCEPTION \| (.*)", log.text):
            raise FeederlabError(f"hgs refused the instance: {refusal[1]}")
        iterations = re.search(r"AFTER (\d+) ITERATIONS", log.text)
        stated = stated_length_in(text, instance)
        return Solution(
            answer=(text and tours_in(text)) or None,
            iterations=int(iterations[1]) if iterations else 0,
            replayable=limit is None,
            trace=trace,
            seconds=times.seconds,
            cpu_seconds=times.cpu_seconds,
            stated_cost=stated and stated / scale,
        )


SOLVER = Hgs()


def _by_the_clock(moment: float, at_its_end: float, times: Times) -> float:
    """Convert a time of HGS, which counts processor time since it read the file, to the clock's.

    What the wall clock shows beyond that is waiting for a core, which is spread over the run.
    """
    busy = max(times.cpu_seconds, at_its_end)
    return (busy - at_its_end + moment) * times.seconds / busy if busy else 0.0


def _scale_for(largest: float) -> float:
    """A power of ten. It is 1 for the published instances, which HGS thus gets as they are."""
    if not largest or _SMALLEST <= largest <= _LARGEST:
        return 1.0
    return 10.0 ** math.floor(math.log10(_USUAL / largest))


def _within_its_range(instance: Instance) -> tuple[Instance, float]:
    """The same problem in other units, and what its distances were multiplied by."""
    assert instance.coordinates is not None
    scale = 1.0 if is_rounded(instance) else _scale_for(instance.distance.max())
    largest = instance.deliver.max()
    of_cargo = 1.0 if 1 <= largest <= _LARGEST else _scale_for(largest)
    scaled = replace(
        instance,
        distance=instance.distance * scale,
        coordinates=instance.coordinates * scale,
        d_max=instance.d_max * scale,
        speed=instance.speed and instance.speed * scale,
        deliver=instance.deliver * of_cargo,
        capacity=instance.capacity * of_cargo,
    )
    return scaled, scale


def _fleet(instance: Instance) -> int:
    """The fleet for HGS: its own choice, unless the instance allows fewer or needs more."""
    demands, capacity = demands_of(instance)
    fleet = math.ceil(_FLEET_FACTOR * demands.sum() / capacity) + _SPARE_FEEDERS
    if min(instance.d_max, instance.max_hours) < math.inf:
        fleet = max(fleet, len(greedy_tours(instance)))
    return min(fleet, instance.max_feeders)


def _progress(solution: Path) -> list[tuple[float, float]]:
    """The seconds and the cost of each better route, from the file that it writes beside."""
    file = solution.with_name(f"{solution.name}.PG.csv")
    rows = (line.split(";") for line in file.read_text().splitlines()) if file.exists() else ()
    return [(float(seconds), float(cost)) for *_, cost, seconds in rows]
