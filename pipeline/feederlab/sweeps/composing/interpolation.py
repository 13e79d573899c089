"""OmegaConf's ${...}, resolved once for each value of the swept settings that it names."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

from omegaconf import OmegaConf

from feederlab.errors import InputError
from feederlab.sweeps.composing import unsupported
from feederlab.sweeps.composing.grammar import Values, values_of
from feederlab.sweeps.settings import Keys

_MOST_VALUES = 1000


def resolved(values: dict[str, Values], keys: Keys) -> Iterator[dict[str, Values]]:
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


def resolved_within(content: dict[str, Any]) -> dict[str, Any]:
    """An arm's keys, whose interpolations may name each other but not those of a study."""
    for key, value in content.items():
        unsupported.refuse_interpolation(key, str(value))
    found: Any = OmegaConf.to_container(OmegaConf.create(content), resolve=True)
    return found
