"""The forms in which a program can get an instance of tours: a placeholder for each."""

import math
from collections.abc import Collection
from pathlib import Path

from feederlab.arms.programs.exchange import Exchange, Form
from feederlab.support.defaults import defaults
from feederlab.tours.files.classic_form import beyond_the_classic_form, classic_text
from feederlab.tours.files.program_files import (
    COST_LINE,
    ROUTE_LINE,
    instance_text,
    stated_length_in,
    tours_in,
)
from feederlab.tours.model.instance import Instance
from feederlab.tours.model.route import Tours

_INSTEAD = 'Use "{instance}", which can express any.'


def _written(folder: Path, name: str, content: bytes) -> Path:
    (folder / name).write_bytes(content)
    return folder / name


def _with_a_matrix(instance: Instance, folder: Path) -> Path:
    return _written(folder, "instance.vrp", instance_text(instance).encode())


def _classic(instance: Instance, folder: Path) -> Path:
    return _written(folder, "cvrplib.vrp", classic_text(instance).encode())


def _not_classic(instance: Instance, placeholders: Collection[str]) -> str:
    beyond = beyond_the_classic_form(instance)
    return beyond and f"CVRPLIB's classic form cannot express {beyond}. {_INSTEAD}"


def _original(instance: Instance, folder: Path) -> Path:
    """Write the instance's own file, in a folder of its own so that its name clashes with none."""
    assert instance.origin is not None
    (folder / "file").mkdir()
    return _written(folder / "file", instance.origin.path.name, instance.origin.read())


def _not_the_files(instance: Instance, placeholders: Collection[str]) -> str:
    if instance.origin is None:
        return f"generated ports have no file. {_INSTEAD}"
    change = instance.origin.change or _changed_limit(instance, placeholders)
    return (
        change and f"the problem is not that of {instance.origin.path.name}: {change}. {_INSTEAD}"
    )


def _changed_limit(instance: Instance, placeholders: Collection[str]) -> str:
    """A limit that the file does not state may reach the program by its own placeholder."""
    assert instance.origin is not None
    stated = instance.origin.limits
    if instance.objective != "length":
        return f"the objective is {instance.objective}"
    if instance.max_hours not in (math.inf, stated.get("d_max")):
        return "max_hours is set"
    # Without a limit on a tour, the usual fleet is as good as any.
    has_the_usual_fleet = instance.max_feeders == defaults()["max_feeders"] and not stated
    is_unset = {
        "d_max": instance.d_max == math.inf,
        "capacity": instance.capacity == math.inf,
        "max_feeders": instance.max_feeders >= instance.n_ports - 1 or has_the_usual_fleet,
    }
    for name, unset in is_unset.items():
        value = getattr(instance, name)
        is_the_files = value == stated[name] if name in stated else unset or name in placeholders
        if not is_the_files:
            files = f"{stated[name]:g}" if name in stated else "not stated"
            return f"{name} is {value:g}, and the file's is {files}"
    return ""


def _name(instance: Instance, folder: Path) -> str:
    return instance.origin.path.stem if instance.origin else f"generated-n{instance.n_ports}"


def _capacity(instance: Instance, folder: Path) -> float:
    return instance.capacity


def _no_capacity(instance: Instance, placeholders: Collection[str]) -> str:
    return "" if instance.capacity < math.inf else "the instance has no capacity."


def _tours_in(text: str, instance: Instance) -> Tours:
    return tours_in(text)


EXCHANGE = Exchange(
    forms={
        "instance": Form(_with_a_matrix, is_a_file=True),
        "cvrplib": Form(_classic, _not_classic, is_a_file=True),
        "file": Form(_original, _not_the_files, is_a_file=True, needs_the_original=True),
        "name": Form(_name, needs_the_original=True),
        "capacity": Form(_capacity, _no_capacity),
    },
    solution="solution.sol",
    answer_in=_tours_in,
    stated_cost_in=stated_length_in,
    answer_line=ROUTE_LINE,
    closing_line=COST_LINE,
)
