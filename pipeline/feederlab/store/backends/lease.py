"""A lock in an object store, which has none of its own: an object that its holder keeps fresh.

Each command writes its own object, and then lists the others. Of two that start together, at
least one sees the other. Ages go by the store's clock, so the machines' clocks need not agree.

A holder that was suspended would renew its object as if nothing had happened. So it also has a
token, which it writes only once, and which a successor deletes.
"""

import contextlib
import logging
import os
import re
import socket
import threading
import time
import uuid
from pathlib import Path

import psutil
from pyarrow import fs

from feederlab.store.backends.bucket import Bucket
from feederlab.store.layout import LOCK
from feederlab.support.digests import digest

log = logging.getLogger(__name__)

RENEW_SECONDS, EXPIRY_SECONDS = 2.0, 20.0

_NAME = re.compile(r"\w+-\d+-[0-9a-f]+")  # a machine, a process and a random number


def _machine() -> str:
    """The same for processes that can see each other's ids."""
    marks = [socket.gethostname()]
    with contextlib.suppress(OSError):
        marks += [
            Path("/proc/sys/kernel/random/boot_id").read_text(),
            os.readlink("/proc/self/ns/pid"),
        ]
    return digest(marks)


class Lease:
    def __init__(self, bucket: Bucket) -> None:
        self._bucket, self._folder = bucket, f"{bucket.root}/{LOCK}"
        name = f"{_machine()}-{os.getpid()}-{uuid.uuid4().hex[:8]}"
        self._object, self._token = f"{self._folder}/{name}", f"{self._folder}/token/{name}"
        self._released = threading.Event()
        self._renewer = threading.Thread(target=self._keep_fresh, daemon=True)

    def acquire(self) -> bool:
        """Wait until every other lease has expired, unless one turns out to be alive."""
        first_seen: dict[str, float] = {}
        while True:
            others, now = self._bucket.request(self._renew)
            for path, renewed in list(others.items()):
                if now - renewed > EXPIRY_SECONDS or _is_dead_here(path):
                    self._delete(path)
                    del others[path]
            if not others:
                self._bucket.request(self._take_the_token)
                self._renewer.start()
                return True
            if not first_seen:
                log.info("Another run holds the study. Waiting to see whether it is still alive.")
            # Withdraw meanwhile, so that the holder does not take us for a successor.
            self._delete(self._object)
            if any(
                first_seen.setdefault(path, renewed) != renewed for path, renewed in others.items()
            ):
                return False
            time.sleep(1 + uuid.uuid4().int % 100 / 100)

    def is_held(self) -> bool:
        """False if another command has taken over, even if that has ended since."""
        return self._bucket.request(self._has_the_token)

    def release(self) -> None:
        self._released.set()
        self._renewer.join()
        with contextlib.suppress(OSError):  # Then it expires.
            self._bucket.files.delete_file(self._object)
            self._bucket.files.delete_file(self._token)

    def _take_the_token(self) -> None:
        for path in self._listed(f"{self._folder}/token"):
            self._delete(path)
        self._bucket.files.open_output_stream(self._token).close()

    def _has_the_token(self) -> bool:
        return self._bucket.files.get_file_info(self._token).is_file

    def _listed(self, folder: str) -> dict[str, float]:
        """When each object was written. One that is not empty, or has another name, is not ours."""
        found = self._bucket.files.get_file_info(fs.FileSelector(folder, allow_not_found=True))
        return {
            info.path: info.mtime.timestamp()
            for info in found
            if info.is_file and not info.size and _NAME.fullmatch(info.base_name)
        }

    def _delete(self, path: str) -> None:
        with contextlib.suppress(FileNotFoundError):
            self._bucket.request(lambda: self._bucket.files.delete_file(path))

    def _renew(self) -> tuple[dict[str, float], float]:
        """When each other lease was last renewed, and the store's time now."""
        self._bucket.files.open_output_stream(self._object).close()
        times = self._listed(self._folder)
        now = times.pop(self._object, time.time())
        return times, now

    def _keep_fresh(self) -> None:
        while not self._released.wait(RENEW_SECONDS):
            with contextlib.suppress(OSError):
                if not self._has_the_token():
                    return
                self._bucket.files.open_output_stream(self._object).close()


def _is_dead_here(path: str) -> bool:
    machine, pid, _ = path.rpartition("/")[2].split("-")
    try:
        return machine == _machine() and psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True
