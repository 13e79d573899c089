"""Config groups and overrides in; the arms and a list of values for every key that is set, out.

The config is composed once for each choice of groups. Sweeps of values are not expanded here,
so their size costs nothing.
"""

import itertools
import math
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from feederlab.errors import InputError, suggestion
from feederlab.solvers.arm import Arm
from feederlab.support.defaults import defaults
from feederlab.support.uris import without_secrets
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing import layers
from feederlab.sweeps.composing.config_files import ConfigFiles, explaining_hydra
from feederlab.sweeps.composing.grammar import Values, values_of
from feederlab.sweeps.composing.interpolation import resolved
from feederlab.sweeps.composing.layers import DELETED, Layer
from feederlab.sweeps.settings import Keys

_MOST_CHOICES = 1000

Choices = dict[str, str | None]


@dataclass(frozen=True)
class Command:
    """A `run` as it was given, or a `tune` of `tuned`. `keywords` are overrides in Python."""

    overrides: Sequence[str] = ()
    keywords: Mapping[str, Any] = field(default_factory=dict)
    config_dir: Path | None = None
    multirun: bool = False
    tuned: str | None = None

    @property
    def texts(self) -> list[str]:
        """Its words and values, any of which may hold a password."""
        nested = (v.values() if isinstance(v, dict) else [v] for v in self.keywords.values())
        return [*map(str, self.overrides), *(str(value) for inner in nested for value in inner)]

    def __str__(self) -> str:
        """As it would be typed, secrets aside: in the shell, or in Python if it has keywords."""
        overrides = [without_secrets(word, one_word=True) for word in self.overrides]
        folder = [str(self.config_dir)] if self.config_dir else []
        name, first = ("tune", [self.tuned]) if self.tuned else ("run", [])
        if not self.keywords:
            flags = ["--config-dir", *folder] if folder else []
            if self.multirun:
                flags.append("-m")
            return shlex.join(["feederlab", name, *first, *overrides, *flags])
        arguments = [
            *map(repr, [*first, *overrides]),
            *(f"{k}={python_text(v)}" for k, v in self.keywords.items()),
            *(f"config_dir={path!r}" for path in folder),
        ]
        return f"feederlab.{name}({', '.join(arguments)})"


def python_text(value: Any) -> str:
    """A function by its name, a URI without its secrets, and all else as Python writes it."""
    if isinstance(value, list):
        return f"[{', '.join(map(python_text, value))}]"
    if isinstance(value, dict):
        return f"{{{', '.join(f'{k!r}: {python_text(v)}' for k, v in value.items())}}}"
    if isinstance(value, str):
        return repr(without_secrets(value, one_word=True))
    return getattr(value, "__name__", "function") if callable(value) else repr(value)


class Composed(NamedTuple):
    """`values` has the settings that a file or the command sets, and `commanded` the latter."""

    study: str
    arms: tuple[Arm, ...]
    values: dict[str, Values]
    commanded: frozenset[str]


def compose(command: Command) -> tuple[list[Composed], Keys]:
    arm_files = ArmFiles(command.config_dir)
    with explaining_hydra():
        groups = _Groups(ConfigFiles(command.config_dir), command.multirun)
        given = layers.of_command(command.overrides, command.keywords, command.multirun)
        chosen, settings = groups.split(given)
        merged = [(study, of_files | settings) for study, of_files in groups.each(chosen)]
        arms = [_arms(layer.pop("arms", DELETED), arm_files) for _, layer in merged]
        keys = Keys(itertools.chain(*arms))
        commanded = frozenset(
            keys.name(key)
            for key, value in settings.items()
            if key != "arms" and value is not DELETED
        )
        return [
            Composed(study, own_arms, values, commanded)
            for (study, layer), own_arms in zip(merged, arms, strict=True)
            for values in resolved(_values(layer, keys), keys)
        ], keys


def _arms(given: Any, files: ArmFiles) -> tuple[Arm, ...]:
    given = defaults()["arms"] if given is DELETED else given
    return files.load_all(values_of("arms", given, None, files.names))


def _values(layer: Layer, keys: Keys) -> dict[str, Values]:
    values = {}
    for key, given in layer.items():
        name = keys.name(key)
        if isinstance(given, str) and given == "???":
            raise InputError(f"{key} is ??? in the study's file: give it, as in {key}=VALUE.")
        if given is not DELETED:
            values[name] = values_of(key, given, keys.rules[name])
    return values


class _Groups:
    """The choices of config groups, which the command or a study's file may make and sweep."""

    def __init__(self, files: ConfigFiles, multirun: bool) -> None:
        self._files, self._multirun, self._settings = files, multirun, Keys().names

    def split(self, layer: Layer) -> tuple[Layer, Layer]:
        """A layer's groups, and its other keys."""
        groups = {
            key: value
            for key, value in layer.items()
            if key not in self._settings and re.fullmatch(r"[\w/-]+", key)
            if self._files.options(key)
        }
        return groups, {key: value for key, value in layer.items() if key not in groups}

    def each(self, commanded: Layer) -> Iterator[tuple[str, Layer]]:
        """The study's name and what the files set, for each combination of choices."""
        for choices in self._combinations(commanded):
            study, in_files, layer = self._load(choices)
            if "study" in in_files:
                raise InputError(
                    f"A config file cannot set study. To build on {in_files['study']}, "
                    f"begin the file with: defaults: [{in_files['study']}, _self_]"
                )
            left_open = {group: given for group, given in in_files.items() if group not in choices}
            for further in self._combinations(left_open):
                yield study, self._load(choices | further)[2] if further else layer

    def _load(self, choices: Choices) -> tuple[str, Layer, Layer]:
        files = self._files.of_study(choices)
        studies = [file.name.removeprefix("study/") for file in files if "study/" in file.name]
        study = choices.get("study") or (studies[-1] if studies else "default")
        return study, *self.split(layers.of_files(files, self._multirun))

    def _combinations(self, groups: Layer) -> Iterator[Choices]:
        chosen = {group: self._options(group, given) for group, given in groups.items()}
        if math.prod(map(len, chosen.values())) > _MOST_CHOICES:
            raise InputError(f"A command may combine at most {_MOST_CHOICES:,} choices of groups.")
        return (dict(zip(chosen, row, strict=True)) for row in itertools.product(*chosen.values()))

    def _options(self, group: str, given: Any) -> list[str | None]:
        """`~group` and null choose the option `none`, or else leave the group out."""
        known = self._files.options(group)
        options = [None] if given is DELETED else values_of(group, given, None, known)
        for option in options[: _MOST_CHOICES + 1] or ["(nothing)"]:
            if option is not None and option not in known:
                raise InputError(
                    f"{group}={option} is not allowed: it must be one of "
                    f"{', '.join(known)}.{suggestion(str(option), known)}"
                )
        return [option or ("none" if "none" in known else None) for option in options]
