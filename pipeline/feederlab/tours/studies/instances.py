"""The instance of a trial, from its configuration's settings and its seed.

A `source` is what the configuration's ports file held, if it has one.
"""

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np

from feederlab.arms.kind import Settings
from feederlab.geography.plane import euclidean
from feederlab.support.arrays import Floats
from feederlab.support.checked import rules
from feederlab.tours.model import layouts
from feederlab.tours.model.instance import Instance, paper_d_max
from feederlab.tours.model.ports import Ports
from feederlab.tours.rules.constraints import Constraints, instance_on
from feederlab.tours.rules.infeasibility import is_provably_infeasible
from feederlab.tours.studies.settings import OF_BARE_POINTS, SETTINGS

_CARGO_STREAM = 1  # Cargo has a stream of its own, so that the ports lie where they do without it.
_DISTANCES_AT_ONCE = 2**14

_BEYOND_BARE_POINTS = [
    name
    for name, rule in SETTINGS.items()
    if name not in OF_BARE_POINTS and not rule.traits.only_says_how_to_read
]


def ports_of_trial(settings: Settings, seed: int, source: Ports | None) -> Ports:
    n_ports = settings["n_ports"]
    if source is None:
        ports = layouts.at_points(_points(settings, seed))
    elif settings["layout"]:
        keep_hub = settings["hub"] is not None
        ports = layouts.drawn_from(_rng(n_ports, seed), n_ports, source, keep_hub)
    else:
        ports = source
    if settings["max_deliver"] is not None:
        rng = np.random.default_rng([n_ports, seed, _CARGO_STREAM])
        ports = layouts.with_cargo(rng, ports, settings["max_deliver"], settings["max_collect"])
    return layouts.with_hub(ports, settings["hub_position"])


def constraints_of(settings: Settings) -> Constraints:
    return Constraints(**{name: settings[name] for name in rules(Constraints)})


def instance_of(settings: Settings, ports: Ports) -> Instance:
    (d_max,) = _d_max_of_each(settings, ports.allowed_distance[None])
    return instance_on(ports, constraints_of(settings), d_max)


def instances(
    settings: Settings, seeds: Sequence[int], source: Ports | None
) -> Iterator[tuple[Instance, bool]]:
    """Each seed's instance, and whether it provably has no route. Small ones are made in bulk."""
    if source and not settings["layout"]:
        same = instance_of(settings, ports_of_trial(settings, seeds[0], source))
        yield from [(same, is_provably_infeasible(same))] * len(seeds)
        return
    asks_for_more = any(settings[name] for name in _BEYOND_BARE_POINTS)
    if source or asks_for_more or settings["hub_position"] != "random":
        made = (instance_of(settings, ports_of_trial(settings, seed, source)) for seed in seeds)
    else:
        made = _on_bare_points(settings, seeds)
    for instance in made:
        yield instance, is_provably_infeasible(instance, straight=source is None)


def _on_bare_points(settings: Settings, seeds: Sequence[int]) -> Generator[Instance, None, None]:
    step = max(1, _DISTANCES_AT_ONCE // settings["n_ports"] ** 2)
    for start in range(0, len(seeds), step):
        points = np.array([_points(settings, seed) for seed in seeds[start : start + step]])
        distances = euclidean(points)
        limits = _d_max_of_each(settings, distances)
        for distance, d_max, places in zip(distances, limits, points, strict=True):
            yield Instance(distance, d_max, settings["max_feeders"], places)


def _d_max_of_each(settings: Settings, distances: Floats) -> list[float]:
    """The limit on a tour for each of a stack of tables of distances."""
    factor = settings["d_max_factor"]
    if factor is not None and factor < math.inf:
        return paper_d_max(distances, factor, settings["max_feeders"])
    return [settings["d_max"] or math.inf] * len(distances)


def _rng(n_ports: int, seed: int) -> np.random.Generator:
    words = [n_ports, seed]  # An array gives the same stream as a list, and sooner.
    return np.random.default_rng(np.array(words, np.uint32) if seed < 2**32 else words)


def _points(settings: Settings, seed: int) -> layouts.Points:
    n_ports, scatter = settings["n_ports"], settings["layout_scatter"]
    rng = _rng(n_ports, seed)
    if settings["layout"] == "clusters":
        return layouts.clusters(rng, n_ports, settings["layout_clusters"], scatter)
    if settings["layout"] == "coast":
        return layouts.coast(rng, n_ports, scatter)
    return layouts.uniform(rng, n_ports)
