"""The names of the files in a study's folder. docs/studies.md describes them."""

import re
import uuid
from collections.abc import Iterable

RECORD = "study.yaml"
SUMMARY = "summary.parquet"
REPORT = "report.html"
FAILURES = "failures.parquet"
TRACKING = "mlflow.yaml"
PUBLISHED = ".published.json"
LEDGER = ".written"
LOCK = ".lock"

PART = re.compile(r"trials/part-\d{5,}-[0-9a-f]{8}\.parquet")
PORTS = re.compile(r"ports/[0-9a-f]{16}\.npz")

# All that a report may write. A setting's name takes the place of the braces.
_FIGURES = (
    "answer",
    "search",
    "performance-profile",
    "gap-against-time",
    "gains",
    "control-{}",
    "by-{}",
    "effect-{}",
    "heat-map",
    "quality-against-time",
    "operators",
    "beside-the-paper",
    "trial-1",
    "trial-2",
    "trial-3",
)
_TABLES = (
    "importance",
    "candidates",
    "suite",
    "instances",
    "primal-integral",
    "gap-against-time",
    "paired",
    "arms",
    "control",
    "against-both",
    "by-{}",
    "effect-{}",
    "gap",
    "operators",
    "claims",
    "claim-parts",
    "from-paper",
    "paper-table1",
    "paper-table2",
    "paper-table3",
    "summary",
)
_OF_A_REPORT = (
    *(f"figures/{name}.svg" for name in _FIGURES),
    *(f"tables/{name}.{kind}" for name in _TABLES for kind in ("csv", "tex")),
)


def has_a_name_of_its_own(name: str) -> bool:
    """Whether the name holds a random number or a digest, which nobody else comes up with.

    Such a file stays ours whatever happens to its content, so that damage to it can be mended.
    """
    return bool(PART.fullmatch(name) or PORTS.fullmatch(name))


def new_part(number: int) -> str:
    return f"trials/part-{number:05}-{uuid.uuid4().hex[:8]}.parquet"


def ports_file(digest: str) -> str:
    return f"ports/{digest}.npz"


def code_folder(arm: str, version: str) -> str:
    return f"code/{arm}-{version}"


def arm_file(arm: str) -> str:
    """Its place in a config folder."""
    return f"arm/{arm}.yaml"


def report_files(settings: Iterable[str]) -> list[str]:
    """Every file that the report of a study with these settings may write."""
    named = {name.format(setting) for setting in settings for name in _OF_A_REPORT}
    return [REPORT, *sorted(named)]


def is_of_a_report(name: str) -> bool:
    """Whether a figure or a table has this name, with whatever setting."""
    return any(re.fullmatch(form.format(r"\w+"), name) for form in _OF_A_REPORT)
