"""Rewriting a study of an earlier format in today's.

Each step replaces one file whole, and can be repeated. study.yaml comes last, so a study whose
migration was killed still reads the same, and the next command that writes finishes it.
"""

import logging
import re
from collections.abc import Iterator, Mapping

import yaml
from markupsafe import escape

from feederlab.arms.kind import Kind
from feederlab.arms.user.code import File
from feederlab.store import layout
from feederlab.store.folder import Folder
from feederlab.store.manifest import FORMAT_VERSION, Manifest, read_manifest
from feederlab.store.migration.manifests import without_passwords
from feederlab.store.trials.index import Trials
from feederlab.store.trials.schema import conformed
from feederlab.support.defaults import YAML_LOADER
from feederlab.sweeps.sweep import arms_by_id

log = logging.getLogger(__name__)

# What reports no longer have. The table, of format 2, said what is not true.
_WITHDRAWN = "tables/importance", "figures/heat-map"


def needs_migration(study: Folder) -> bool:
    """Whether the folder has a study that lacks today's manifest, or a ledger."""
    if version := re.search(rb"\bformat_version\W+(\d+)", _content(study, layout.MANIFEST)):
        return int(version[1]) < FORMAT_VERSION or not study.has_a_ledger
    return any(map(study.has_ours, filter(layout.PART.fullmatch, study.files("trials"))))


def check_writable(study: Folder, manifest: Manifest, planned: Mapping[str, File | None]) -> None:
    """Raise if any of the planned files could not be written after the migration."""
    if needs_migration(study) and not study.has_a_ledger:
        cleared = {*_report_files(study, manifest.kind), *_files_to_adopt(study, manifest)}
        planned = {name: file for name, file in planned.items() if name not in cleared}
    study.refuse_foreign(planned)


def migrate(study: Folder, kind: Kind) -> None:
    """Bring the study to today's format, unless it has that. The caller holds its lock."""
    if not needs_migration(study):
        return
    manifest = read_manifest(study, kind)
    log.info("Migrating %s to format %d.", study, FORMAT_VERSION)
    if not study.has_a_ledger:
        _start_ledger(study, manifest)
    if study.has_ours(layout.REPORT):
        study.write(layout.REPORT, _page_without_passwords(study))
    for name in layout.forms_of(_WITHDRAWN):
        study.discard(name)
    trials = Trials(study, kind)
    schema = trials.schema
    for name in trials.own_parts():
        trials.write_part(name, conformed(trials.read_part(name)[0], schema))
    manifest.write(study)


def _start_ledger(study: Folder, manifest: Manifest) -> None:
    """Back up whatever a user may have edited, and then list the rest as feederlab's."""
    report = _report_files(study, manifest.kind)
    for name in report:
        content = _page_without_passwords(study) if name == layout.REPORT else study.read(name)
        study.move_aside(name, content)
    if report:
        log.info("Its summary and report so far are now in %s.", study.place(layout.BACKUP))
    adopted = list(_files_to_adopt(study, manifest))
    for name in adopted:
        if name.startswith("code/"):
            study.back_up(name, study.read(name))
    study.adopt(adopted)


def _report_files(study: Folder, kind: Kind) -> list[str]:
    """The files with the names of a report's. The page comes last, since it names the records."""
    said = _content(study, layout.PUBLISHED).replace(b"\\n", b" ") + _content(study, layout.REPORT)
    saved = re.findall(r"saved\s+as\s+(records/[\w.=+-]*\w)", said.decode(errors="replace"))
    there = [*study.files("figures"), *study.files("tables")]
    drawn = (n for n in there if layout.is_of_a_report(n, [*kind.report_files, *_WITHDRAWN]))
    names = dict.fromkeys([*saved, *drawn, layout.SUMMARY, layout.REPORT])
    return list(filter(study.has_plain_file, names))


def _files_to_adopt(study: Folder, manifest: Manifest) -> Iterator[str]:
    """Trials, copies of inputs and of arms' files, and what `tune` has put beside its copy."""
    stored = [*study.files("trials"), *study.files(manifest.kind.files.setting)]
    yield from filter(layout.has_a_name_of_its_own, stored)
    for arm in arms_by_id(manifest.sweeps).values():
        folder, arm_file = layout.code_folder(arm.name, arm.version), layout.arm_file(arm.name)
        if study.has_plain_file(f"{folder}/{arm_file}"):
            yield f"{folder}/{arm_file}"
        untuned = arm.name.removesuffix("_tuned")
        if untuned == arm.name:
            continue
        # If the study is in the user's config folder, the code beside it is the original.
        is_config_folder = layout.arm_file(untuned) in study.files("arm")
        for copy in study.files(folder, recursive=True):
            name = copy.removeprefix(f"{folder}/")
            is_a_duplicate = study.has_plain_file(name) and study.read(name) == study.read(copy)
            if is_a_duplicate and (name == arm_file or not is_config_folder):
                yield name


def _page_without_passwords(study: Folder) -> bytes:
    """The report, which shows the commands as study.yaml has them."""
    page = study.read(layout.REPORT)
    stored = yaml.load(_content(study, layout.MANIFEST), YAML_LOADER)
    for entry in stored["commands"] if stored else ():
        typed = entry["command"]
        page = page.replace(escape(typed).encode(), escape(without_passwords(typed)).encode())
    return page


def _content(study: Folder, name: str) -> bytes:
    try:
        return study.read(name)
    except FileNotFoundError:
        return b""
