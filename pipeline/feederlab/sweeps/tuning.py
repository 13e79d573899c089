"""From a `tune` command to what it searches, what it trains on, and how its budget is spent."""

import logging
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm, checked_arm
from feederlab.arms.kind import Kind
from feederlab.errors import InputError
from feederlab.support.checked import Rule
from feederlab.support.limits import MAX_CONFIGURATIONS, MAX_SEED
from feederlab.support.words import counted
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.compose import Composed, compose
from feederlab.sweeps.composing.grammar import Interval, Values
from feederlab.sweeps.request import Request, config_of, request_of
from feederlab.sweeps.settings import SEED, Keys
from feederlab.sweeps.sweep import Sweep

log = logging.getLogger(__name__)

SEARCH_SUFFIX, TUNED_SUFFIX = "_search", "_tuned"

# The share of the budget that confirms, and the fewest seeds on which a verdict is in reach.
_CONFIRMING, _LEAST_SEEDS, _LEAST_SEARCH = 0.2, 12, 64
# Each `seed` has this many seeds of its own to search on, and as many after those to confirm on.
_SEEDS_APART = 10**7
_HELD_OUT_EVERY = 3

Space = dict[str, Interval | Sequence[Any]]
_MOST_CHOICES_CHECKED = 50


@dataclass(frozen=True)
class Tuning:
    """A `tune`. Its `request` has the arm as it was, on the problems and the seeds that confirm.

    Attributes:
        searcher: The arm under another name, with nothing of the space fixed.
        start: The values in `space` of the arm as it was.
        training: The problems to search on. Of a suite, they are other files than confirm.
        runs: How many the search may take.
        needs_its_file: Whether the arm is from a config folder other than the study's.
    """

    request: Request
    arm: Arm
    searcher: Arm
    space: Space
    start: Mapping[str, Any]
    training: Sequence[Sweep]
    runs: int
    seed: int
    needs_its_file: bool

    @property
    def first_seed(self) -> int:
        return 2 * _SEEDS_APART * self.seed

    def tuned(self, settings: Mapping[str, Any]) -> Arm:
        return Arm(self.arm.name + TUNED_SUFFIX, self.arm.solver, {**self.arm.fixed, **settings})

    @property
    def held_out(self) -> list[str]:
        """The digests of the files that only confirm."""
        trained = {sweep.file_digest for sweep in self.training}
        digests = (sweep.file_digest for sweep in self.request.sweeps)
        return list(dict.fromkeys(d for d in digests if d and d not in trained))


def make_tuning(kind: Kind, name: str | Callable[..., Any], command: Command) -> Tuning:
    if command.sets("arms"):
        raise InputError("arms is not allowed here: `tune` takes its one arm first.")
    files = ArmFiles(kind, command.config_dirs)
    with_the_arm = replace(command, keywords={**command.keywords, "arms": [name]})
    composed, keys = compose(kind, with_the_arm, files)
    (arm,) = composed[0].arms
    checked_arm(arm.name + SEARCH_SUFFIX, arm.solver, {**arm.fixed})
    space = _space_of(composed, arm, keys)
    seed = _seed_of(composed[0])
    rest = [
        study._replace(
            values={n: v for n, v in study.values.items() if n not in space} | {"seed": [0]}
        )
        for study in composed
    ]
    config = config_of(rest, keys)
    if config.execution.race:
        raise InputError("race is not allowed here: `tune` drops its losers by itself.")
    if any(len(values.get(kind.time_per_size, ())) > 1 for values in config.values):
        raise InputError(f"{kind.time_per_size} cannot be searched: sweep time_limit instead.")
    if not config.execution.out:
        config = replace(config, out=Path("runs", f"tune-{arm.name}"))
    request = request_of(config)
    training, confirming = _split(request.sweeps)
    problems = {configuration.id for sweep in confirming for configuration in sweep.configurations}
    seeds, runs = _divided(config.execution.budget, len(problems))
    first = (2 * seed + 1) * _SEEDS_APART
    sweeps = [replace(sweep, seed_ranges=(range(first, first + seeds),)) for sweep in confirming]
    request = replace(request, sweeps=sweeps, judging=replace(request.judging, baseline=arm.name))

    searcher = Arm(
        arm.name + SEARCH_SUFFIX, arm.solver, {n: v for n, v in arm.fixed.items() if n not in space}
    )
    start = {setting: arm.used({})[setting] for setting in space}
    _check_the_ends(searcher, space, [*training, *confirming])
    home = files.folders.get(arm.name)
    needs_its_file = home is not None and home.resolve() != Path(request.out).resolve()
    return Tuning(request, arm, searcher, space, start, training, runs, seed, needs_its_file)


def _split(sweeps: Sequence[Sweep]) -> tuple[list[Sweep], list[Sweep]]:
    """The sweeps to search on, and those that confirm: of several files, every third by size."""
    on_files = sorted(
        (s for s in sweeps if s.is_on_a_whole_file), key=lambda s: (s.largest_size, s.file)
    )
    first_of = {sweep.file_digest: sweep.file for sweep in reversed(on_files)}  # Twins count once.
    files = list(dict.fromkeys(first_of[sweep.file_digest] for sweep in on_files))
    held = set(files[1::_HELD_OUT_EVERY])
    if not held:
        return list(sweeps), list(sweeps)
    training = [sweep for sweep in sweeps if first_of.get(sweep.file_digest) not in held]
    return training, [sweep for sweep in sweeps if sweep not in training or sweep not in on_files]


def _space_of(composed: Sequence[Composed], arm: Arm, keys: Keys) -> Space:
    spaces = [
        {
            n: v
            for n, v in study.values.items()
            if n in keys.of_solvers and (v[1:] or not v or isinstance(v[0], Interval))
        }
        for study in composed
    ]
    if any(space != spaces[0] for space in spaces):
        raise InputError("The studies that are chosen sweep different settings of the solver.")
    usable = [keys.key(name) for name, rule in arm.solver.rules.items() if rule.sweepable]
    known = f"Its settings are: {', '.join(usable) or 'none'}."
    for name in spaces[0]:
        if name not in arm.solver.rules:
            raise InputError(
                f"Arm {arm.name} does not use {keys.key(name)}, so it cannot be tuned. {known}"
            )
    if unused := spaces[0].keys() & arm.solver.unused(arm.settings({})):
        key = keys.key(min(unused))
        raise InputError(f"Arm {arm.name} does not use {key}, so it cannot be tuned.")
    if not spaces[0]:
        raise InputError(
            f"There is nothing to tune: sweep a setting of arm {arm.name}, as in NAME=1,2,4 or "
            f"'NAME=interval(0,1)'. {known}"
        )
    return {
        n: _dimension(keys.key(n), values, arm.solver.rules[n]) for n, values in spaces[0].items()
    }


def _dimension(key: str, values: Values, rule: Rule) -> Interval | Sequence[Any]:
    if values and isinstance(interval := values[0], Interval):
        if rule.type not in (int, float):
            raise InputError(f"{key} is no number, so it has no interval: list its values.")
        if not -math.inf < interval.low <= interval.high < math.inf:
            raise InputError(f"{key} needs an interval from a finite number up to another.")
        if interval.whole or rule.type is int:
            interval = Interval(
                math.ceil(interval.low), math.floor(interval.high), interval.log, True
            )
        if interval.low >= interval.high:
            raise InputError(f"{key} has nothing to search: its interval must hold two values.")
        if interval.log and interval.low <= 0:
            raise InputError(f"{key} has the tag log, so its interval must lie above 0.")
        rule.check(key, interval.low)
        rule.check(key, interval.high)
        return interval
    if values[MAX_CONFIGURATIONS:]:
        raise InputError(f"{key} has more than {MAX_CONFIGURATIONS:,} values: give an interval.")
    choices = list(dict.fromkeys(rule.check(key, value) for value in values))
    if len(choices) < 2:
        raise InputError(f"{key} has nothing to search: give it two values or more.")
    return sorted(choices) if rule.type in (int, float) and None not in choices else choices


def _seed_of(composed: Composed) -> int:
    seeds = composed.values["seed"] if "seed" in composed.on_command_line else [0]
    if not seeds:
        raise InputError("seed has no values.")
    if seeds[1:]:
        log.warning("The budget sets the number of seeds. The first, %s, chooses which.", seeds[0])
    if (seed := SEED.check("seed", seeds[0])) >= MAX_SEED // (2 * _SEEDS_APART):
        raise InputError(f"seed={seed} is too large for `tune`.")
    return seed


def _divided(budget: int | None, problems: int) -> tuple[int, int]:
    """The seeds that confirm, and the runs that are left for the search."""
    least = 2 * problems * _LEAST_SEEDS + _LEAST_SEARCH
    if budget is None or budget < least:
        given = "`tune` needs a budget" if budget is None else f"budget={budget} is too small"
        raise InputError(
            f"{given}: to search and then confirm on {counted(problems, 'configuration')}, "
            f"give at least budget={least} runs."
        )
    seeds = max(_LEAST_SEEDS, int(_CONFIRMING * budget / (2 * problems)))
    return seeds, budget - 2 * problems * seeds


def _check_the_ends(arm: Arm, space: Space, sweeps: Sequence[Sweep]) -> None:
    largest = max(sweeps, key=lambda sweep: sweep.largest_size)
    shared = largest.configurations[0].settings
    for name, dimension in space.items():
        if isinstance(dimension, Interval):
            values = {dimension.low, dimension.high}
        else:
            values = {*dimension[:_MOST_CHOICES_CHECKED], dimension[-1]}
        for value in values:
            try:
                arm.solver.check(largest.largest_size, arm.settings({**shared, name: value}))
            except InputError as error:
                raise InputError(f"Arm {arm.name.removesuffix(SEARCH_SUFFIX)}: {error}") from None
