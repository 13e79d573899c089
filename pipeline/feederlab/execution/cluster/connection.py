"""Joining a Ray cluster, or starting a private one that reaches nothing outside the machine."""

import logging
import os
import re
import secrets
import site
import socket
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import Any

import psutil
from joblib import cpu_count

from feederlab.errors import FeederlabError
from feederlab.execution.interrupts import hangups_held_back
from feederlab.support.locations import cache_folder

log = logging.getLogger(__name__)

_ALWAYS = {
    "RAY_USAGE_STATS_ENABLED": "0",
    "RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0",  # Under `uv run`, Ray would upload the current folder.
    "RAY_ACCEL_ENV_VAR_OVERRIDE_ON_ZERO": "0",
}
_CLUSTER_MODE = "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER"
_LOOPBACK = {_CLUSTER_MODE: "0"}  # listen on loopback only, on Linux too
# For all private Rays of this process, since Ray keeps the first token that it sees.
_TOKEN = secrets.token_hex(32)
_QUIET = {"logging_level": logging.ERROR, "log_to_driver": False, "configure_logging": True}
_LAST_WORDS = (
    "error: The study has ended early: Ray has died on this machine, or the command was killed. "
    "What was stored is unharmed: run the same command to go on."
)
_LEAST_OBJECT_STORE = 200 * 2**20
_SHARE_OF_THE_MEMORY = 1 / 8  # the least that the object store may grow to


def would_start_ray(address: str | None) -> bool:
    """Whether `connected` would start a private Ray, on this machine."""
    ray = sys.modules.get("ray")
    return _chosen(address) == "local" and not (ray and ray.is_initialized())


def _chosen(address: str | None) -> str:
    return address or os.environ.get("RAY_ADDRESS") or "local"


@contextmanager
def connected(
    address: str | None, cpus: int | None, table_bytes: int
) -> Iterator[dict[str, str] | None]:
    """Be connected inside the block. A connection that the caller has made is used and kept.

    `table_bytes` is the size of the largest input file that batches will carry.

    A private Ray has another HOME than the command, and more. For that one it yields the command's
    environment, which is what solvers must get. On a cluster they get that of their node.
    """
    of_the_command = dict(os.environ)
    address = _chosen(address)
    with ExitStack() as stack:
        # Ray sets this for its debugger, and leaves it set.
        stack.enter_context(
            _environment({"PYTHONBREAKPOINT": os.environ.get("PYTHONBREAKPOINT", "")})
        )
        # Ray reads this as it is imported. It is undone where that is possible, for a later join.
        with _environment(_ALWAYS | (_LOOPBACK if address == "local" else {})):
            is_first_import = "ray" not in sys.modules
            import ray

            is_connected = ray.is_initialized()

        if is_first_import and address == "local" and (constants := _cluster_switch()):
            usual = os.environ.get(_CLUSTER_MODE, "1" if sys.platform == "linux" else "0")
            constants.ENABLE_RAY_CLUSTER = usual.lower() in ("1", "true")

        stack.enter_context(_with_last_words())
        if is_connected:
            yield None
        elif address == "local":
            _start_private(stack, cpus or cpu_count(), table_bytes)
            yield of_the_command
        else:
            stack.callback(ray.shutdown)
            _join(address)
            yield None


@contextmanager
def _with_last_words() -> Iterator[None]:
    """Ray may end this process on the spot when its node dies. Another process then says so."""
    waiting = ["/bin/sh", "-c", 'read -r all_is_well || echo "$0" >&2', _LAST_WORDS]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE, start_new_session=True) as witness:
        try:
            yield
        finally:
            witness.communicate(b"\n")


def _join(address: str) -> None:
    import ray

    log.info("Joining the Ray cluster at %s.", address)
    try:
        # Ray would try a dead address for many minutes.
        if found := re.fullmatch(r"(?:\w+://)?\[?([^/]+?)\]?:(\d+)/?", address):
            socket.create_connection((found[1], int(found[2])), timeout=10).close()
        with _environment(_ALWAYS):
            ray.init(address, **_QUIET)
    except Exception as error:  # Ray raises many kinds, and a missing token is one more.
        raise FeederlabError(
            f"No Ray cluster can be joined at {address}: {str(error).strip().rstrip('.')}. "
            "Check ray.address, RAY_ADDRESS and RAY_AUTH_TOKEN, or set ray.address=local to use "
            "this machine."
        ) from None


def _start_private(stack: ExitStack, cpus: int, table_bytes: int) -> None:

    import ray

    # Ray's sockets go in here, and a socket's path may have about 100 characters.
    short = os.environ.get("RAY_TMPDIR") or ("/tmp" if os.access("/tmp", os.W_OK) else None)
    scratch = tempfile.TemporaryDirectory(prefix="fl-", dir=short, ignore_cleanup_errors=True)
    home = Path(stack.enter_context(scratch))
    # Unless its home folder has this file, Ray asks the cloud metadata services where it runs.
    (home / "ray_bootstrap_config.yaml").write_text("{}")
    private = {
        "HOME": str(home),
        "USERPROFILE": str(home),
        "XDG_CACHE_HOME": os.environ.get("XDG_CACHE_HOME") or str(Path.home() / ".cache"),
        "FEEDERLAB_CACHE": str(cache_folder()),
        "PYTHONUSERBASE": site.getuserbase(),
        "RAY_TMPDIR": str(home),
        **_LOOPBACK,
    }
    if not os.environ.keys() & {"RAY_AUTH_TOKEN", "RAY_AUTH_TOKEN_PATH"}:
        # A token for this Ray alone, so that other users of the machine cannot join it.
        private["RAY_AUTH_TOKEN"] = _TOKEN
        _forget_token()
        stack.callback(_forget_token)
    if constants := _cluster_switch():
        stack.callback(setattr, constants, "ENABLE_RAY_CLUSTER", constants.ENABLE_RAY_CLUSTER)
        constants.ENABLE_RAY_CLUSTER = False
    # Each actor may have two batches, on two files. Beyond the room, Ray spills to the disk.
    tables = 2 * cpus + 2
    room = max(2 * table_bytes, int(psutil.virtual_memory().total * _SHARE_OF_THE_MEMORY))
    stack.callback(ray.shutdown)
    # A closed terminal must not end Ray before the command has stored what Ray holds.
    with _environment(_ALWAYS | private), hangups_held_back():
        try:
            ray.init(
                "local",
                num_cpus=cpus,
                num_gpus=0,
                include_dashboard=False,
                object_store_memory=_LEAST_OBJECT_STORE + min(tables * table_bytes, room),
                **_QUIET,
            )
        except Exception as error:  # Ray raises plain Exceptions here.
            raise FeederlabError(f"Ray did not start: {error}") from None


# Ray has no public way to change these two once it is imported. They keep a private Ray on
# loopback and behind its own token, whatever this process has joined before or joins later.


def _cluster_switch() -> Any:
    """The module whose ENABLE_RAY_CLUSTER says whether to listen beyond loopback, or None."""
    with suppress(ImportError):
        constants = import_module("ray._private.ray_constants")
        return constants if hasattr(constants, "ENABLE_RAY_CLUSTER") else None
    return None


def _forget_token() -> None:
    with suppress(ImportError, AttributeError):
        import_module("ray._raylet").AuthenticationTokenLoader.instance().reset_cache()


@contextmanager
def _environment(values: Mapping[str, str]) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in values}
    os.environ.update(values)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
