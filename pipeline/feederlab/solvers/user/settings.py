"""The settings of a user's solver: their names, and their rules from a default or an annotation."""

import inspect
import math
import re
from collections.abc import Mapping
from numbers import Integral
from typing import Any

from feederlab.errors import InputError
from feederlab.solvers.interface import ALL_FEATURES, Solver
from feederlab.solvers.registry import built_in_rules
from feederlab.support.checked import Rule, is_number
from feederlab.support.defaults import defaults

SUFFIX = "_setting"

# Columns of the trials and of the tables made from them, which no setting can share.
_COLUMNS = re.compile(
    "(arm|solver|solver_version|run_key|run|configuration|problem|ports_digest|ports_version|brood"
    "|length|fitness|feasible|provably_infeasible|optimal|has_route|feeders|iterations|spread"
    "|proved|bound|replayable|solve_seconds|tours|tour_lengths|group_wins|improvements|excess"
    "|instance|gap_known|processor|longest|peak_loads|tour_hours|trace_seconds|trace_length|failed|failures|trials|pairs?|feasible_pairs|m_star|gap|best_proved"
    "|g|g_iter|gain|gain_iter|score|saving|wins|ties|losses|p_value|p_holm|verdict"
    "|seeds_needed|violation|proved_infeasible|missed|time_ratio|iteration_seconds|reference"
    "|comparison)(_rate)?(_change)?(_low|_high)?"
)
_GIVEN_OTHERWISE = {
    "seed": "Draw from rng, or from {seed} in a program.",
    **{name: f"The instance has {name}." for name in ("n_ports", "d_max", "max_feeders")},
}


def is_a_key(name: str) -> bool:
    """Whether the config has it for something other than a solver."""
    taken = {*defaults(), "study", "ray", "tracking", "hydra", "layout_clusters", "layout_scatter"}
    return name in taken and name not in built_in_rules()


def is_a_column(name: str) -> bool:
    """Whether it is taken by a column, but free as a key of the config."""
    return bool(_COLUMNS.fullmatch(name)) and not is_a_key(name)


def _kind(default: Any, annotation: Any) -> type | None:
    words = set(re.findall(r"\w+", str(annotation)))
    if isinstance(default, list | tuple):
        return tuple if all(isinstance(item, str | int | float) for item in default) else None
    if isinstance(default, bool | str):
        return type(default)
    if default is None:
        kinds = (kind for kind in (float, int, bool, str) if kind.__name__ in words)
        return next(kinds, float if annotation is inspect.Parameter.empty else None)
    if is_number(default):
        return int if isinstance(default, Integral) and "float" not in words else float
    return None


def _rule(kind: type, optional: bool) -> Rule:
    def is_whole(value: Any) -> bool:
        return is_number(value) and abs(value) < 2**63 and value == math.floor(value)

    tests = {
        bool: (lambda value: isinstance(value, bool), "true or false"),
        int: (is_whole, "a whole number, as its default is (for fractions, write that as 1.0)"),
        float: (lambda value: is_number(value) and not math.isnan(value), "a number"),
        str: (lambda value: isinstance(value, str) and "\0" not in value, "a text"),
        tuple: (lambda value: _kind(value, None) is tuple, "a list of numbers or texts"),
    }
    return Rule(kind, *tests[kind], optional)


class UserSolver(Solver[dict[str, Any]]):
    """A solver whose settings are declared by its code or its arm's file, and not in conf/.

    A setting whose name is taken, such as `iterations`, is stored as `iterations_setting`.
    """

    features = ALL_FEATURES  # The check of its routes tells whether it keeps them.

    def __init__(self, name: str) -> None:
        self.name = name
        self._declared: dict[str, tuple[str, type, Any]] = {}  # its own name, its type, its default

    def declare(self, given: str, default: Any, annotation: Any = inspect.Parameter.empty) -> None:
        """Add a setting, unless its default is an object that no config could give."""
        if given in _GIVEN_OTHERWISE:
            raise InputError(f"{given} cannot be a setting of a solver. {_GIVEN_OTHERWISE[given]}")
        if kind := _kind(default, annotation):
            shared = built_in_rules().get(given)
            kind = float if shared and (kind, shared.kind) == (int, float) else kind
            taken = is_a_key(given) or is_a_column(given) or (shared and shared.kind is not kind)
            value = _rule(kind, True).check(given, default)
            self._declared[given + SUFFIX if taken else given] = given, kind, value

    @property
    def rules(self) -> Mapping[str, Rule]:
        declared = {
            n: _rule(kind, default is None) for n, (_, kind, default) in self._declared.items()
        }
        return declared | {
            name: built_in_rules()[name] for name in declared.keys() & {"time_limit"}
        }

    @property
    def defaults(self) -> Mapping[str, Any]:
        return {name: default for name, (_, _, default) in self._declared.items()}

    def setting_name(self, key: str) -> str:
        return next((name for name, (given, *_) in self._declared.items() if given == key), key)

    def settings(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """By the names that the user's code knows them by."""
        rules, names = self.rules, {name: given for name, (given, *_) in self._declared.items()}
        return {names[name]: rules[name].check(names[name], v) for name, v in values.items()}
