from feederlab.solvers.settings import SolverSettings


def check_ga(n_ports: int, settings: SolverSettings) -> None: ...
