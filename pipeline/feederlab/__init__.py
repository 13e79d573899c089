"""Parameter studies and route planning for maritime feeder routing.

The names here are the public API, which docs/python.md describes. All modules are internal.
"""

# Python binds a subpackage to its name when it first imports it. For `report` that has to happen
# before the function takes the name, or it would replace the function later.
from feederlab import report as _report_package  # noqa: F401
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
