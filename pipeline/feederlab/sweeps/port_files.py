"""The ports files of one command. A suite's tables of distances are never all in memory."""

import itertools
import logging
import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from feederlab.errors import InputError
from feederlab.formats.options import FileOptions
from feederlab.problem.ports import Ports

if TYPE_CHECKING:
    from feederlab.formats.reading import Measured

_MOST_BYTES_KEPT = 32 * 2**20


def absolute(path: str) -> Path:
    return Path(os.path.abspath(os.path.expanduser(path)))


def name_among(path: Path, others: Iterable[Path]) -> str:
    """The file's name, with as many folders as it takes to tell it from the other files."""
    parts, rivals = path.parts, [other.parts for other in others if other != path]
    count = next(n for n in itertools.count(1) if all(o[-n:] != parts[-n:] for o in rivals))
    return "/".join(parts[-count:])


class PortFiles:
    """Reads them, and keeps the latest few. It says each thing about them once."""

    def __init__(self, paths: Iterable[str], earlier: "Measured | None" = None) -> None:
        self._earlier = earlier
        self._by_name: dict[str, set[Path]] = defaultdict(set)
        for path in map(absolute, paths):
            self._by_name[path.name].add(path)
        self._kept: dict[tuple[str, FileOptions], Ports] = {}
        self._bytes, self._said = 0, set[str]()

    def name(self, path: str) -> str:
        return name_among(whole := absolute(path), self._by_name[whole.name])

    def read(self, path: str, options: FileOptions) -> Ports:
        from feederlab.formats.reading import read_ports

        if (path, options) not in self._kept:
            while self._bytes > _MOST_BYTES_KEPT:
                self._bytes -= self._kept.pop(next(iter(self._kept))).distance.nbytes
            with _filtered(self._is_news):
                self._kept[path, options] = ports = read_ports(
                    Path(path).expanduser(), options, self._earlier
                )
            self._bytes += ports.distance.nbytes
        return self._kept[path, options]

    def _is_news(self, record: logging.LogRecord) -> bool:
        said = record.__dict__.setdefault("repeated", record.getMessage() in self._said)
        self._said.add(record.getMessage())
        return not said


@contextmanager
def _filtered(passes: Callable[[logging.LogRecord], bool]) -> Iterator[None]:
    handlers = [*logging.getLogger("feederlab").handlers, *logging.root.handlers]
    for handler in handlers:
        handler.addFilter(passes)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(passes)


def refuse_together(faults: Sequence[tuple[str, str]], files: int) -> None:
    """`faults` has a file and a message for each."""
    reasons = list(dict.fromkeys(reason for _, reason in faults))
    if files == 1 or (len(reasons) == 1 and len(dict(faults)) == files):  # It is the command's.
        raise InputError(reasons[0])
    lines = dict.fromkeys(r if Path(path).name in r else f"{path}: {r}" for path, r in faults)
    raise InputError(
        f"{len(dict(faults)):,} of the {files:,} ports files cannot be used, so nothing is "
        "solved. Mend or move them, or choose the others with a glob.\n  " + "\n  ".join(lines)
    )
