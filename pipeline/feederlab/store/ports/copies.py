"""A study's own copy of each ports file as it was read, so that it never needs the file again."""

import json
import zipfile
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from feederlab.errors import FeederlabError
from feederlab.problem.instance import PER_PORT
from feederlab.problem.ports import Ports
from feederlab.store.folder import Folder
from feederlab.store.layout import ports_file
from feederlab.store.ownership.forms import raise_if_of_the_machine

# Gives the ports with a digest. Without a digest there are none.
PortsLoader = Callable[[str | None], Ports | None]


def has_ports(study: Folder, name: str) -> bool:
    try:
        return bool(load_ports(study, name))
    except FeederlabError:
        return False


def save_ports(study: Folder, name: str, ports: Ports) -> None:
    places = np.empty((0, 2)) if ports.coordinates is None else ports.coordinates
    arrays: dict[str, Any] = {"distance": ports.distance, "coordinates": places}
    with study.writing(ports_file(name)) as draft, draft.open("wb") as file:
        np.savez(file, about=ports.description(), **(arrays | ports.per_port))


def ports_loader(study: Folder) -> PortsLoader:
    """It keeps the ports of the last digest alone."""
    return lru_cache(maxsize=1)(lambda name: load_ports(study, name) if name else None)


def load_ports(study: Folder, name: str) -> Ports:
    path = ports_file(name)
    try:
        with study.local(path).open("rb") as file, np.load(file) as stored:
            about, places = json.loads(stored["about"].item()), stored["coordinates"]
            names = tuple(about.pop("names"))
            about |= {name: stored[name] for name in PER_PORT if name in stored}
            return Ports(names, stored["distance"], places if len(places) else None, **about)
    except FeederlabError:
        raise
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile) as error:
        if not isinstance(error, FileNotFoundError):
            raise_if_of_the_machine(error)
        raise FeederlabError(
            f"{study.place(path)} is missing or damaged. Run the study again with its ports file "
            "to restore it."
        ) from None
