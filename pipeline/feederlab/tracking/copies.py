"""Telling a copy of a study, which must get runs of its own, from a folder that was moved."""

import contextlib
import json
import os
import socket
from collections.abc import Iterator
from pathlib import Path

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.store.folder import Folder, open_folder
from feederlab.store.layout import RECORD
from feederlab.store.metadata.record import Record, read_record
from feederlab.support.digests import digest
from feederlab.support.uris import is_uri
from feederlab.tracking.destinations import Destination, owner_of


def whereabouts(folder: Folder) -> str:
    """What MLflow notes of the folder that its runs come from. A renamed folder keeps its inode."""
    inode = os.stat(folder.identity).st_ino if isinstance(folder.address, Path) else None
    return json.dumps({"place": folder.identity, "inode": inode, "machine": _machine()})


def is_a_copy(folder: Folder, kind: Kind, noted: str, logged: Destination) -> bool:
    """Whether the folder whose `whereabouts` were noted is another one, which may still exist."""
    then = json.loads(noted)
    now = json.loads(whereabouts(folder))
    if then == now or (then["inode"] and then["inode"] == now["inode"] and _is_here(then)):
        return False
    moved = then["place"] != now["place"]
    if is_uri(then["place"]) or not (_is_here(then) or logged.database):
        return moved  # There is no looking there.
    place = Path(then["place"])
    renamed = _with_inode(then["inode"], place.parent, Path(now["place"]).parent)
    candidates = [place, *renamed] if moved else renamed
    return any(_holds(other, kind, logged.owner) for other in candidates)


def is_a_copy_of_release_1(folder: Folder, record: Record, name: str, logged: Destination) -> bool:
    """Release 0.1.0 noted no folder. It is the first `out`, or has its experiment's `name`."""
    starts = [Path.cwd(), *([logged.database.parent] if logged.database else [])]
    outs = [*record.values_given("out", commands=1), f"runs/{name}"]
    places = {(start / Path(out).expanduser()).resolve() for start in starts for out in outs}
    places.add(Path(folder.identity).with_name(Path(name).name))
    originals = [place for place in places if _holds(place, record.kind, logged.owner)]
    return bool(originals) and Path(folder.identity) not in originals


def _machine() -> str:
    return digest(socket.gethostname())


def _is_here(noted: dict) -> bool:
    return noted["machine"] == _machine()


def _with_inode(inode: int, *parents: Path) -> Iterator[Path]:
    for parent in parents:
        with contextlib.suppress(OSError), os.scandir(parent) as entries:
            yield from (Path(entry.path) for entry in entries if entry.inode() == inode)


def _holds(place: Path, kind: Kind, owner: str) -> bool:
    other = open_folder(place)
    try:
        return RECORD in other.files() and owner_of(other, read_record(other, kind)) == owner
    except (OSError, FeederlabError):
        return True  # It cannot be read, so its runs are left alone.
