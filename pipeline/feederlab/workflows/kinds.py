"""The kinds of problem that there are. Only here does the pipeline meet them."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from feederlab.arms.kind import Kind, kind_of_class
from feederlab.errors import InputError
from feederlab.networks.kind import NetworkKind
from feederlab.paper.kind import ToursWithThePaper
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.layout import MANIFEST
from feederlab.store.manifest import stored_kind, stored_problem
from feederlab.support.checked import Rule
from feederlab.sweeps.arms import check_folders
from feederlab.sweeps.composing.command import Command

TOURS = kind_of_class(ToursWithThePaper)
NETWORKS = kind_of_class(NetworkKind)

# What `problem=` chooses among, by name. The first is the default.
KINDS = [TOURS, NETWORKS]


def kind_for(command: Command, tuned: str | Callable[..., Any] | None = None) -> Kind:
    """The kind of problem that a command chooses. `tuned` is the arm of a `tune`."""
    from feederlab.sweeps.composing.compose import chosen_kind

    check_folders(command.config_dirs)
    if kind := passed_from_python(command):
        return kind
    arms = {"arms": [tuned]} if tuned else {}
    own = own_problems(command.config_dirs)
    name = chosen_kind(KINDS, replace(command, keywords={**command.keywords, **arms}), own)
    if name in own:
        return _not_a_namesake(own[name]())
    return next(kind for kind in KINDS if kind.name == name)


def passed_from_python(command: Command) -> Kind | None:
    """The command's problem, if that is an object and not a name."""
    from feederlab.own.functions import from_python

    problem = command.keywords.get("problem")
    if problem is None or isinstance(problem, str | list | tuple):
        return None
    return _not_a_namesake(from_python(problem))


def _not_a_namesake(own: Kind) -> Kind:
    if any(kind.name == own.name for kind in KINDS):
        raise InputError(f"feederlab has a problem called {own.name}. Give yours another name.")
    return own


def own_problems(config_dirs: Sequence[Path]) -> dict[str, Callable[[], Kind]]:
    """What loads each problem of these folders, and the shipped one, by its name."""
    from feederlab.own import functions

    folders = functions.problem_folders(config_dirs)
    return {name: partial(functions.from_a_folder, name, folders[name]) for name in folders}


def settings_of_all() -> dict[str, Rule]:
    return {name: rule for kind in reversed(KINDS) for name, rule in kind.settings.items()}


def kind_stored_in(study: Folder) -> Kind:
    """A user's problem comes without its code."""
    with system_errors_explained(study):
        name = stored_kind(study) or KINDS[0].name
    for kind in KINDS:
        if kind.name == name:
            return kind
    if description := stored_problem(study):
        from feederlab.own.kind import Description, OwnKind

        with suppress(TypeError, KeyError, AttributeError):
            return OwnKind(Description(**description))
    raise InputError(
        f"{study} is a study of {name}, which this feederlab does not know. If that is a problem "
        f"of your own, run its command again to restore {MANIFEST}. If not, upgrade to open it."
    )
