"""MLflow's SQL stores: making a new one, and keeping MLflow away from one that it would migrate.

MLflow migrates whatever store it opens, after which the MLflow that made it cannot. So it only
gets a store that is just as it would make it, or one that is new.
"""

import contextlib
import logging
import shutil
import signal
import sqlite3
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

import mlflow
import sqlalchemy

from feederlab.errors import FeederlabError
from feederlab.support.atomic import replacing
from feederlab.support.locations import cache_folder
from feederlab.support.uris import without_secrets
from feederlab.tracking.destinations import Destination, query, uri_of

log = logging.getLogger(__name__)

_SQL_SCHEMES = ("sqlite", "postgresql", "mysql", "mssql")
_REVISIONS = "alembic_version"


class _Schema(NamedTuple):
    revision: str | None
    tables: frozenset[str]


def usable_store(wanted: Destination, default: str) -> Destination:
    """The wanted store, or with a warning the default one, or else one beside that."""
    if not (objection := objection_to(wanted, is_named=wanted.uri != default)):
        return wanted
    usual = Destination(default, wanted.experiment, wanted.owner)
    assert usual.database is not None
    beside = uri_of(usual.database.with_name(f"mlflow-{mlflow.__version__}.db"))
    for other in (usual, Destination(beside, wanted.experiment, wanted.owner)):
        if not objection_to(other, is_named=False):
            log.warning(
                "%s is left as it is, and the study is logged to %s instead: %s.",
                wanted.database or without_secrets(wanted.uri, one_word=True),
                other.database,
                objection,
            )
            return other
    raise FeederlabError(objection)


def objection_to(store: Destination, *, is_named: bool) -> str | None:
    """Why MLflow must not open it. It may add its tables only to a database that the user named."""
    if not _is_sql(store) or (store.database and not store.database.exists()):
        return None
    found = _schema_of(store.uri)
    current = _current_schema()
    if found and found.revision == current.revision and found.tables >= current.tables:
        return None
    if found and {"experiments", "runs", _REVISIONS} <= found.tables:
        return (
            f"it is from another MLflow than this one, {mlflow.__version__}. If no older MLflow "
            "needs it, back it up and run `mlflow db upgrade` on it"
        )
    if found and is_named and found.tables.isdisjoint(current.tables):
        return None
    return "it is no store of MLflow's"


def open_client(store: Destination) -> mlflow.MlflowClient:
    """Open a store to which there is no objection. One that is new gets its tables."""
    if store.database and not store.database.exists():
        _create(store.database)
    if not _is_sql(store) or (_schema_of(store.uri) or _current_schema()).revision:
        return mlflow.MlflowClient(store.uri)
    with _uninterrupted():
        client = mlflow.MlflowClient(store.uri)
        client.search_experiments()
    return client


def _is_sql(store: Destination) -> bool:
    return store.uri.partition(":")[0].partition("+")[0] in _SQL_SCHEMES


def _schema_of(uri: str) -> _Schema | None:
    """A database's revision and tables, or None for a file that is no database."""
    engine = sqlalchemy.create_engine(uri, poolclass=sqlalchemy.NullPool)
    try:
        with engine.connect() as connection:
            tables = frozenset(sqlalchemy.inspect(connection).get_table_names())
            asked = sqlalchemy.text(f"SELECT version_num FROM {_REVISIONS}")
            return _Schema(connection.scalar(asked) if _REVISIONS in tables else None, tables)
    except sqlalchemy.exc.DatabaseError as error:
        if getattr(error.orig, "sqlite_errorcode", None) == sqlite3.SQLITE_NOTADB:
            return None
        raise


@cache
def _current_schema() -> _Schema:
    with _empty_store() as path:
        schema = _schema_of(uri_of(path))
    assert schema is not None
    return schema


@contextlib.contextmanager
def _empty_store() -> Iterator[Path]:
    """An empty store of this MLflow. Making one takes seconds, so it is kept in the cache."""
    kept = cache_folder() / f"mlflow-{mlflow.__version__}-empty.db"
    if query(kept.absolute(), f"SELECT version_num FROM {_REVISIONS}"):
        yield kept
        return
    with tempfile.TemporaryDirectory(prefix="feederlab-") as scratch:
        made = Path(scratch, "mlflow.db")
        with contextlib.chdir(scratch):
            mlflow.MlflowClient(uri_of(made)).search_experiments()
        with contextlib.suppress(OSError):
            kept.parent.mkdir(parents=True, exist_ok=True)
            with replacing(kept) as draft:
                shutil.copyfile(made, draft)
        yield made


def _create(database: Path) -> None:
    """Create a store in one step, since one that is cut off halfway can never be opened."""
    with _empty_store() as empty, _uninterrupted(), replacing(database) as draft:
        shutil.copyfile(empty, draft)
        with contextlib.closing(sqlite3.connect(draft)) as store, store:
            artifacts = str(database.parent / "mlruns" / "0")
            store.execute("UPDATE experiments SET artifact_location = ?", [artifacts])


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Defer SIGTERM, which is how the writer is ended, until after the block."""
    received = []
    before = signal.signal(signal.SIGTERM, lambda number, _: received.append(number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
        if received:
            signal.raise_signal(signal.SIGTERM)
