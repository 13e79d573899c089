"""The kinds of problem that there are. Only here does the pipeline meet them."""

from feederlab.arms.kind import Kind, kind_of_class
from feederlab.errors import InputError
from feederlab.paper.kind import ToursWithThePaper
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder
from feederlab.store.metadata.record import stored_kind
from feederlab.sweeps.composing.command import Command

TOURS = kind_of_class(ToursWithThePaper)

# The first is that of a command which names no input file of another.
KINDS = [TOURS]


def kind_asked_for(command: Command) -> Kind:
    return next((kind for kind in KINDS if command.sets(kind.files.setting)), KINDS[0])


def kind_stored_in(study: Folder) -> Kind:
    with system_errors_explained(study):
        name = stored_kind(study) or KINDS[0].name
    for kind in KINDS:
        if kind.name == name:
            return kind
    raise InputError(
        f"{study} is a study of {name}, which this feederlab does not know. Upgrade to open it."
    )
