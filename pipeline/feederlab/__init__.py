"""Parameter studies and route planning for maritime feeder routing.

The names here are the public API, which docs/python.md describes. All modules are internal.
"""

from typing import TYPE_CHECKING, Any

# Python binds a subpackage to its name when it first imports it. For `report` that has to happen
# before the function takes the name, or it would replace the function later.
from feederlab import report as _report_package  # noqa: F401
from feederlab.api import (
    Study,
    design,
    open_study,
    price,
    read_ports,
    replay,
    report,
    run,
    solve,
    tune,
    ui,
)
from feederlab.errors import FeederlabError, InputError
from feederlab.version import __version__

if TYPE_CHECKING:
    from feederlab.tours.model.instance import Instance

__all__ = [
    "FeederlabError",
    "InputError",
    "Instance",
    "Study",
    "__version__",
    "design",
    "open_study",
    "price",
    "read_ports",
    "replay",
    "report",
    "run",
    "solve",
    "tune",
    "ui",
]


def __getattr__(name: str) -> Any:
    if name != "Instance":
        raise AttributeError(f"module 'feederlab' has no attribute {name!r}")
    from feederlab.tours.model.instance import Instance  # NumPy would triple the time of --help.

    return Instance
