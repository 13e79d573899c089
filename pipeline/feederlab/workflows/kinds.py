"""The kinds of problem that there are. Only here does the pipeline meet them."""

from collections.abc import Callable
from typing import TypeVar

from feederlab.arms.kind import Kind, kind_of_class
from feederlab.errors import InputError
from feederlab.networks.kind import NetworkKind
from feederlab.paper.kind import ToursWithThePaper
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.manifest import stored_kind
from feederlab.support.checked import Rule
from feederlab.sweeps.composing.command import Command

T = TypeVar("T")

TOURS = kind_of_class(ToursWithThePaper)
NETWORKS = kind_of_class(NetworkKind)

# The first is that of a command which gives no setting of another.
KINDS = [TOURS, NETWORKS]


def in_its_kind(read: Callable[[Kind], T], command: Command) -> T:
    """What `read` makes of the command, for the first kind that has the settings it gives."""
    from feederlab.sweeps.composing.compose import keys_of_another_kind

    usual, *others = KINDS
    try:
        return read(usual)
    except InputError:
        asked = (kind for kind in others if keys_of_another_kind(usual, command, kind))
        if command.sets(usual.files.setting) or (kind := next(asked, None)) is None:
            raise
    return read(kind)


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
