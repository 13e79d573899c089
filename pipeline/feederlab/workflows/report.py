"""`feederlab report`: the summary and the report anew, and MLflow if it is behind them."""

import logging
from collections.abc import Mapping, Sequence
from contextlib import closing
from pathlib import Path

from feederlab.arms.kind import Kind
from feederlab.errors import InputError
from feederlab.reporting.files import files_to_publish
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.publishing import publish
from feederlab.store import gathering
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import Folder, open_folder
from feederlab.store.manifest import (
    Manifest,
    amending_manifest,
    read_manifest,
    require_a_study,
    stored_kind,
)
from feederlab.store.migration.rewrite import check_writable, migrate, needs_migration
from feederlab.store.state import state_of
from feederlab.store.stored_sweeps import labelled
from feederlab.store.study import StoredStudy
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.settings import Judging
from feederlab.tracking import destinations
from feederlab.tracking.tracker import Tracker
from feederlab.workflows.kinds import kind_stored_in
from feederlab.workflows.study_code import StudyCode, is_the_same

log = logging.getLogger(__name__)

_NO_CODE = Command()


def report_study(
    folder: Folder, judging: Judging, labels: Mapping[str, str], command: Command = _NO_CODE
) -> str:
    """Publish, and return the terminal's text. Only a migration needs the study's lock."""
    with system_errors_explained(folder):
        kind = _kind_to_draw_with(folder, command)
        study = StoredStudy(folder, kind)
        planned = files_to_publish(kind, study.sweeps, with_report=True)
        check_writable(folder, study.manifest, planned)
        if needs_migration(folder):
            with folder.locked():
                migrate(folder, kind)
            study = StoredStudy(folder, kind)
        logged = destinations.remembered(folder, study.manifest)
        if labels or judging.baseline is not None or judging.margin is not None:
            with amending_manifest(folder, kind) as manifest:
                manifest.judge_by(judging, study.whole.arms)
                manifest.label(labels, study.whole.arms)
            study = StoredStudy(folder, kind, study.trials)
        text = publish(study, with_report=True, mishaps=Mishaps(log))
        if logged and logged.state != state_of(folder, study.manifest):
            with closing(Tracker(folder, kind, logged, catch_up=True)) as tracker:
                tracker.finish()
        return text


def _kind_to_draw_with(folder: Folder, command: Command) -> Kind:
    """A user's problem has its code only if the command allows that, and it is the study's."""
    code = StudyCode(folder, command)
    try:
        kind = code.kind()
    except InputError as error:
        if command.flags:
            raise
        if any(name.startswith("figures/trial-") for name in folder.files("figures")):
            log.info("The report goes without pictures of answers. %s", error)
        return code.stored_kind
    return kind if is_the_same(kind, code.stored_kind) else code.stored_kind


def report_elsewhere(
    folders: Sequence[Folder],
    arms: Sequence[str],
    out: Folder | None,
    judging: Judging,
    labels: Mapping[str, str],
    command: Command,
) -> tuple[Folder, str]:
    """Report on several studies or on some arms, and change none. Returns the report's folder."""
    folders = list({folder.identity: folder for folder in folders}.values())
    out = out or open_folder(Path("runs", "-".join(["report", *(f.name for f in folders)])[:100]))
    studies = []
    for folder in folders:
        with system_errors_explained(folder):
            require_a_study(folder)
            studies.append(StoredStudy(folder, kind_stored_in(folder)))
    _check_alike(studies)
    parts = gathering.choose(studies, arms)
    manifest = gathering.manifest_of(parts)
    names = list(labelled(manifest.sweeps))
    usual = studies[0].arms[next(iter(studies[0].arms))].id
    first = [arm.name for part in parts for id_, arm in part.arms.items() if id_ == usual]
    manifest.baseline = next(name for name in (*first, *arms, *names) if name in names)
    manifest.judge_by(judging, names)
    manifest.label(labels, names)
    kind = _kind_to_draw_with(folders[0], command)
    with system_errors_explained(out):
        before = _earlier_report(out, folders, kind)
        manifest.added, manifest.comments = before.added, before.comments
        with out.locked():
            gathering.gather(parts, manifest, out)
            return out, publish(StoredStudy(out, kind), with_report=True, mishaps=Mishaps(log))


def _check_alike(studies: Sequence[StoredStudy]) -> None:
    first, *others = studies
    for other in others:
        if other.kind.name != first.kind.name:
            raise InputError(
                f"{first.folder} is a study of {first.kind.name}, and {other.folder} one of "
                f"{other.kind.name}. One report has one kind of problem."
            )
        if not is_the_same(other.kind, first.kind):
            raise InputError(
                f"{first.folder} and {other.folder} have different versions of the problem's code, "
                "so their costs may not compare. Extend both with the same --config-dir."
            )


def _earlier_report(out: Folder, folders: Sequence[Folder], kind: Kind) -> Manifest:
    """The manifest of the report that this one replaces. A study of its own is refused."""
    if not stored_kind(out):
        return Manifest(kind)
    earlier = read_manifest(out, kind_stored_in(out))
    if not earlier.gathered or any(out.identity == folder.identity for folder in folders):
        raise InputError(f"{out} is a study, and this report changes none. Choose another --out.")
    return earlier
