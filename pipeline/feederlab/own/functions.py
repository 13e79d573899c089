"""A user's problem as its functions: from a config folder or from Python, with their settings."""

import inspect
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from feederlab.arms.user.code import Origin
from feederlab.arms.user.collecting import take_listed
from feederlab.arms.user.settings import rule_for, type_of
from feederlab.arms.user.target import Target
from feederlab.errors import InputError
from feederlab.own.kind import Description, OwnKind
from feederlab.support.locations import shipped_problems

_FUNCTIONS = "make", "read", "check", "draw", "parse"
_MAXIMISE = "maximise", "maximize"
_NAME = re.compile(r"[A-Za-z]\w{0,63}", re.ASCII)
_MAKE = "def make(rng, n_stops=20)"


def problem_folders(config_dirs: Sequence[Path]) -> dict[str, Path]:
    """The config folder of each problem, by its name. The user's hide the shipped ones."""
    folders = shipped_problems(), *config_dirs
    return {path.stem: folder for folder in folders for path in folder.glob("problem/*.yaml")}


def from_a_folder(name: str, folder: Path) -> OwnKind:
    """The problem of problem/NAME.yaml. Its keys beside `_target_` are defaults for `make`."""
    file = folder / "problem" / f"{name}.yaml"
    try:
        given = yaml.safe_load(file.read_bytes())
        if not (isinstance(given, dict) and "_target_" in given):
            raise InputError(f"it must name the problem's module, as in _target_: {name}")
        listed = take_listed(given, folder)
        origin = _Parts(given.pop("_target_"), folder, given, listed)
        return _kind_of(name, origin, given, folder)
    except (InputError, OSError, yaml.YAMLError) as error:
        raise InputError(f"{file}: {error}") from None


def from_python(problem: Any) -> OwnKind:
    """The problem of a module, or of any object with the functions."""
    from feederlab.arms.user.in_memory import InMemory

    name = getattr(problem, "__name__", type(problem).__name__).rpartition(".")[2].strip("_")
    name = "problem" if name == "SimpleNamespace" else name
    return _kind_of(name, InMemory(name, _parts_of(problem)), {}, None)


def _parts_of(problem: Any) -> dict[str, Any]:
    problem = problem() if isinstance(problem, type) else problem
    names = *_FUNCTIONS, *_MAXIMISE
    return {name: getattr(problem, name) for name in names if hasattr(problem, name)}


class _Parts(Target):
    """A target, of which the problem's parts are loaded."""

    def _made_of(self, found: Any) -> dict[str, Any]:
        return _parts_of(found)


def _kind_of(name: str, origin: Origin, given: Mapping[str, Any], home: Path | None) -> OwnKind:
    if not _NAME.fullmatch(name):
        raise InputError("a problem's name may hold up to 64 letters, digits and '_'.")
    parts = origin.load()
    has = {function for function in _FUNCTIONS if callable(parts.get(function))}
    if "check" not in has or not has & {"make", "read"}:
        raise InputError(
            f"{origin.name} is no problem: it needs check(instance, answer), and make(rng) or "
            "read(path)."
        )
    directions = [keys[key] for keys in (given, parts) for key in _MAXIMISE if key in keys]
    if not all(isinstance(direction, bool) for direction in directions):
        raise InputError("maximise must be True or False.")
    defaults = {key: value for key, value in given.items() if key not in _MAXIMISE}
    settings = _settings_of(parts["make"], defaults) if "make" in has else {}
    if unknown := defaults.keys() - settings.keys():
        raise InputError(f"make has no setting {min(unknown)!r}.")
    described = Description(name, origin.version(), any(directions[:1]), settings)
    return OwnKind(described, origin, home)


def _settings_of(make: Any, given: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """The type and the default of each parameter that a config can give."""
    parameters = list(inspect.signature(make).parameters.values())
    if not parameters or parameters[0].default is not inspect.Parameter.empty:
        raise InputError(f"make must take the random generator first, as in: {_MAKE}")
    named = {p.name: p for p in parameters[1:] if p.kind not in (p.VAR_POSITIONAL, p.VAR_KEYWORD)}
    takes_any = parameters[-1].kind is inspect.Parameter.VAR_KEYWORD
    found = {}
    for name in dict.fromkeys([*named, *(given if takes_any else ())]):
        own, annotation = inspect.Parameter.empty, inspect.Parameter.empty
        if name in named:
            own, annotation = named[name].default, named[name].annotation
        if own is inspect.Parameter.empty and name not in given:
            raise InputError(f"make needs a default for {name}, as in: {_MAKE}")
        typical = given.get(name) if own is None or own is inspect.Parameter.empty else own
        if (stored_as := type_of(typical, annotation)) and stored_as is not tuple:
            default = rule_for(stored_as, optional=True).check(name, given.get(name, own))
            found[name] = {"type": stored_as.__name__, "default": default}
    return found
