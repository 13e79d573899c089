"""study.yaml of an earlier format as today's, and the kind of a study that names none."""

import re
import shlex
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from feederlab.store.ownership import kind_named_in
from feederlab.support.uris import without_secrets

if TYPE_CHECKING:
    import pyarrow as pa

# Before format 4 there was one kind of problem, and its trials are known by these columns.
FIRST_KIND, _COLUMNS = "tours", {"n_ports", "length", "tours"}

# What a manifest before format 5 may lack.
_DEFAULTS: dict[str, Any] = {
    "kind": FIRST_KIND,
    "labels": {},
    "planned_seeds": None,
    "sources": {},
    "records": {},
    "files": [],
    "published": [],
    "racing": False,
    "searchers": [],
    "search": None,
    "gathered": [],
}

# Format 1 did not store which settings each solver had.
_SOLVERS_OF_FORMAT_1: dict[str, dict[str, Any]] = {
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


def kind_of_manifest(text: str) -> str:
    named = re.search(r"(?m)^kind: *['\"]?(\w+)", text)
    return named[1] if named else FIRST_KIND


def kind_of_part(schema: "pa.Schema") -> str | None:
    return kind_named_in(schema) or (FIRST_KIND if _COLUMNS.issubset(schema.names) else None)


def upgraded(content: dict[str, Any], first_arm: Callable[[], str | None]) -> dict[str, Any]:
    """A parsed study.yaml in today's format. `first_arm` gives that of the first stored run."""
    version, commands = content["format_version"], content["commands"]
    if version == 1:
        content = _from_format_1(content, first_arm())
    if version < 4:  # Its records do not say whether the user gave them.
        is_given = any("best_known" in entry["command"] for entry in commands)
        for record in content.get("records", {}).values():
            record["is_given"] = is_given
    clean = [entry | {"command": without_passwords(entry["command"])} for entry in commands]
    content.pop("functions", None)  # It would pass for a user's note.
    return _DEFAULTS | content | {"commands": clean}


def _from_format_1(content: dict[str, Any], first_arm: str | None) -> dict[str, Any]:
    def arm(old: dict[str, Any]) -> dict[str, Any]:
        heads = {key: old[key] for key in ("name", "solver", "version")}
        fixed = {key: value for key, value in old.items() if key not in heads}
        return heads | {"fixed": fixed, "defaults": _SOLVERS_OF_FORMAT_1[old["solver"]]}

    sweeps = [sweep | {"arms": list(map(arm, sweep["arms"]))} for sweep in content["config"]]
    names = [arm["name"] for sweep in sweeps for arm in sweep["arms"]]
    digests = (sweep["settings"].get("ports_digest") for sweep in sweeps)
    return content | {
        # A repeated command moved its sweep to the end of the list.
        "baseline": first_arm if first_arm in names else names[0],
        "margin": None,
        "ports": list(dict.fromkeys(filter(None, digests))),
        "config": sweeps,
    }


def without_passwords(command: str) -> str:
    """A command as it is stored today. Format 1 has it as typed, and a word may have spaces."""
    try:
        words = shlex.split(command) if command.startswith("feederlab ") else []
    except ValueError:
        words = []
    clean = [without_secrets(word, one_word=True) for word in words]
    if words:
        return command if clean == words else shlex.join(clean)
    return re.sub(
        r"'[^']*'|\"[^\"]*\"", lambda word: without_secrets(word[0], one_word=True), command
    )
