"""The default of every setting, as it stands in the shipped conf folder."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml

from feederlab.support.locations import shipped_conf

YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def shipped(name: str) -> Mapping[str, Any]:
    """The content of conf/<name>.yaml."""
    return yaml.load((shipped_conf() / f"{name}.yaml").read_bytes(), YAML_LOADER) or {}


@cache
def solver_names() -> tuple[str, ...]:
    """The solvers that have a file in conf/solver/, the paper's GA first."""
    names = (path.stem for path in shipped_conf().glob("solver/*.yaml"))
    return tuple(sorted(names, key=lambda name: (name != "ga", name)))


@cache
def defaults() -> Mapping[str, Any]:
    """By the setting's name, which has an underscore where its key has a dot."""
    found = dict(shipped("feederlab"))
    for entry in found.pop("defaults"):
        for group, option in entry.items() if isinstance(entry, dict) else ():
            if group != "study":
                found |= group_settings(group, option)
    for name in solver_names():
        found |= shipped(f"solver/{name}")
    return found


def group_settings(group: str, option: str) -> dict[str, Any]:
    """What conf/<group>/<option>.yaml sets, by name. The key `kind` is named as its group."""
    return {
        group if key == "kind" else f"{group}_{key}": value
        for key, value in shipped(f"{group}/{option}").items()
        if key != "defaults"
    }
