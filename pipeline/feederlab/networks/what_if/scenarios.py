"""The scenarios that a study has runs of, and the networks that those runs found."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import starmap
from typing import NamedTuple

from feederlab.arms.kind import Settings
from feederlab.networks.model.case import Case, Times
from feederlab.networks.model.services import Loop, canonical
from feederlab.networks.studies.checking import by_name
from feederlab.networks.studies.columns import NamedService
from feederlab.networks.studies.settings import SETTINGS
from feederlab.networks.what_if.wording import phrase_of
from feederlab.reporting.analysis import Analysis
from feederlab.support.members import members_of
from feederlab.support.words import listed

CASE = "network"  # the setting that names the case

# A network as sorted (class, ships, calls, times, via), by name. Equal networks have equal keys.
NetworkKey = tuple[tuple[str, int, tuple[str, ...], Times, tuple[str, ...]], ...]


class Found(NamedTuple):
    """A network that a run gave. `shortfall` is the cargo that it had to carry and did not."""

    shortfall: float
    cost: float
    network: NetworkKey


@dataclass
class StudiedScenario:
    """All configurations that differ in nothing but their solvers' settings.

    Attributes:
        case: The case as it was read, before any factor.
        settings: The settings of one of the configurations.
        values: Its value of each swept setting, with the case's own figure in place of null.
        departures: The swept settings in which it is not the base case, which has their defaults.
        found: Each network that was found, with the number of runs that gave it.
    """

    case_name: str
    case: Case
    settings: Settings
    values: Settings
    departures: frozenset[str]
    configurations: list[str] = field(default_factory=list)
    found: Counter[Found] = field(default_factory=Counter)

    @cached_property
    def today(self) -> NetworkKey | None:
        return None if self.case.today is None else key_of(by_name(self.case, self.case.today))

    def label(self, settings: Iterable[str]) -> str:
        return listed(
            [phrase_of(name, self.values[name]) for name in settings], most=len(self.values)
        )


def key_of(services: Iterable[NamedService]) -> NetworkKey:
    def loop(service: NamedService) -> Loop[str]:
        times = tuple((arrival, departure) for arrival, departure in service["times"] or ())
        return canonical(
            service["ships"], (tuple(service["calls"]), times, tuple(service["via"] or ()))
        )

    return tuple(sorted((s["class"], s["ships"], *loop(s)) for s in services))


def scenarios_of(analysis: Analysis) -> list[StudiedScenario]:
    """A study's scenarios, sorted by case and then by the swept settings."""
    study = analysis.study
    swept = _swept(analysis)
    defaults = {name: rule.default(name) for name, rule in analysis.kind.settings.items()}
    cases: dict[str | None, Case] = {}
    scenarios: dict[tuple[object, ...], StudiedScenario] = {}
    for name, configuration in analysis.configurations.items():
        digest, settings = configuration.file_digest, configuration.settings
        if digest not in cases:
            cases[digest] = study.source(configuration)
        case_name = study.instances[str(configuration.file)]
        values = {CASE: case_name} | {n: _value(n, settings, cases[digest]) for n in swept}
        departures = frozenset(
            n for n in swept if values[n] not in (None, _value(n, defaults, cases[digest]))
        )
        new = StudiedScenario(case_name, cases[digest], settings, values, departures)
        scenarios.setdefault((digest, *values.values()), new).configurations.append(name)
    _add_what_was_found(analysis, scenarios.values())
    return sorted(scenarios.values(), key=lambda each: list(starmap(_order, each.values.items())))


def _swept(analysis: Analysis) -> list[str]:
    """The swept settings of the problem. Each class's count is one, such as `fleet.Feeder`."""
    names: list[str] = []
    for name in analysis.swept:
        if name == "fleet":
            fleets = (each.settings[name] for each in analysis.configurations.values())
            names += dict.fromkeys(f"{name}.{c}" for fleet in fleets for c in members_of(fleet))
        elif name != CASE and name in analysis.kind.problem_settings:
            names.append(name)
    return names


def _value(name: str, settings: Settings, case: Case) -> object:
    if ship_class := name.partition(".")[2]:
        counts = {ship.name: ship.ships for ship in case.fleet} | members_of(settings["fleet"])
        return counts.get(ship_class)
    if SETTINGS[name].traits.is_null_at_its_default and settings[name] is None:
        return SETTINGS[name].default(name)
    if name == "rejection_penalty" and settings[name] is None:
        return case.rejection_penalty
    return settings[name]


def _order(setting: str, value: object) -> tuple[int, object]:
    """A sort key that puts null first, or last where it lifts a limit."""
    return (1 if setting.startswith("max_") else -1, 0) if value is None else (0, value)


def _add_what_was_found(analysis: Analysis, scenarios: Collection[StudiedScenario]) -> None:
    study = analysis.study
    of_key = {
        study.configurations[name].key(arm): scenario
        for scenario in scenarios
        for name in scenario.configurations
        for arm in study.arms.values()
    }
    columns = ["run_key", "seed", "cost", "feasible", "left", "services", "broken"]
    seen = set()
    for part in study.trials.pieces(columns, of_key.keys()):
        for row in part.to_pylist():
            run = row["run_key"], row["seed"]
            if not row["broken"] and run not in seen:
                seen.add(run)
                shortfall = 0.0 if row["feasible"] else row["left"]
                found = Found(shortfall, row["cost"], key_of(row["services"]))
                of_key[row["run_key"]].found[found] += 1


def varied(scenarios: Sequence[StudiedScenario]) -> list[str]:
    """The settings in which they differ, `CASE` among them."""
    names = scenarios[0].values
    return [name for name in names if len({each.values[name] for each in scenarios}) > 1]


def lines_along(scenarios: Sequence[StudiedScenario], setting: str) -> list[list[int]]:
    """The indices of the scenarios that differ in this setting alone, in its order."""
    lines: dict[tuple[object, ...], list[int]] = defaultdict(list)
    for index, scenario in enumerate(scenarios):
        others = tuple(value for name, value in scenario.values.items() if name != setting)
        lines[others].append(index)
    return list(lines.values())
