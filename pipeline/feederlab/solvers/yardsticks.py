"""What can be said about `best`, `exact`, `milp` and `pyvrp` without loading them."""

from functools import cache
from importlib import metadata, util

from feederlab.errors import InputError
from feederlab.solvers.settings import SolverSettings

# Each further port triples the time of `exact` and doubles its memory.
EXACT_MAX_PORTS = 20
EXACT_IS_CHEAP = 17

MILP_MAX_PORTS = 200
MILP_SECONDS = 60.0  # where `time_limit` is not set

# Routes whose lengths differ by less than this share are equal, and the one with fewer feeders
# wins. It is well above the rounding of a sum, and well below any real difference.
TIE = 1e-12


def check_best(n_ports: int, settings: SolverSettings) -> None:
    _check_end("best", "search_iterations", settings)


def check_exact(n_ports: int, settings: SolverSettings) -> None:
    _check_size("exact", n_ports, EXACT_MAX_PORTS, "milp or best")


def check_milp(n_ports: int, settings: SolverSettings) -> None:
    _check_size("milp", n_ports, MILP_MAX_PORTS, "best")


def check_pyvrp(n_ports: int, settings: SolverSettings) -> None:
    pyvrp_version()
    _check_end("pyvrp", "pyvrp_iterations", settings)


def milp_version() -> str:
    return f"1+highs-{_release('highspy')}"


def pyvrp_version() -> str:
    if util.find_spec("pyvrp") is None:
        raise InputError(
            "Solver pyvrp needs PyVRP, which is not installed. "
            'In feederlab\'s source folder, run: pip install ".[pyvrp]"'
        )
    return f"1+pyvrp-{_release('pyvrp')}"


@cache
def _release(library: str) -> str:
    return metadata.version(library)


def _check_size(solver: str, n_ports: int, most: int, instead: str) -> None:
    if n_ports > most:
        raise InputError(
            f"n_ports={n_ports} is too many for solver {solver}, which takes up to {most} ports. "
            f"Use {instead} instead."
        )


def _check_end(solver: str, count: str, settings: SolverSettings) -> None:
    if getattr(settings, count) is None and settings.time_limit in (None, float("inf")):
        raise InputError(
            f"Solver {solver} would never stop: {count} is null and there is no time_limit. "
            "Set at least one of them."
        )
