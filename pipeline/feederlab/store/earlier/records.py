"""Bringing study.yaml from an earlier format version to the present one, in memory.

Versions 2 and 3 lack only keys that have a default, and do not say who gave a record.
"""

from typing import Any

from feederlab.store.earlier import KIND
from feederlab.store.folder import Folder
from feederlab.store.manifest import first_stored_arm

_KNOWS_WHERE_RECORDS_ARE_FROM = 4

# Version 1 did not manifest which settings each solver had.
_SOLVERS_OF_VERSION_1: dict[str, dict[str, Any]] = {
    "ga": {
        "p_merge": 0.15,
        "penalty": 100.0,
        "balance": 0.0,
        "population": 80,
        "max_iterations": 8000,
        "stall_iterations": 400,
        "brood": None,
    },
    "best": {"search_iterations": 20_000, "time_limit": None},
    "exact": {},
    "milp": {"time_limit": None},
    "pyvrp": {"pyvrp_iterations": 1000, "time_limit": None},
}


def migrated(content: dict[str, Any], study: Folder) -> dict[str, Any]:
    if content["format_version"] == 1:
        content = _from_version_1(content, study)
    if content["format_version"] < _KNOWS_WHERE_RECORDS_ARE_FROM:
        is_given = any("best_known" in entry["command"] for entry in content["commands"])
        for manifest in content.get("records", {}).values():
            manifest["is_given"] = is_given
    return {"kind": KIND} | content


def _from_version_1(content: dict[str, Any], study: Folder) -> dict[str, Any]:
    def arm(old: dict[str, Any]) -> dict[str, Any]:
        heads = {key: old[key] for key in ("name", "solver", "version")}
        fixed = {key: value for key, value in old.items() if key not in heads}
        return heads | {"fixed": fixed, "defaults": _SOLVERS_OF_VERSION_1[old["solver"]]}

    sweeps = [sweep | {"arms": list(map(arm, sweep["arms"]))} for sweep in content["config"]]
    names = [arm["name"] for sweep in sweeps for arm in sweep["arms"]]
    first = first_stored_arm(study)  # A repeated command moved its sweep to the end of the list.
    digests = (sweep["settings"].get("ports_digest") for sweep in sweeps)
    return content | {
        "baseline": first if first in names else names[0],
        "margin": None,
        "ports": list(dict.fromkeys(filter(None, digests))),
        "config": sweeps,
    }
