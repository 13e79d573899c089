"""Parameter studies and route planning for maritime feeder routing.

The names here are the public API, which docs/python.md describes. All modules are internal.
"""

from feederlab.api import Study, open_study, read_ports, replay, report, run, solve
from feederlab.errors import FeederlabError, InputError
from feederlab.version import __version__

__all__ = [
    "FeederlabError",
    "InputError",
    "Study",
    "__version__",
    "open_study",
    "read_ports",
    "replay",
    "report",
    "run",
    "solve",
]
