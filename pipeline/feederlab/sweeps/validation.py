"""Checking a composed config: its size, each value, and what each arm can take."""

import itertools
import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.problems import Grid
from feederlab.errors import InputError
from feederlab.support.limits import MAX_CONFIGURATIONS, MAX_TRIALS
from feederlab.support.processes import require_posix
from feederlab.sweeps.composing.compose import Composed
from feederlab.sweeps.composing.grammar import Interval, Values
from feederlab.sweeps.settings import EXECUTION, Execution, Keys
from feederlab.sweeps.sweep import Sweep


def _count(values: Values) -> int:
    """The number of values. `len` would refuse a range with more than 2**63 items."""
    if isinstance(values, range):
        return max(0, -((values.start - values.stop) // values.step))
    return len(values)


def check_size(keys: Keys, composed: Sequence[Composed]) -> None:
    configurations = trials = 0
    for study in composed:
        counts = {name: _count(values) for name, values in study.values.items()}
        for name, count in counts.items():
            if not count:
                raise InputError(f"{keys.key(name)} has no values: a sweep needs at least one.")
        size = math.prod(count for name, count in counts.items() if name != "seed")
        configurations += size
        trials += size * counts.get("seed", 1)
        swept = " × ".join(f"{c:,} {keys.key(n)}" for n, c in counts.items() if c > 1)
        for count, most, what in (
            (configurations, MAX_CONFIGURATIONS, "configurations"),
            (trials, MAX_TRIALS, "trials"),
        ):
            if count > most:
                raise InputError(
                    f"The sweep has {count:,} {what} ({swept}), but at most {most:,} are allowed."
                )


def check_total_size(sweeps: Sequence[Sweep]) -> None:
    """Refuse too large a study, once each folder has become its files."""
    sizes = [math.prod(map(len, sweep.values.values())) for sweep in sweeps]
    trials = sum(
        size * sum(map(len, sweep.seed_ranges)) for size, sweep in zip(sizes, sweeps, strict=True)
    )
    if sum(sizes) > MAX_CONFIGURATIONS or trials > MAX_TRIALS:
        raise InputError(
            f"The suite has {sum(sizes):,} configurations and {trials:,} trials, but at most "
            f"{MAX_CONFIGURATIONS:,} and {MAX_TRIALS:,} are allowed."
        )


def checked_values(given: Mapping[str, Values], keys: Keys) -> Grid:
    """Every setting's values in its own type, each once."""
    checked: Grid = {}
    for name, rule in keys.rules.items():
        default = None if rule.traits.has_a_conditional_default else keys.default(name)
        values = given.get(name, [default])
        if not isinstance(values, range) and any(isinstance(v, Interval) for v in values):
            raise InputError(
                f"{keys.key(name)}=interval() is not allowed here: list the values, or use "
                "range(). Only `feederlab tune` searches an interval, and only of a "
                "solver's setting."
            )
        if name in keys.of_solvers and name not in given:
            checked[name] = values  # None if the arms' defaults differ
        elif name == "seed" and isinstance(values, range):
            rule.check(name, values[0])
            rule.check(name, values[-1])
            checked[name] = values
        else:
            checked[name] = list(dict.fromkeys(rule.check(keys.key(name), v) for v in values))
    return checked


def single_values(keys: Keys, checked: Sequence[Grid], names: Iterable[str]) -> dict[str, Any]:
    """The one value of each of these settings, which cannot be swept."""
    chosen = {}
    for name in names:
        chosen[name], *others = dict.fromkeys(value for values in checked for value in values[name])
        if others:
            values = ",".join(map(str, [chosen[name], *others]))
            raise InputError(f"{keys.key(name)}={values} is not allowed: it cannot be swept.")
    return chosen


def execution_of(keys: Keys, checked: Sequence[Grid], on_command_line: frozenset[str]) -> Execution:
    chosen = single_values(keys, checked, EXECUTION)
    if "ray_address" in on_command_line and chosen["ray_address"] and not chosen["ray_enabled"]:
        raise InputError("ray=none solves in this process, and ray.address on Ray: give one.")
    if chosen["run_timeout"] not in (None, math.inf):
        require_posix("run_timeout")
    return Execution(**chosen)


def check_arms(sweep: Sweep, features: Collection[str]) -> None:
    """Refuse settings, limits and objectives that one of the sweep's solvers cannot take."""
    for arm in sweep.arms:
        names = [name for name in arm.free if name in sweep.values]
        for row in itertools.product(*(sweep.values[name] for name in names)):
            try:
                settings = arm.settings(dict(zip(names, row, strict=True)))
                arm.solver.check(sweep.largest_size, settings)
                arm.solver.check_features(features)
            except InputError as error:
                raise InputError(f"Arm {arm.name}: {error}") from None


def check_shared_settings(arms: Iterable[Arm]) -> None:
    """A setting is one column, so it cannot be a number to one arm and a text to another."""
    in_words = {bool: "true or false", str: "a text", tuple: "a list"}
    first: dict[str, tuple[str, str]] = {}
    for arm in arms:
        for name, value in {**arm.solver.defaults, **arm.fixed}.items():
            if value is not None:
                sort = in_words.get(type(value), "a number")
                other = first.setdefault(name, (arm.name, sort))
                if other[1] != sort:
                    raise InputError(
                        f"{name} is {sort} to arm {arm.name}, but {other[1]} to the study's arm "
                        f"{other[0]}. Rename it, or choose another out."
                    )
