"""The names of the columns that a study has of its runs, whatever its kind."""

import re
from functools import cache
from typing import Any

import numpy as np

from feederlab.arms.kind import Kind

IDENTITY = ("arm", "solver", "solver_version", "run_key")

_RESULTS = {
    "seed": int,
    "cost": float,
    "feasible": bool,
    "excess": float,
    "fitness": float,
    "provably_infeasible": bool,
    "proved": str,
    "bound": float,
    "iterations": int,
    "replayable": bool,
    "solve_seconds": float,
    "cpu_seconds": float,
    "late": bool,
    "stated_cost": float,
    "trace_seconds": list[np.float32],
    "processor": str,
    "instance": str,
    "best_known": float,
    "gap_known": float,
}

# The results whose names a user's setting may have. It keeps that name in the keys of its runs.
ALLOWED_AS_SETTINGS = ("cost", "cpu_seconds", "late", "stated_cost")

# The columns of the tables that are made from the trials. Each may have one of _ENDINGS.
_OF_STATISTICS = """
    run configuration problem optimal failed failures trials pair pairs feasible_pairs gap
    best_proved g g_iter gain gain_iter score saving wins ties losses p_value p_holm verdict
    seeds_needed violation proved_infeasible missed time_ratio iteration_seconds reference
    comparison has_route
"""
_ENDINGS = "(_rate)?(_change)?(_low|_high)?"


def trace_column(kind: Kind) -> str:
    """The name of the column with the cost at each of `trace_seconds`."""
    return f"trace_{kind.words.cost}"


@cache
def results_of(kind: Kind) -> dict[str, Any]:
    """The type of each column that differs between runs with one key."""
    return {**_RESULTS, trace_column(kind): list[float], **kind.columns}


def column_of(kind: Kind, setting: str) -> str:
    """A setting's column. It gives way to a result of its name, such as the instance's `d_max`."""
    return f"{setting}_setting" if setting != "seed" and setting in results_of(kind) else setting


@cache
def column_names(kind: Kind) -> re.Pattern[str]:
    """Matches the name of any column of the trials, or of a table made from them.

    A user's setting of such a name gets a longer one, which is in the keys of its runs. So what
    this matches for a kind must never change.
    """
    # Summaries have the cost under the kind's own word. The seed and the record are keys.
    results = results_of(kind).keys() - {*ALLOWED_AS_SETTINGS, "seed", "best_known", *kind.settings}
    names = [
        *IDENTITY,
        *results,
        *_OF_STATISTICS.split(),
        kind.words.cost,
        *(metric.name for metric in kind.metrics),
        kind.files.digest_setting,
        kind.files.version_setting,
        *(name for name, rule in kind.solver_settings.items() if not rule.sweepable),
    ]
    return re.compile(f"({'|'.join(names)}){_ENDINGS}")
