"""Every key of a study's config, with its type, range and default."""

from dataclasses import dataclass

from feederlab.checked import Checked, Rule, choice, flag, number, positive, rules, text, whole
from feederlab.formats.options import FileOptions
from feederlab.limits import MAX_PORTS, MAX_SEED
from feederlab.solvers.settings import SolverSettings


@dataclass(frozen=True)
class ProblemSettings(Checked):
    """With a seed, and the content of the ports file if there is one, these give an instance."""

    n_ports: int = whole(60, 2, MAX_PORTS)
    d_max_factor: float | None = positive(None)
    d_max: float | None = positive(None)
    max_feeders: int = whole(16, 1, MAX_PORTS)
    layout: str | None = choice(None, "uniform", "clusters", "coast", "file")
    layout_clusters: int | None = whole(None, 1, MAX_PORTS)
    layout_scatter: float | None = number(None, 0, 1000)
    hub_position: str = choice("random", "random", "central", "edge")
    ports: str | None = text(None)


@dataclass(frozen=True)
class Execution(Checked):
    """Where a study runs and where it goes. None of these changes a result."""

    out: str | None = text(None)
    report: bool = flag(True)
    ray_address: str | None = text(None)
    ray_actors: int | None = whole(None, 1, 100_000)
    tracking_enabled: bool = flag(True)
    tracking_uri: str | None = text(None)
    tracking_experiment: str | None = text(None)


@dataclass(frozen=True)
class _Seed(Checked):
    seed: int = whole(0, 0, MAX_SEED)


DEFAULT_ARMS = ("mu2p", "mu23p")

# A configuration has a value, or None, for each of these.
SETTINGS: dict[str, Rule] = rules(ProblemSettings) | rules(FileOptions) | rules(SolverSettings)
EXECUTION = rules(Execution)
RULES = SETTINGS | EXECUTION | rules(_Seed)
DEFAULTS = {
    name: value
    for owner in (ProblemSettings, FileOptions, SolverSettings, Execution, _Seed)
    for name, value in vars(owner()).items()
    if name in RULES
}


def key_of(name: str) -> str:
    """A setting's key in the config. Its name, as a column or a field, has no dot."""
    group, _, rest = name.partition("_")
    if group in ("layout", "ray", "tracking"):
        return f"{group}.{rest or 'kind'}"
    return name


NAMES = {key_of(name): name for name in [*RULES, "arms"]}
