"""Which settings a study sweeps, and short names for its configurations."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.support.members import members_of
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.settings import key_of


def by_setting(configurations: Collection[Configuration]) -> dict[str, list[Any]]:
    """Each setting's value in each configuration, which is None where it lacks the setting."""
    names = dict.fromkeys(
        name for configuration in configurations for name in configuration.settings
    )
    return {
        name: [configuration.settings.get(name) for configuration in configurations]
        for name in names
    }


def swept_settings(kind: Kind, configurations: Collection[Configuration]) -> list[str]:
    """The settings that it takes to tell the configurations apart."""
    columns = by_setting(configurations)
    varied = [name for name, values in columns.items() if len(set(values)) > 1]

    def distinct(names: Sequence[str]) -> int:
        return len(set(zip(*(columns[name] for name in names), strict=True))) or 1

    def follows(name: str) -> bool:
        sources = [source for source in kind.traits_of(name).decided_by if source in varied]
        return distinct([*sources, name]) == distinct(sources)

    digest = kind.files.digest_setting
    swept = [name for name in varied if name != digest and not follows(name)]
    return swept if distinct(swept) == distinct(varied) else [*swept, digest]


def label(configuration: Configuration, swept: Sequence[str]) -> str:
    """A configuration's short name, such as "n_ports=60 p_merge=0.15"."""
    kind, settings = configuration.kind, configuration.settings
    names = [name for name in swept if settings.get(name) is not None]
    names = names or [kind.files.setting if configuration.file else kind.size_setting]
    return " ".join(_as_override(kind, n, settings[n]) for n in names if n) or kind.name


def _as_override(kind: Kind, name: str, value: Any) -> str:
    if name not in kind.settings:
        return f"{key_of(kind, name)}={format_value(value)}"
    if kind.settings[name].of_a_member:
        return " ".join(f"{name}.{member}={count}" for member, count in members_of(value).items())
    return f"{name}={format_value(value)}"


def format_value(value: object) -> str:
    """A value as the command line takes it."""
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def instance_names(files: Collection[str]) -> dict[str, str]:
    """Each input file's stem, with its folder or its extension where that tells two apart."""
    stems = {file: re.sub(r"\.[^./ ]*( \(version \d+\))?$", r"\1", file) for file in files}
    counts = Counter(stems.values())
    return {file: stem if counts[stem] == 1 else file for file, stem in stems.items()}
