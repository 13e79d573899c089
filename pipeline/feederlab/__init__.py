"""Parameter studies and route planning for maritime feeder routing.

The names here are the public API, and all modules are internal. docs/reference/python.md is made
from their docstrings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

# Python binds a subpackage to its name when it first imports it. For `report` that has to happen
# before the function takes the name, or it would replace the function later.
from feederlab import report as _report_package  # noqa: F401
from feederlab.api import (
    Study,
    check,
    design,
    open_study,
    price,
    read_ports,
    replay,
    report,
    run,
    solve,
    template,
    tune,
    ui,
)
from feederlab.errors import FeederlabError, InputError
from feederlab.version import __version__

if TYPE_CHECKING:
    from feederlab.networks.answer.parts import PlannedFlow, PlannedService
    from feederlab.networks.answer.plan import Plan
    from feederlab.tours.answer.answer import Answer, Tour
    from feederlab.tours.model.instance import Instance
    from feederlab.tours.model.ports import Ports
    from feederlab.workflows.cases import CheckedCase
    from feederlab.workflows.replay import Replay
    from feederlab.workflows.ui import Ui

# These types are imported when they are asked for, since NumPy would triple the time of --help.
_MODULE_OF = {
    "Answer": "tours.answer.answer",
    "CheckedCase": "workflows.cases",
    "Instance": "tours.model.instance",
    "Plan": "networks.answer.plan",
    "PlannedFlow": "networks.answer.parts",
    "PlannedService": "networks.answer.parts",
    "Ports": "tours.model.ports",
    "Replay": "workflows.replay",
    "Tour": "tours.answer.answer",
    "Ui": "workflows.ui",
}

__all__ = [
    "Answer",
    "CheckedCase",
    "FeederlabError",
    "InputError",
    "Instance",
    "Plan",
    "PlannedFlow",
    "PlannedService",
    "Ports",
    "Replay",
    "Study",
    "Tour",
    "Ui",
    "__version__",
    "check",
    "design",
    "open_study",
    "price",
    "read_ports",
    "replay",
    "report",
    "run",
    "solve",
    "template",
    "tune",
    "ui",
]


def __getattr__(name: str) -> Any:
    if name not in _MODULE_OF:
        raise AttributeError(f"module 'feederlab' has no attribute {name!r}")
    return getattr(import_module(f"feederlab.{_MODULE_OF[name]}"), name)
