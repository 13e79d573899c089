"""Where a study is logged, found without loading MLflow. mlflow.yaml has it, less any password."""

import contextlib
import json
import os
import re
import socket
import sqlite3
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import yaml

from feederlab.arms.kind import Kind
from feederlab.errors import FeederlabError
from feederlab.store.folder import Folder, open_folder
from feederlab.store.layout import MANIFEST, TRACKING
from feederlab.store.manifest import Manifest, read_manifest
from feederlab.store.state import state_of
from feederlab.support.digests import digest
from feederlab.support.locations import cache_folder
from feederlab.support.uris import is_uri, without_secrets

# The tags by which feederlab finds its own experiments and runs again.
STUDY, SUBJECT, ROW = "feederlab.study", "feederlab.configuration", "row"
STATE, FOLDER = "feederlab.state", "feederlab.folder"

_DATABASE, _SQLITE = "mlflow.db", "sqlite:///"
_TAGS = """SELECT key, value FROM experiment_tags JOIN experiments USING (experiment_id)
    WHERE experiment_id = ? AND lifecycle_stage = 'active'"""
_DELETED_FOR_GOOD = """SELECT subject.value FROM runs
    JOIN tags AS study ON study.run_uuid = runs.run_uuid AND study.key = ? AND study.value = ?
    JOIN tags AS subject ON subject.run_uuid = runs.run_uuid AND subject.key = ?
    GROUP BY subject.value HAVING SUM(lifecycle_stage = 'active') = 0"""


@dataclass(frozen=True)
class Destination:
    """A study's place in an MLflow store.

    Attributes:
        experiment: Its name, if the user chose one.
        owner: The id that its runs are tagged with: the study's own, or another for a copy.
        state: `state_of` the study when it was last logged in full.
    """

    uri: str
    experiment: str | None
    owner: str
    experiment_id: str | None = None
    state: str | None = None

    @property
    def site(self) -> str | None:
        """The address of the store's own pages, if it is a server."""
        found = re.fullmatch(r"(?s)(https?://)(?:.*@)?([^?]*).*", self.uri)
        return found and found[1] + found[2].rstrip("/")

    @property
    def database(self) -> Path | None:
        """The store's file, if it is SQLite's."""
        path = unquote(self.uri.removeprefix(_SQLITE).partition("?")[0])
        return Path(path) if self.uri.startswith(_SQLITE) else None


def choose_destination(
    folder: Folder, manifest: Manifest, uri: str | None = None, experiment: str | None = None
) -> Destination:
    """The store that is asked for, else the study's own, else mlflow.db in the current folder."""
    known = remembered(folder, manifest)
    uri = uri or os.environ.get("MLFLOW_TRACKING_URI") or (known.uri if known else None)
    uri = _absolute(uri) if uri else default_store(folder)
    if known and _stored_form(known.uri) == _stored_form(uri):
        return replace(known, uri=uri, experiment=experiment or known.experiment)
    return Destination(uri, experiment, owner_of(folder, manifest))


def default_store(folder: Folder) -> str:
    here = Path.cwd()
    if not os.access(here, os.W_OK):
        here = cache_folder() / "stores" / digest(folder.identity)
    return uri_of(here / _DATABASE)


def owner_of(folder: Folder, manifest: Manifest) -> str:
    return str(_read(folder).get("owner") or manifest.id)


def remembered(folder: Folder, manifest: Manifest) -> Destination | None:
    """The study's last destination, unless that is a file which is not on this machine."""
    noted = _read(folder)
    if not isinstance(noted.get("uri"), str):
        return None
    known = Destination(
        noted["uri"],
        noted.get("experiment"),
        owner_of(folder, manifest),
        noted.get("experiment_id"),
        noted.get("state"),
    )
    if not known.database:
        with_password = os.environ.get("MLFLOW_TRACKING_URI", "")
        return (
            replace(known, uri=with_password) if _stored_form(with_password) == known.uri else known
        )
    beside = Path(folder.identity, str(noted.get("from_here"))).resolve()
    if beside != known.database and _holds(beside, known.owner):  # They were moved together.
        return replace(known, uri=uri_of(beside))
    return known if os.path.isfile(known.database) else None


def remember(folder: Folder, logged: Destination) -> None:
    noted = vars(logged) | {"uri": _stored_form(logged.uri)}
    if logged.database and isinstance(folder.address, Path):
        noted["from_here"] = os.path.relpath(logged.database, folder.identity)
    with contextlib.suppress(OSError, FeederlabError):  # One that cannot be written is still shown.
        if noted != _read(folder):
            folder.write(TRACKING, yaml.safe_dump(noted, sort_keys=False, allow_unicode=True))


def _read(folder: Folder) -> dict:
    try:
        return {} if folder.is_foreign(TRACKING) else yaml.safe_load(folder.read(TRACKING))
    except OSError:
        return {}


def _holds(database: Path, owner: str) -> bool:
    return bool(
        query(database, "SELECT 1 FROM tags WHERE key = ? AND value = ? LIMIT 1", STUDY, owner)
    )


def query(database: Path, statement: str, *values: str | None) -> list[tuple[Any, ...]]:
    """Query SQLite directly, since MLflow takes seconds to load and would create the file."""
    try:
        with contextlib.closing(sqlite3.connect(f"{database.as_uri()}?mode=ro", uri=True)) as store:
            return store.execute(statement, values).fetchall()
    except sqlite3.Error:
        return []


def uri_of(database: Path) -> str:
    return _SQLITE + quote(str(database.resolve()))


def _absolute(uri: str) -> str:
    if database := Destination(uri, None, "").database:
        return uri_of(database.expanduser()) + "".join(uri.partition("?")[1:])
    is_a_folder = ":" not in uri and uri != "databricks"
    return Path(uri).expanduser().resolve().as_uri() if is_a_folder else uri


def _stored_form(uri: str) -> str:
    bare = re.sub(r"(?<=[?&;])[\w.-]*=\*\*\*[&;]?", "", without_secrets(uri, one_word=True))
    return Destination(uri, None, "").site or bare.rstrip("?&;")


def whereabouts(folder: Folder) -> str:
    """The folder's place and machine, as MLflow notes them beside its runs."""
    return json.dumps({"place": folder.identity, "machine": digest(socket.gethostname())})


def is_a_copy(folder: Folder, kind: Kind, noted: str, logged: Destination) -> bool:
    """Whether the study is still at the `noted` whereabouts too. If not, it has been moved."""
    then, now = json.loads(noted), json.loads(whereabouts(folder))
    if then["place"] == now["place"]:
        return False
    if is_uri(then["place"]) or not (then["machine"] == now["machine"] or logged.database):
        return True  # There is no looking there.
    other = open_folder(then["place"])
    try:
        return (
            MANIFEST in other.files()
            and owner_of(other, read_manifest(other, kind)) == logged.owner
        )
    except (OSError, FeederlabError):
        return True  # It cannot be read, so its runs are left alone.


def is_current(folder: Folder, manifest: Manifest, wanted: Destination) -> bool:
    """Whether a SQLite store shows the study as it is, with none of its runs deleted."""
    if not wanted.database or wanted != remembered(folder, manifest):
        return False
    tags = dict(query(wanted.database, _TAGS, wanted.experiment_id))
    return (
        tags.get(f"{STATE}.{wanted.owner}") == state_of(folder, manifest)
        and tags.get(f"{FOLDER}.{wanted.owner}") == whereabouts(folder)
        and not query(wanted.database, _DELETED_FOR_GOOD, STUDY, wanted.owner, SUBJECT)
    )
