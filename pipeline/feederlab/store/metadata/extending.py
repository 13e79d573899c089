"""Entering a command in a study's record, and telling the user what that changes."""

import logging
from dataclasses import replace
from pathlib import Path

from feederlab.arms.user.code import File
from feederlab.store.folder import Folder
from feederlab.store.inputs.copies import has_input, save_input
from feederlab.store.inputs.versions import Version, versions_of
from feederlab.store.layout import FAILURES, RECORD, input_copy
from feederlab.store.metadata.arm_labels import labelled
from feederlab.store.metadata.code import copied_files, not_kept
from feederlab.store.metadata.functions import other_versions
from feederlab.store.metadata.record import Record, amending_record
from feederlab.support.words import listed
from feederlab.sweeps.file_names import absolute, name_among
from feederlab.sweeps.request import Request
from feederlab.sweeps.sweep import Sweep, aligned, arms_by_id
from feederlab.sweeps.validation import check_shared_settings

log = logging.getLogger(__name__)


def check_request(record: Record, request: Request) -> None:
    """Refuse what does not fit the stored study."""
    record.judge_by(request.judging, labelled([*record.sweeps, *request.sweeps]))
    check_shared_settings(
        [arm for sweep in (*record.sweeps, *request.sweeps) for arm in sweep.arms]
    )


def files_to_store(request: Request) -> dict[str, File | None]:
    """What storing its runs may write, beside the trials. None is a content not yet known."""
    return dict.fromkeys([RECORD, FAILURES, *_input_copies(request)]) | _copies(request)


def _input_copies(request: Request) -> list[str]:
    return [input_copy(request.kind, digest) for digest in request.files]


def _copies(request: Request) -> dict[str, File]:
    arms = arms_by_id(request.sweeps)
    return {
        name: file
        for arm in arms.values()
        for name, file in copied_files(request.kind, arm).items()
    }


def enter(study: Folder, request: Request, command: str | None) -> tuple[list[Sweep], Record]:
    """Store the command with its inputs and code. Its sweeps come back as the study has them."""
    study.reserve(_input_copies(request))
    needs_originals = any(a.solver.needs_the_original for a in arms_by_id(request.sweeps).values())
    for digest, read in request.files.items():
        if needs_originals:
            save_input(study, request.kind, digest, request.kind.files.with_the_original(read()))
        elif not has_input(study, request.kind, digest):
            save_input(study, request.kind, digest, read())
    study.write_all(_copies(request))
    with amending_record(study, request.kind) as record:
        earlier = list(record.sweeps)
        sweeps = aligned(_named(request.sweeps, record), record.sweeps)
        record.add_files(request.records, request.notes)
        record.published = request.published or record.published
        record.functions |= other_versions(arms_by_id(sweeps).values())
        record.add(sweeps, command)
        record.racing |= any(sweep.raced for sweep in sweeps)
        record.judge_by(request.judging, labelled(record.sweeps))
    _warn_of_arms(earlier, record)
    _tell_of_private_files(earlier, sweeps)
    _warn_of_files(study, earlier, record)
    names = [arm.name for arm in sweeps[0].arms]
    if request.judging.baseline is None and record.baseline in names[1:]:
        log.info("The baseline stays %s. To change it, add baseline=%s.", record.baseline, names[0])
    return sweeps, record


def _named(sweeps: list[Sweep], record: Record) -> list[Sweep]:
    """A file keeps its name in the study, and one beside it of the same name gets a longer one.

    Where the first is no longer there, it is taken to have moved.
    """
    setting = record.kind.files.setting
    names = {path: name for name, path in record.sources.items()}

    def name_of(sweep: Sweep) -> str:
        path = absolute(sweep.as_given[setting])
        name = str(sweep.file)
        if str(path) not in names:
            if name in record.sources and Path(record.sources[name]).exists():
                namesakes = (other for other in map(Path, names) if other.name == path.name)
                name = name_among(path, namesakes)
            names[str(path)] = name
            record.sources[name] = str(path)
        return names[str(path)]

    return [
        replace(sweep, values={**sweep.values, setting: [name_of(sweep)]})
        if sweep.as_given
        else sweep
        for sweep in sweeps
    ]


def _warn_of_arms(earlier: list[Sweep], record: Record) -> None:
    label_of = {arm.id: label for label, arm in labelled(record.sweeps).items()}
    for label, arm in labelled(earlier).items():
        if label == arm.name != label_of[arm.id]:
            log.warning(
                "Arm %s has changed. Any earlier runs stay, as arm %s, and are never pooled with "
                "the new ones.",
                label,
                label_of[arm.id],
            )


def _tell_of_private_files(earlier: list[Sweep], sweeps: list[Sweep]) -> None:
    known = {arm.version for arm in arms_by_id(earlier).values()}
    for arm in arms_by_id(sweeps).values():
        if arm.version not in known and (names := not_kept(arm)):
            log.info(
                "The study has no copy of %s, which arm %s reads. To keep a file that is no "
                "secret, list it under files in the arm's file.",
                listed(names),
                arm.name,
            )


def _warn_of_files(study: Folder, earlier: list[Sweep], record: Record) -> None:
    before, now = (
        versions_of(study, compared, record.digests) for compared in (earlier, record.sweeps)
    )
    outdated: set[Version] = {
        version
        for digest, version in now.items()
        if not version.is_present and (digest not in before or before[digest].is_present)
    }
    for version in sorted(outdated):
        log.warning(
            "%s has changed. The earlier trials stay, under the name '%s', and are never pooled "
            "with the new ones.",
            version.file,
            version,
        )
