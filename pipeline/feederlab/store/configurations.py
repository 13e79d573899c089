"""A study's configurations, from the settings of its runs and not from the commands behind them.

A run fixes only the settings that its arm uses. A configuration puts together runs of the same
problem that agree on every setting which they share: their full outer join.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.settings import shared_defaults

Point = dict[str, Any]

# Stands for each arm's own default, where the arms' defaults differ.
_OWN_DEFAULT = object()


def configurations_of(kind: Kind, runs: Iterable[tuple[Configuration, Arm]]) -> list[Configuration]:
    """The sorted configurations, from pairs of an arm and some configuration that it ran in."""
    problems: dict[str, list[Point]] = defaultdict(list)
    used: dict[tuple[str, str], tuple[str, Arm, Point]] = {}
    for configuration, arm in runs:
        problem = {name: configuration.settings[name] for name in kind.problem_settings}
        if problem not in problems[configuration.problem]:
            problems[configuration.problem].append(problem)
        values = arm.used(configuration.settings)
        point = {name: values[name] for name in arm.free}
        used[arm.id, configuration.key(arm)] = configuration.problem, arm, point

    arms = {arm.id: arm for _, arm, _ in used.values()}.values()
    usual = shared_defaults(kind, arms)
    unset = _left_to_each_arm([(arm, point) for _, arm, point in used.values()], usual)
    points: dict[str, list[Point]] = defaultdict(list)
    for problem_id, arm, point in used.values():
        at_default = (n for n in unset.intersection(point) if point[n] == arm.solver.defaults[n])
        points[problem_id].append(point | dict.fromkeys(at_default, _OWN_DEFAULT))

    # A setting that no arm of a configuration uses must not make it differ from the others.
    for name in usual:
        values_used = {point[name] for _, _, point in used.values() if name in point}
        if len(values_used) == 1:
            usual[name] = values_used.pop()

    order = [*kind.settings, *usual, *sorted({n for arm in arms for n in arm.free} - usual.keys())]
    order.append(kind.files.digest_setting)
    found = []
    for problem_id, at_point in points.items():
        # Files of other names, or read by other options, may hold the very same.
        problem = min(
            problems[problem_id], key=lambda point: _sort_key(point, kind.problem_settings)
        )
        for point in _joined(at_point):
            settings = problem | usual | point
            kept = (n for n in order if settings.get(n, _OWN_DEFAULT) is not _OWN_DEFAULT)
            found.append(Configuration(kind, {name: settings[name] for name in kept}))
    distinct = {configuration.id: configuration for configuration in found}
    return sorted(
        distinct.values(), key=lambda configuration: _sort_key(configuration.settings, order)
    )


def _left_to_each_arm(used: Sequence[tuple[Arm, Point]], usual: Mapping[str, Any]) -> set[str]:
    """The settings whose defaults differ, unless some arm was run at another's default."""
    defaults: dict[str, set[Hashable]] = defaultdict(set)
    chosen: dict[str, set[Hashable]] = defaultdict(set)
    for arm, point in used:
        for name in point.keys() - usual.keys():
            defaults[name].add(arm.solver.defaults[name])
            chosen[name] |= {point[name]} - {arm.solver.defaults[name]}
    return {name for name in defaults if not defaults[name] & chosen[name]}


def _joined(points: Sequence[Point]) -> list[Point]:
    by_names: dict[tuple[str, ...], dict[tuple[Hashable, ...], Point]] = defaultdict(dict)
    for point in points:
        names = tuple(sorted(point))
        by_names[names][tuple(point[name] for name in names)] = point
    joined: list[Point] = [{}]
    for names in sorted(by_names, key=lambda names: (-len(names), names)):
        joined = _outer_join(joined, list(by_names[names].values()), names)
    return joined


def _outer_join(left: list[Point], right: list[Point], names: Sequence[str]) -> list[Point]:
    """Join points to others with the settings `names`. A missing setting matches any value."""
    indexes: dict[tuple[str, ...], dict[tuple[Hashable, ...], list[int]]] = {}
    joined = []
    matched = set()
    for point in left:
        shared = tuple(name for name in names if name in point)
        if shared not in indexes:
            indexes[shared] = defaultdict(list)
            for place, other in enumerate(right):
                indexes[shared][tuple(other[name] for name in shared)].append(place)
        places = indexes[shared].get(tuple(point[name] for name in shared), [])
        joined += [point | right[place] for place in places] or [point]
        matched.update(places)
    return joined + [other for place, other in enumerate(right) if place not in matched]


def _sort_key(settings: Mapping[str, Any], names: Sequence[str]) -> list[tuple[bool, Any]]:
    values = map(settings.get, names)
    return [(value is None, "" if value is None else value) for value in values]
