"""The default of every setting, as it stands in the shipped conf folder."""

from collections.abc import Mapping
from functools import cache
from typing import Any

import yaml

from feederlab.support.locations import shipped_conf

# The root of the keys that every study has. A kind's own root builds on it.
PIPELINE = "pipeline"

YAML_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@cache
def shipped(name: str) -> Mapping[str, Any]:
    """The content of conf/<name>.yaml."""
    return yaml.load((shipped_conf() / f"{name}.yaml").read_bytes(), YAML_LOADER) or {}


@cache
def solver_names() -> tuple[str, ...]:
    """The solvers that have a file in conf/solver/."""
    return tuple(sorted(path.stem for path in shipped_conf().glob("solver/*.yaml")))


@cache
def defaults() -> Mapping[str, Any]:
    """The default of each setting by its name, which has an underscore where its key has a dot."""
    found: dict[str, Any] = {}
    for root in sorted(path.stem for path in shipped_conf().glob("*.yaml")):
        found |= defaults_in(root)
    for name in solver_names():
        found |= shipped(f"solver/{name}")
    return found


@cache
def defaults_in(root: str) -> Mapping[str, Any]:
    """The defaults in conf/<root>.yaml and in the groups that it chooses, a study aside."""
    found = {key: value for key, value in shipped(root).items() if key != "defaults"}
    for group, option in groups_in(root).items():
        if group != "study":
            found |= group_settings(group, option)
    return found


def groups_in(root: str) -> dict[str, str]:
    """The option that conf/<root>.yaml chooses of each config group."""
    choices = (entry for entry in shipped(root)["defaults"] if isinstance(entry, dict))
    return {group: option for choice in choices for group, option in choice.items()}


def group_settings(group: str, option: str) -> dict[str, Any]:
    """What conf/<group>/<option>.yaml sets, by name. The key `kind` is named as its group."""
    return {
        group if key == "kind" else f"{group}_{key}": value
        for key, value in shipped(f"{group}/{option}").items()
        if key != "defaults"
    }
