"""Telling feederlab's files in a study that has no ledger, as before format 3.

Their names prove nothing, so each must also look as feederlab writes it.
"""

import base64
import csv
import re
import statistics
from collections.abc import Iterator
from typing import Any

import yaml
from markupsafe import escape

from feederlab.store import layout, ownership
from feederlab.store.backends.interface import Backend
from feederlab.support.defaults import YAML_LOADER

_LATEX = re.compile(
    r"\\begin\{(tabular|longtable)\}\{[lr]*\}\n\\toprule\n"
    r"(.* \\\\\n|\\midrule\n|\\cmidrule.*\n)*\\bottomrule\n\\end\{\1\}\n"
)
# Every table of a report has one of these columns.
_KEY_COLUMNS = {
    "arm",
    "comparison",
    "claim",
    "quantity",
    "n_ports",
    "setting",
    "search_score",
    "share of the time",
    "seconds per port",
    "seconds",
}
_OF_TOURS = """
    figures/operators figures/control-{} figures/beside-the-paper tables/operators tables/control
    tables/against-both tables/claims tables/claim-parts tables/from-paper tables/paper-table1
    tables/paper-table2 tables/paper-table3 tables/importance
""".split()  # noqa: SIM905
_OF_THE_SUMMARY = {"configuration", "arm", "trials", "m_star", "violation_rate"}
# A report's files are written, and copied, within this many nanoseconds of each other.
_TOGETHER = 60 * 10**9


def files_of_a_study(folder: Backend) -> Iterator[str]:
    """The files that feederlab wrote. A folder that is no study has none."""
    top = folder.files()
    manifest = _record_in(folder)
    parts = {
        name: ownership.columns_in(folder.local(name))
        for name in folder.files("trials")
        if layout.PART.fullmatch(name)
    }
    healthy = [
        name
        for name, columns in parts.items()
        if ownership.OF_AN_EARLIER_PART.issubset(columns or ())
    ]
    if not (manifest or healthy):
        return
    yield from healthy
    yield from (name for name, columns in parts.items() if columns is None)  # They are damaged.
    yield from filter(layout.INPUT_COPY.fullmatch, folder.files("ports"))
    if layout.SUMMARY in top and _OF_THE_SUMMARY.issubset(
        ownership.columns_in(folder.local(layout.SUMMARY)) or ()
    ):
        yield layout.SUMMARY
    yield from _of_arms(folder, manifest)
    yield from _new_records(folder)
    page = _text(folder, layout.REPORT)
    if _is_a_report(page, manifest):
        yield layout.REPORT
        yield from _figures_and_tables(folder, page, written=top[layout.REPORT][1])
    else:  # It was deleted, or the command ended before it came to the page.
        yield from _figures_and_tables(folder, page="", written=0)


def _text(folder: Backend, name: str) -> str:
    try:
        return folder.local(name).read_bytes().decode(errors="replace")
    except FileNotFoundError:
        return ""


def _record_in(folder: Backend) -> dict[str, Any]:
    try:
        path = folder.local(layout.MANIFEST)
        if ownership.is_a_manifest(path):
            return yaml.load(path.read_bytes(), YAML_LOADER)
    except (FileNotFoundError, yaml.YAMLError):
        pass
    return {}


def _is_a_report(page: str, manifest: dict[str, Any]) -> bool:
    if title := re.search("<title>(.*)</title>", page):
        return title[1].endswith(": a feederlab study") and page.rstrip().endswith("</html>")
    commands = (escape(entry["command"]) for entry in manifest.get("commands", ()))
    return any(f"<code>{command}</code>" in page for command in commands)


def _figures_and_tables(folder: Backend, page: str, written: int) -> Iterator[str]:
    for kind in ("figures", "tables"):
        listed = folder.files(kind)
        times = {
            name: time
            for name, (_, time) in listed.items()
            if layout.is_of_a_report(name, _OF_TOURS)
        }
        # One that is much newer than both the page and its neighbours has been edited.
        latest = max(written, statistics.median_low(times.values() or [0])) + _TOGETHER
        for name, time in times.items():
            if time <= latest and _has_its_form(name, _text(folder, name), page):
                yield name


def _has_its_form(name: str, text: str, page: str) -> bool:
    if name.endswith(".tex"):
        return bool(_LATEX.fullmatch(text))
    if name.endswith(".csv"):
        headings = next(csv.reader([text.partition("\n")[0].strip()]))
        return text.endswith("\n") and not _KEY_COLUMNS.isdisjoint(headings)
    is_the_lead = name == "figures/answer.svg" and "<figure>" in page.partition("</header>")[0]
    if is_the_lead or f"({name})" in page:  # The page holds a copy.
        return bool(text) and f'{base64.b64encode(text.encode()).decode()}"' in page
    return "<dc:title>Matplotlib v" in text and "<dc:date>" not in text


def _new_records(folder: Backend) -> Iterator[str]:
    """The last text for the terminal, and the page, say which were saved."""
    said = _text(folder, layout.PUBLISHED).replace("\\n", " ") + _text(folder, layout.REPORT)
    for name in set(re.findall(r"saved\s+as\s+(records/\S+\.sol)", said)):
        if re.fullmatch(r"(Route #\d+:[ \d]+\n)+Cost \S+\n", _text(folder, name)):
            yield name


def _of_arms(folder: Backend, manifest: dict[str, Any]) -> Iterator[str]:
    """The copies of solvers, and the config folder that `tune` makes of the study's own."""
    arms = {
        (arm["name"], arm["version"])
        for sweep in manifest.get("config", ())
        for arm in sweep["arms"]
    }
    searched = {name.removesuffix("_search") for name in manifest.get("searchers", ())}
    for name, version in arms:
        copy = layout.code_folder(name, version)
        copies = folder.files(copy, recursive=True)
        # A copy's code goes by its version, but the settings in its arm's file may change.
        yield from {f"{copy}/{layout.arm_file(name)}"} & copies.keys()
        if (untuned := name.removesuffix("_tuned")) == name or untuned not in searched:
            continue
        if _holds_the_winner(_text(folder, layout.arm_file(name)), manifest):
            yield layout.arm_file(name)
        if not _text(folder, layout.arm_file(untuned)):  # Else it is the user's config folder.
            for copied in copies:
                beside = copied.removeprefix(f"{copy}/")
                if _text(folder, beside) == _text(folder, copied) != "":
                    yield beside


def _holds_the_winner(text: str, manifest: dict[str, Any]) -> bool:
    """Whether it is as PyYAML writes it, and fixes the very values that a tuned arm has."""
    try:
        content = yaml.safe_load(text)
    except yaml.YAMLError:
        return False
    if yaml.safe_dump(content, sort_keys=False, allow_unicode=True) != text:
        return False
    winners = (
        list(arm["fixed"].values())
        for sweep in manifest["config"]
        for arm in sweep["arms"]
        if arm["name"].endswith("_tuned")
    )
    values = list(content.values()) if isinstance(content, dict) else []
    return any(all(value in values for value in winner) for winner in winners)
