"""The kinds of problem that there are. Only here does the pipeline meet them."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feederlab.arms.kind import Kind, kind_of_class
from feederlab.errors import InputError
from feederlab.networks.kind import NetworkKind
from feederlab.paper.kind import ToursWithThePaper
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.manifest import stored_kind
from feederlab.support.checked import Rule
from feederlab.sweeps.composing.command import Command

TOURS = kind_of_class(ToursWithThePaper)
NETWORKS = kind_of_class(NetworkKind)

# What `problem=` chooses among, by name. The first is the default.
KINDS = [TOURS, NETWORKS]


def kind_for(command: Command, tuned: str | Callable[..., Any] | None = None) -> Kind:
    """The kind of problem that a command chooses. `tuned` is the arm of a `tune`."""
    from feederlab.sweeps.composing.compose import chosen_kind

    arms = {"arms": [tuned]} if tuned else {}
    return chosen_kind(KINDS, replace(command, keywords={**command.keywords, **arms}))


def settings_of_all() -> dict[str, Rule]:
    return {name: rule for kind in reversed(KINDS) for name, rule in kind.settings.items()}


def kind_stored_in(study: Folder) -> Kind:
    with system_errors_explained(study):
        name = stored_kind(study) or KINDS[0].name
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise InputError(
        f"{study} is a study of {name}, which this feederlab does not know. Upgrade to open it."
    )
