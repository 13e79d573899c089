"""The names of the files in a study's folder. docs/reference/format.md describes them."""

import re
import uuid
from collections.abc import Iterable, Iterator

from feederlab.arms.kind import Kind

MANIFEST = "study.yaml"
SUMMARY = "summary.parquet"
REPORT = "report.html"
FAILURES = "failures.parquet"
TRACKING = "mlflow.yaml"
PUBLISHED = ".published.json"
LEDGER = ".written"
LOCK = ".lock"
NEEDS = "needs.yaml"  # in a copy of a user's code
BACKUP = "before-migration"

PART = re.compile(r"trials/part-\d{5,}-[0-9a-f]{8}\.parquet")
INPUT_COPY = re.compile(r"\w+/[0-9a-f]{16}\.npz")

# All that a report of any kind may write. A setting's name takes the place of the braces.
_FIGURES = """
    answer search performance-profile gap-against-time gains by-{} effect-{} sweep interactions
    own-figures quality-against-time trial-1 trial-2 trial-3
"""
_TABLES = """
    candidates suite gaps instances primal-integral gap-against-time paired arms by-{}
    effect-{} effects pairs gap summary files
"""
_OF_EVERY_KIND = (
    *(f"figures/{name}" for name in _FIGURES.split()),
    *(f"tables/{name}" for name in _TABLES.split()),
)


def has_a_name_of_its_own(name: str) -> bool:
    """Whether the name holds a random number or a digest, which nobody else comes up with.

    Such a file stays ours whatever happens to its content, so that damage to it can be mended.
    """
    return bool(PART.fullmatch(name) or INPUT_COPY.fullmatch(name))


def is_among_the_trials(name: str) -> bool:
    """Whether a file of the trials folder is one that pandas and DuckDB would read too."""
    return name.endswith(".parquet") and not name.startswith(("trials/.", "trials/_"))


def new_part(number: int) -> str:
    return f"trials/part-{number:05}-{uuid.uuid4().hex[:8]}.parquet"


def input_copy(kind: Kind, digest: str) -> str:
    return f"{kind.files.setting}/{digest}.npz"


def code_folder(arm: str, version: str) -> str:
    return f"code/{arm}-{version}"


def run_folder(arm: str, run_key: str, seed: int) -> str:
    """The folder for the files of one run of a program."""
    return f"programs/{arm}/{run_key}-seed{seed}"


def arm_file(arm: str) -> str:
    """The place of an arm's file in a config folder."""
    return f"arm/{arm}.yaml"


def report_files(kind: Kind, settings: Iterable[str]) -> list[str]:
    """Every file that the report of a study with these settings may write."""
    forms = list(forms_of([*_OF_EVERY_KIND, *kind.report_files]))
    return [REPORT, *sorted({form.format(setting) for setting in settings for form in forms})]


def is_of_a_report(name: str, of_the_kind: Iterable[str]) -> bool:
    """Whether a figure or a table has this name, with whatever setting."""
    return _is_among(name, [*_OF_EVERY_KIND, *of_the_kind])


def _is_among(name: str, stems: Iterable[str]) -> bool:
    return any(re.fullmatch(form.format(r"\w+"), name) for form in forms_of(stems))


def forms_of(stems: Iterable[str]) -> Iterator[str]:
    """The names of figures and tables, with their extensions."""
    for stem in stems:
        if stem.startswith("figures/"):
            yield from (f"{stem}.svg", f"{stem}.pdf")
        else:
            yield from (f"{stem}.csv", f"{stem}.tex")
