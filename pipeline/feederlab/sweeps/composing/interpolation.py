"""OmegaConf's ${...}, resolved once for each value of the swept settings that it names."""

import itertools
import math
import os
from collections.abc import Iterator
from typing import Any

from omegaconf import OmegaConf

from feederlab.errors import InputError
from feederlab.support.secrets import concealed_variable, with_passwords_concealed
from feederlab.sweeps.composing import unsupported
from feederlab.sweeps.composing.grammar import Values, values_of
from feederlab.sweeps.settings import Keys

_MOST_VALUES = 1000


def _variable(name: str, *default: object) -> str | None:
    """The resolver `oc.env`, but giving a stand-in for the value."""
    if name in os.environ:
        return concealed_variable(name)
    if not default:
        raise KeyError(f"Environment variable '{name}' not found")
    return None if default[0] is None else str(default[0])


OmegaConf.register_new_resolver("feederlab.env", _variable, replace=True)


def _concealing(value: Any) -> Any:
    """A text that a user's solver takes from the environment may be a secret."""
    if isinstance(value, list):
        return list(map(_concealing, value))
    is_a_text = isinstance(value, str) and "oc.decode" not in value
    return value.replace("oc.env:", "feederlab.env:") if is_a_text else value


def resolve_interpolations(values: dict[str, Values], keys: Keys) -> Iterator[dict[str, Values]]:
    own = keys.of_solvers.keys() - keys.kind.solver_settings.keys()
    texts = [name for name in values if name in own and keys.rules[name].type is str]
    for found in _resolved(values | {n: _concealing(list(values[n])) for n in texts}, keys):
        yield found | {name: with_passwords_concealed(found[name]) for name in texts}


def _resolved(values: dict[str, Values], keys: Keys) -> Iterator[dict[str, Values]]:
    pending = {
        name: axis
        for name, axis in values.items()
        if not isinstance(axis, range) and any("${" in v for v in axis if isinstance(v, str))
    }
    if not pending:
        yield values
        return
    for name, texts in pending.items():
        unsupported.refuse_interpolation(keys.key(name), str(list(texts)))
    text = str(list(pending.values()))
    named = {name: axis for name, axis in values.items() if f"${{{keys.key(name)}}}" in text}
    if math.prod(len(axis[: _MOST_VALUES + 1]) for axis in named.values()) > _MOST_VALUES:
        raise InputError(f"Interpolations may refer to at most {_MOST_VALUES:,} swept values.")
    for row in itertools.product(*named.values()):
        point = dict(zip(named, row, strict=True))
        config = OmegaConf.create()
        for name in keys.rules:
            OmegaConf.update(config, keys.key(name), point.get(name, keys.default(name)))
        config["pending values"] = {name: list(axis) for name, axis in pending.items()}
        found: Any = OmegaConf.to_container(config["pending values"], resolve=True)
        parsed = {
            name: [x for value in axis for x in values_of(keys.key(name), value, keys.rules[name])]
            for name, axis in found.items()
        }
        yield values | {name: [value] for name, value in point.items()} | parsed


def resolve_within_arm(content: dict[str, Any]) -> dict[str, Any]:
    """An arm's keys, whose interpolations may name each other but not those of a study.

    A variable of the environment comes as its stand-in.
    """
    for key, value in content.items():
        unsupported.refuse_interpolation(key, str(value))
    concealing = {key: _concealing(value) for key, value in content.items()}
    found: Any = OmegaConf.to_container(OmegaConf.create(concealing), resolve=True)
    return found
