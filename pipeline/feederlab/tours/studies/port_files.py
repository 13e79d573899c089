"""The ports files of one command. A suite's tables of distances are never all in memory."""

import logging
from contextlib import ExitStack
from pathlib import Path

from feederlab.formats.reading import Measured
from feederlab.tours.files.options import FileOptions
from feederlab.tours.files.reading import read_ports
from feederlab.tours.model.ports import Ports

_MOST_BYTES_KEPT = 32 * 2**20


class PortFiles:
    """Reads them, and keeps the latest few. It says each thing about them once."""

    def __init__(self, earlier: Measured) -> None:
        self._earlier = earlier
        self._kept: dict[tuple[str, FileOptions], Ports] = {}
        self._bytes = 0
        self._said = set[str]()

    def read(self, path: str, options: FileOptions) -> Ports:
        if (path, options) not in self._kept:
            while self._bytes > _MOST_BYTES_KEPT:
                self._bytes -= self._kept.pop(next(iter(self._kept))).distance.nbytes
            with ExitStack() as stack:
                for handler in (*logging.getLogger("feederlab").handlers, *logging.root.handlers):
                    handler.addFilter(self._is_news)
                    stack.callback(handler.removeFilter, self._is_news)
                ports = read_ports(Path(path).expanduser(), options, self._earlier)
            self._kept[path, options] = ports
            self._bytes += ports.distance.nbytes
        return self._kept[path, options]

    def _is_news(self, record: logging.LogRecord) -> bool:
        said = record.__dict__.setdefault("repeated", record.getMessage() in self._said)
        self._said.add(record.getMessage())
        return not said
