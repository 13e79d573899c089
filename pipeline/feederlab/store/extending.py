"""Entering a command in a study with its inputs and code, and saying what that changes."""

import logging
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.arms.user.code import Code, File
from feederlab.errors import InputError
from feederlab.store.folder import Folder
from feederlab.store.inputs import Version, has_input, save_input, versions_of
from feederlab.store.layout import FAILURES, MANIFEST, NEEDS, arm_file, code_folder, input_copy
from feederlab.store.manifest import Manifest, amending_manifest
from feederlab.store.stored_sweeps import labelled
from feederlab.support.secrets import as_interpolations
from feederlab.support.words import listed
from feederlab.sweeps.file_names import absolute, name_among
from feederlab.sweeps.request import Request
from feederlab.sweeps.settings import key_of
from feederlab.sweeps.sweep import Sweep, aligned, arms_by_id
from feederlab.sweeps.validation import check_shared_settings

log = logging.getLogger(__name__)


def check_request(manifest: Manifest, request: Request) -> None:
    """Refuse what does not fit the stored study."""
    if manifest.gathered:
        raise InputError(
            f"{request.out} is a report on {listed(manifest.gathered)}, and takes no runs."
        )
    manifest.judge_by(request.judging, labelled([*manifest.sweeps, *request.sweeps]))
    check_shared_settings(
        [arm for sweep in (*manifest.sweeps, *request.sweeps) for arm in sweep.arms]
    )


def files_to_store(request: Request) -> dict[str, File | None]:
    """The files that a command may write beside its trials, with their content if that is known."""
    return dict.fromkeys([MANIFEST, FAILURES, *_input_copies(request)]) | _copies(request)


def _input_copies(request: Request) -> list[str]:
    return [input_copy(request.kind, digest) for digest in request.files]


def _copies(request: Request) -> dict[str, File]:
    arms = arms_by_id(request.sweeps)
    return _copy_of_the_problem(request.kind) | {
        name: file
        for arm in arms.values()
        for name, file in copied_files(request.kind, arm).items()
    }


def enter(study: Folder, request: Request, command: str | None) -> tuple[list[Sweep], Manifest]:
    """Store the command with its inputs and code. Its sweeps come back as the study has them."""
    # A suite's copies are entered at once, which is quicker than one by one.
    study.adopt(name for name in _input_copies(request) if not study.is_foreign(name))
    needs_originals = any(a.solver.needs_the_original for a in arms_by_id(request.sweeps).values())
    for digest, read in request.files.items():
        if needs_originals:
            save_input(study, request.kind, digest, request.kind.files.with_the_original(read()))
        elif not has_input(study, request.kind, digest):
            save_input(study, request.kind, digest, read())
    study.write_all(_copies(request))
    with amending_manifest(study, request.kind) as manifest:
        earlier = list(manifest.sweeps)
        sweeps = aligned(_named(request.sweeps, manifest), manifest.sweeps)
        manifest.add_files(request.records, request.notes)
        manifest.published = request.published or manifest.published
        manifest.add(sweeps, command)
        manifest.racing |= any(sweep.raced for sweep in sweeps)
        manifest.judge_by(request.judging, labelled(manifest.sweeps))
    _warn_of_arms(earlier, manifest)
    _tell_of_private_files(earlier, sweeps)
    _warn_of_files(study, earlier, manifest)
    if earlier and not request.kind.is_present(earlier[-1].configurations[0].settings):
        log.warning(
            "The problem has changed. Any earlier runs stay, and take no part in the verdict."
        )
    names = [arm.name for arm in sweeps[0].arms]
    if request.judging.baseline is None and manifest.baseline in names[1:]:
        log.info(
            "The baseline stays %s. To change it, add baseline=%s.", manifest.baseline, names[0]
        )
    return sweeps, manifest


def _named(sweeps: list[Sweep], manifest: Manifest) -> list[Sweep]:
    """Name each input file as the study does. A second one of the same name gets a longer one.

    Where the first is no longer there, it is taken to have moved.
    """
    setting = manifest.kind.files.setting
    names = {path: name for name, path in manifest.sources.items()}

    def name_of(sweep: Sweep) -> str:
        path = absolute(sweep.as_given[setting])
        name = str(sweep.file)
        if str(path) not in names:
            if name in manifest.sources and Path(manifest.sources[name]).exists():
                namesakes = (other for other in map(Path, names) if other.name == path.name)
                name = name_among(path, namesakes)
            names[str(path)] = name
            manifest.sources[name] = str(path)
        return names[str(path)]

    return [
        replace(sweep, values={**sweep.values, setting: [name_of(sweep)]})
        if sweep.as_given
        else sweep
        for sweep in sweeps
    ]


def _warn_of_arms(earlier: list[Sweep], manifest: Manifest) -> None:
    label_of = {arm.id: label for label, arm in labelled(manifest.sweeps).items()}
    for label, arm in labelled(earlier).items():
        if label == arm.name != label_of[arm.id]:
            log.warning(
                "Arm %s has changed. Any earlier runs stay, as arm %s, and take no part in the "
                "verdict.",
                label,
                label_of[arm.id],
            )


def _tell_of_private_files(earlier: list[Sweep], sweeps: list[Sweep]) -> None:
    known = {arm.version for arm in arms_by_id(earlier).values()}
    for arm in arms_by_id(sweeps).values():
        if arm.version not in known and (names := not_kept(arm.solver.source())):
            log.info(
                "The study has no copy of %s, which arm %s reads. To keep a file that is no "
                "secret, list it under files in the arm's file.",
                listed(names),
                arm.name,
            )


def _warn_of_files(study: Folder, earlier: list[Sweep], manifest: Manifest) -> None:
    before, now = (
        versions_of(study, compared, manifest.digests) for compared in (earlier, manifest.sweeps)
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


def copy_of(arm: Arm) -> str:
    return code_folder(arm.name, arm.version)


def copied_files(kind: Kind, arm: Arm) -> dict[str, File]:
    """The files of its copy, which is a config folder. A built-in solver has none."""
    if not (source := arm.solver.source()):
        return {}
    return _as_a_copy(copy_of(arm), config_files(kind, arm), source)


def _copy_of_the_problem(kind: Kind) -> dict[str, File]:
    if not (kind.origin and kind.description):
        return {}
    source, definition = kind.origin.source(), kind.origin.definition()
    if definition:
        settings = kind.description["settings"]
        definition |= {"maximise": kind.words.maximises}
        definition |= {name: own["default"] for name, own in settings.items()}
    files = _config_folder(source, f"problem/{kind.name}.yaml", definition)
    return _as_a_copy(copy_of_the_problem(kind), files, source)


def copy_of_the_problem(kind: Kind) -> str:
    assert kind.description is not None
    return code_folder(f"problem.{kind.name}", kind.description["version"])


def _as_a_copy(folder: str, files: dict[str, File], source: Code) -> dict[str, File]:
    if needs := source.in_place.needs:
        files = files | {NEEDS: File(yaml.safe_dump(needs, allow_unicode=True).encode())}
    return {f"{folder}/{name}": file for name, file in files.items()}


def config_files(kind: Kind, arm: Arm) -> dict[str, File]:
    """The arm's file and its code, by their place in a config folder."""
    if definition := arm.solver.definition():
        definition |= {
            key_of(kind, key): as_interpolations(list(v) if isinstance(v, tuple) else v)
            for key, v in arm.fixed.items()
        }
    return _config_folder(arm.solver.source(), arm_file(arm.name), definition)


def _config_folder(source: Code | None, name: str, definition: dict[str, Any]) -> dict[str, File]:
    """The config file names the files that are not kept, so that it is never run without them."""
    files = {path: file for path, file in source.files.items() if file.is_kept} if source else {}
    if definition:
        definition |= {"private_files": private} if (private := not_kept(source)) else {}
        text = yaml.safe_dump(definition, sort_keys=False, allow_unicode=True)
        files[name] = File(text.encode())
    return files


def not_kept(source: Code | None) -> list[str]:
    """The names of its files that count only by their digest."""
    return sorted(name for name, file in source.files.items() if not file.is_kept) if source else []
