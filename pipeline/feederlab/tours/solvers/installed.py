"""What the solvers share that are other people's programs on the PATH."""

import shutil
from abc import abstractmethod
from collections import deque
from pathlib import Path
from typing import TypeVar

import numpy as np

from feederlab.arms.programs.process import DEADLINE
from feederlab.arms.solution import Solution
from feederlab.arms.solver import Isolation
from feederlab.arms.user.collecting import ANY_PYTHON, Collector
from feederlab.arms.user.installed import digest_of_program
from feederlab.errors import InputError
from feederlab.support.digests import VERSION_DIGITS, digest
from feederlab.support.processes import require_posix
from feederlab.tours.model.instance import Instance
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.solvers.interface import TourSolver

S = TypeVar("S")

_LINES_KEPT = 2**16


class InstalledSolver(TourSolver[S]):
    """A solver that is an installed program. Its version has ours and the program's digest.

    Attributes:
        program: Its name on the PATH.
        how_to_get_it: A sentence.
        revision: Raise it when the way to call the program changes.
    """

    isolation = Isolation.ALWAYS
    inspects_instances = True
    program: str
    how_to_get_it: str
    revision = 1

    def version(self) -> str:
        if not (installed := digest_of_program(self.program)):
            raise InputError(self._missing)
        return f"{self.revision}+{_build_of(self.program, installed)[:VERSION_DIGITS]}"

    def check(self, n_ports: int, settings: S) -> None:
        require_posix(f"Solver {self.name}")
        if not shutil.which(self.program):
            raise InputError(self._missing)

    def solve(
        self, instance: Instance, settings: S, stream: int, *, detail: bool = False
    ) -> Solution:
        if instance.n_ports == 2:  # There is one route. HGS would never end, and LKH refuses.
            return Solution(answer=((1,),))
        if is_provably_infeasible(instance):  # Both would end with an error.
            return Solution(answer=None)
        return self.call(instance, settings, stream)

    @abstractmethod
    def call(self, instance: Instance, settings: S, stream: int) -> Solution:
        """Run the program."""

    @property
    def _missing(self) -> str:
        return (
            f"Solver {self.name} needs the program {self.program}, which is not on the PATH. "
            + self.how_to_get_it
        )


def _build_of(program: str, its_digest: str) -> str:
    """A digest of a program and of all that it loads or starts, such as shared libraries."""
    path = Path(shutil.which(program) or program).absolute()
    collector = Collector(path.parent, ANY_PYTHON)
    collector.add_needs_of(program, path)
    needs = collector.collected().in_place.identity
    return digest(its_digest, needs) if needs else its_digest


class Log:
    """The latest lines that a program has printed, each with its time."""

    def __init__(self) -> None:
        self.deadline = DEADLINE.get()
        self.lines: deque[tuple[float, str]] = deque(maxlen=_LINES_KEPT)

    def hear(self, seconds: float, line: str) -> None:
        self.lines.append((seconds, line))

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for _, line in self.lines)


def greedy_tours(instance: Instance) -> list[list[int]]:
    """Each feeder sails on to the nearest port that still fits. There may be too many of them.

    These programs slow down with each feeder that they are given, so they get about this many.
    """
    distance, stay = instance.distance, instance.stay_distance
    size = np.maximum(instance.deliver, instance.collect)
    left = np.arange(1, instance.n_ports)
    tours: list[list[int]] = []
    while len(left):
        tours.append([])
        here, load, sailed, stayed = 0, 0.0, 0.0, 0.0
        while len(left):
            home = sailed + distance[here, left] + distance[left, 0]
            fits = (load + size[left] <= instance.load_limit) & (home <= instance.limit)
            fits &= home + stayed + stay[left] <= instance.duration_limit
            if here and not fits.any():
                break
            place = np.where(fits, distance[here, left], np.inf).argmin()
            port = int(left[place])
            tours[-1].append(port)
            load, stayed = load + size[port], stayed + stay[port]
            here, sailed, left = port, sailed + distance[here, port], np.delete(left, place)
    return tours
