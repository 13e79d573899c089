"""What one source, the command or a config file, sets: by dotted key, and not yet parsed."""

from collections.abc import Mapping, Sequence
from typing import Any

from feederlab.arms.kind import Kind
from feederlab.errors import InputError
from feederlab.support.defaults import PIPELINE
from feederlab.sweeps.composing import unsupported
from feederlab.sweeps.composing.config_files import ConfigFile
from feederlab.sweeps.composing.grammar import Typed
from feederlab.sweeps.settings import nested_groups

Layer = dict[str, Any]

# The value of `~key`.
DELETED = object()

_PARAMS = "hydra.sweeper.params."
_FOLDERS = ("hydra.run.dir", "hydra.sweep.dir")


def of_command(overrides: Sequence[str], keywords: Mapping[str, Any], multirun: bool) -> Layer:
    """`keywords` are overrides as Python values."""
    layer: Layer = {}
    for word in overrides:
        key, equals, text = word.lstrip("+~").partition("=")
        if not (equals or word.startswith("~")):
            raise InputError(f"{word!r} is not an override: it must look like n_ports=60.")
        layer[key] = DELETED if word.startswith("~") else Typed(text)
    layer |= _flat(keywords)
    for key in _FOLDERS:
        if "out" in layer and key in layer and str(layer[key]) != str(layer["out"]):
            raise InputError(f"out and {key} both name the study's folder: give one of them.")
    layer, swept = _without_hydra(layer, multirun)
    for key in filter(unsupported.is_of_hydra, layer):
        unsupported.refuse(key)
    return layer | swept


def of_files(kind: Kind, files: Sequence[ConfigFile], multirun: bool) -> Layer:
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


def _without_hydra(given: Layer, multirun: bool) -> tuple[Layer, Layer]:
    """Translate those of Hydra's own keys that mean something here. Also gives the sweeper's."""
    layer = {key: value for key, value in given.items() if not key.startswith(_PARAMS)}
    swept = {
        key.removeprefix(_PARAMS).lstrip("+"): Typed("null" if value is None else value)
        for key, value in given.items()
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
