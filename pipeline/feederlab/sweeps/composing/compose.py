"""Config groups and overrides in; the arms and a list of values for every key that is set, out.

The config is composed once for each choice of groups. Sweeps of values are not expanded here,
so their size costs nothing.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.errors import InputError, suggestion
from feederlab.support.checked import Rule
from feederlab.support.defaults import PIPELINE
from feederlab.support.limits import MAX_CONFIGURATIONS
from feederlab.support.members import joined, members_of
from feederlab.sweeps.arms import ArmFiles
from feederlab.sweeps.composing import unsupported
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.config_files import ConfigFile, ConfigFiles, explaining_hydra
from feederlab.sweeps.composing.grammar import OverrideText, Values, values_of
from feederlab.sweeps.composing.interpolation import resolve_interpolations
from feederlab.sweeps.settings import Keys, nested_groups

PROBLEM = "problem"
_MOST_CHOICES = 1000

Choices = dict[str, str | None]

# What the command or a config file sets: by dotted key, and not yet parsed.
Layer = dict[str, Any]

# The value of `~key`.
DELETED = object()

_PARAMS = "hydra.sweeper.params."
_FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")


class Composed(NamedTuple):
    """A study's arms, the `values` that files or the command set, and the names of the latter."""

    study: str
    arms: tuple[Arm, ...]
    values: dict[str, Values]
    on_command_line: frozenset[str]
    names_arms: bool


def compose(
    kind: Kind, command: Command, arm_files: ArmFiles | None = None
) -> tuple[list[Composed], Keys]:
    arm_files = arm_files or ArmFiles(kind, command.config_dirs)
    with explaining_hydra():
        groups = _Groups(kind, ConfigFiles(kind, command.config_dirs), command.multirun)
        raw = _layer_of_command(command.overrides, command.keywords, command.multirun)
        chosen, settings = groups.split(raw)
        merged = [(study, of_files | settings) for study, of_files in groups.each(chosen)]
        for layer in (settings, *(layer for _, layer in merged)):
            layer.pop(PROBLEM, None)  # It has chosen `kind`.
        named = [layer.pop("arms", DELETED) for _, layer in merged]
        arms = [_arms(raw, arm_files) for raw in named]
        keys = Keys(kind, list(itertools.chain(*arms)))
        on_command_line = frozenset(
            keys.name(key)
            for key, value in settings.items()
            if key != "arms" and value is not DELETED
        )
        return [
            Composed(study, own_arms, values, on_command_line, names_arms=raw is not DELETED)
            for (study, layer), raw, own_arms in zip(merged, named, arms, strict=True)
            for values in resolve_interpolations(_values(layer, keys), keys)
        ], keys


def chosen_kind(kinds: Sequence[Kind], command: Command, of_users: Collection[str]) -> str:
    """The name that `problem` has, in the command or in its study's file.

    Without that key it is the first kind's, unless a setting such as `network` implies another.
    """
    default, *others = kinds
    with unsupported.without_warnings(), explaining_hydra():
        studies = [_layer_of_command(command.overrides, command.keywords, command.multirun)]
        if command.config_dirs or "study" in studies[0]:
            groups = _Groups(default, ConfigFiles(default, command.config_dirs), command.multirun)
            chosen, settings = groups.split(studies[0])
            studies = [of_files | settings for _, of_files in groups.each(chosen)]
    if named := _kind_named([*(kind.name for kind in kinds), *of_users], studies):
        return named
    keys = {key.partition(".")[0] for layer in studies for key in layer}
    if default.files.setting in keys:
        return default.name
    keys &= {name for kind in others for name in kind.settings} - Keys(default).names.keys()
    for layer in studies if keys else ():
        with suppress(InputError):  # A user's solver may have a setting of any name, if it loads.
            arms = _arms(layer.get("arms", DELETED), ArmFiles(default, command.config_dirs))
            keys -= Keys(default, arms).names.keys()
    return next((kind for kind in others if keys & kind.settings.keys()), default).name


def _kind_named(known: Sequence[str], studies: Sequence[Layer]) -> str:
    values = (layer[PROBLEM] for layer in studies if layer.get(PROBLEM, DELETED) is not DELETED)
    names = (name for value in values for name in values_of(PROBLEM, value, None, known))
    few = itertools.islice(names, _MOST_CHOICES)
    name = ",".join(dict.fromkeys(str(name) for name in few if name is not None))
    if name and name not in known:
        hint = " It cannot be swept." if "," in name else suggestion(name, known)
        hint = hint or f" One of your own is named in problem/{name}.yaml of a --config-dir."
        raise InputError(
            f"{PROBLEM}={name} is not allowed: it must be one of {', '.join(known)}.{hint}"
        )
    return name


def _arms(raw: object, files: ArmFiles) -> tuple[Arm, ...]:
    if raw is DELETED:
        return files.usual()
    return files.load_all(values_of("arms", raw, None, files.names))


def _values(layer: Layer, keys: Keys) -> dict[str, Values]:
    values = {}
    members: dict[str, Layer] = defaultdict(dict)
    for key, raw in layer.items():
        name = keys.name(key)
        if isinstance(raw, str) and raw == "???":
            raise InputError(f"{key} is ??? in the study's file: give it, as in {key}=VALUE.")
        if raw is DELETED:
            continue
        if member := keys.member(key):
            members[name][member] = raw
        else:
            values[name] = values_of(key, raw, keys.rules[name])
    for name, raw in members.items():
        values[name] = _with_members(name, keys.rules[name], values.get(name, [None]), raw)
    return values


class _Groups:
    """The choices of config groups, which the command or a study's file may make and sweep."""

    def __init__(self, kind: Kind, files: ConfigFiles, multirun: bool) -> None:
        self._kind, self._files, self._multirun = kind, files, multirun
        self._settings = Keys(kind).names

    def split(self, layer: Layer) -> tuple[Layer, Layer]:
        """A layer's groups, and its other keys."""
        groups = {
            key: value
            for key, value in layer.items()
            if key not in self._settings and re.fullmatch(r"[\w/-]+", key)
            if self._files.options(key)
        }
        return groups, {key: value for key, value in layer.items() if key not in groups}

    def each(self, on_command_line: Layer) -> Iterator[tuple[str, Layer]]:
        """The study's name and what the files set, for each combination of choices."""
        for choices in self._combinations(on_command_line):
            study, in_files, layer = self._load(choices)
            if "study" in in_files:
                raise InputError(
                    f"A config file cannot set study. To build on {in_files['study']}, "
                    f"begin the file with: defaults: [{in_files['study']}, _self_]"
                )
            left_open = {group: raw for group, raw in in_files.items() if group not in choices}
            for further in self._combinations(left_open):
                yield study, self._load(choices | further)[2] if further else layer

    def _load(self, choices: Choices) -> tuple[str, Layer, Layer]:
        files = self._files.of_study(choices)
        studies = [file.name.removeprefix("study/") for file in files if "study/" in file.name]
        study = choices.get("study") or (studies[-1] if studies else "default")
        layer = _layer_of_files(self._kind, files, self._multirun)
        usual = {} if "study" in choices else self._kind.without_a_study
        return study, *self.split({**usual, **layer})

    def _combinations(self, groups: Layer) -> Iterator[Choices]:
        chosen = {group: self._options(group, raw) for group, raw in groups.items()}
        if math.prod(map(len, chosen.values())) > _MOST_CHOICES:
            raise InputError(f"A command may combine at most {_MOST_CHOICES:,} choices of groups.")
        return (dict(zip(chosen, row, strict=True)) for row in itertools.product(*chosen.values()))

    def _options(self, group: str, raw: object) -> list[str | None]:
        """The options that a value chooses. `~group` and null choose `none`, or else nothing."""
        known = self._files.options(group)
        options = [None] if raw is DELETED else values_of(group, raw, None, known)
        for option in options[: _MOST_CHOICES + 1] or ["(nothing)"]:
            if option is not None and option not in known:
                raise InputError(
                    f"{group}={option} is not allowed: it must be one of "
                    f"{', '.join(known)}.{suggestion(str(option), known)}"
                )
        return [option or ("none" if "none" in known else None) for option in options]


def _with_members(name: str, rule: Rule, values: Values, members: Layer) -> list[str]:
    """Every combination of `values`, which are the setting's own, and those of its `members`."""
    assert rule.of_a_member is not None
    axes = {}
    for member, raw in members.items():
        key = f"{name}.{member}"
        counts = values_of(name, raw, rule.of_a_member)
        axes[member] = list(dict.fromkeys(rule.of_a_member.check(key, n) for n in counts))
    if (size := math.prod(map(len, axes.values()))) > MAX_CONFIGURATIONS:
        raise InputError(
            f"{name} has {size:,} combinations, but at most {MAX_CONFIGURATIONS:,} are allowed."
        )
    return [
        joined(members_of(rule.check(name, value)) | dict(zip(axes, counts, strict=True)))
        for value in values
        for counts in itertools.product(*axes.values())
    ]


def _layer_of_command(
    overrides: Sequence[str], keywords: Mapping[str, Any], multirun: bool
) -> Layer:
    """What a command sets. `keywords` are overrides as Python values."""
    layer: Layer = {}
    for word in overrides:
        key, equals, text = word.lstrip("+~").partition("=")
        if not (equals or word.startswith("~")):
            raise InputError(f"{word!r} is not an override: it must look like n_ports=60.")
        layer[key] = DELETED if word.startswith("~") else OverrideText(text)
    layer |= _flat(keywords)
    for key in _FOLDERS:
        if "out" in layer and key in layer and str(layer[key]) != str(layer["out"]):
            raise InputError(f"out and {key} both name the study's folder: give one of them.")
    layer, swept = _without_hydra(layer, multirun)
    for key in filter(unsupported.is_of_hydra, layer):
        unsupported.refuse(key)
    return layer | swept


def _layer_of_files(kind: Kind, files: Sequence[ConfigFile], multirun: bool) -> Layer:
    """What the files set beyond the shipped defaults. A later one overrides an earlier one."""
    merged: Layer = {}
    sweeps: Layer = {}
    for file in files:
        if not (file.name in (kind.config, PIPELINE) and file.shipped):
            # A file without "# @package _global_" lands under its group's name, but means the same.
            package = file.package.removeprefix("study.")
            prefix = f"{package}." if package in nested_groups(kind) else ""
            layer, swept = _without_hydra(_flat(file.content, prefix), multirun)
            for key in list(filter(unsupported.is_of_hydra, layer)):
                unsupported.warn(key, f"{file.name}.yaml")
                del layer[key]
            merged |= layer
            sweeps |= swept
    return merged | sweeps


def _without_hydra(raw: Layer, multirun: bool) -> tuple[Layer, Layer]:
    """Translate those of Hydra's own keys that mean something here. Also gives the sweeper's."""
    layer = {key: value for key, value in raw.items() if not key.startswith(_PARAMS)}
    swept = {
        key.removeprefix(_PARAMS).lstrip("+"): OverrideText("null" if value is None else value)
        for key, value in raw.items()
        if key.startswith(_PARAMS)
    }
    layer.pop(_PARAMS[:-1], None)
    multirun = str(layer.pop("hydra.mode", "")).upper() == "MULTIRUN" or multirun
    folders = [layer.pop(key) for key in _FOLDERS if key in layer]
    if folders and layer.get("out") is None:
        layer["out"] = folders[-1 if multirun else 0]
    return layer, swept


def _flat(config: Mapping[Any, Any], prefix: str = "") -> Layer:
    flat: Layer = {}
    for key, value in config.items():
        nested = isinstance(value, Mapping)
        flat |= _flat(value, f"{prefix}{key}.") if nested else {f"{prefix}{key}": value}
    return flat
