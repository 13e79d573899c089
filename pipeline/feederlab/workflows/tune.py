"""`feederlab tune`: search an arm's settings, then confirm the winner on fresh seeds."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.user.code import File
from feederlab.execution.plan import Batch, Work, settings_of
from feederlab.store.extending import config_files, copied_files, copy_of
from feederlab.store.folder import Folder, ForeignFileError
from feederlab.store.layout import MANIFEST, arm_file
from feederlab.store.manifest import amending_manifest
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.settings import Judging
from feederlab.sweeps.sweep import aligned
from feederlab.sweeps.tuning import Tuning, make_tuning
from feederlab.workflows.kinds import kind_for
from feederlab.workflows.study_writer import RunResult, StudyWriter, open_for_writing

log = logging.getLogger(__name__)


def tune_arm(arm: str | Callable[..., Any], command: Command) -> RunResult:
    tuning = make_tuning(kind_for(command, arm), arm, command)
    request = tuning.request
    with open_for_writing(request, command, _files_of_a_winner(tuning)) as study:
        tuned = tuning.tuned(_search(study, tuning))
        _save_winner(study.out, tuning, tuned)
        sweeps = [replace(sweep, arms=(tuning.arm, tuned)) for sweep in request.sweeps]
        as_stored = Judging(baseline=None, margin=None)
        study.enter(replace(request, sweeps=sweeps, judging=as_stored))
        if (work := study.missing()).batches:
            log.info("Confirming the winner in %s trials on fresh seeds.", f"{work.trials:,}")
            study.solve(work)
        return study.finish()


def _files_of_a_winner(tuning: Tuning) -> dict[str, File | None]:
    """The files of the tuned arm. Its code is known beforehand, and its arm's file is not."""
    kind = tuning.request.kind
    arm = tuning.tuned(tuning.start)
    files = copied_files(kind, arm) | _as_a_config_folder(tuning, arm)
    return {
        name: None if name.endswith(arm_file(arm.name)) else file for name, file in files.items()
    }


def _as_a_config_folder(tuning: Tuning, tuned: Arm) -> dict[str, File]:
    """The files that run the winner beside the arm as it was. What came from Python has none."""
    kind, arm = tuning.request.kind, tuning.arm
    if not arm.solver.definition():
        return {}
    as_it_was = config_files(kind, arm) if tuning.needs_its_file else {}
    return as_it_was | config_files(kind, tuned)


def _save_winner(out: Folder, tuning: Tuning, tuned: Arm) -> None:
    try:
        out.write_all(_as_a_config_folder(tuning, tuned))
    except ForeignFileError as error:
        log.warning(
            "%s changed during the search, and stays as it is. The arm as it was tuned is in %s.",
            ", ".join(str(out.place(name)) for name in error.names),
            out.place(copy_of(tuned) if tuned.solver.source() else MANIFEST),
        )


def _search(study: StudyWriter, tuning: Tuning) -> dict[str, Any]:
    """Return the winner's settings."""
    from feederlab.execution.adaptive.searching import Searcher

    arm = tuning.searcher
    with amending_manifest(study.out, tuning.request.kind) as manifest:
        manifest.searchers = sorted({*manifest.searchers, arm.name})
    training = aligned(tuning.training, manifest.sweeps)
    searcher = Searcher(tuning, training, study.trials)
    if searcher.is_open:
        log.info("Searching with up to %s runs into %s.", f"{tuning.runs:,}", study.out)
        like = [
            Batch(configuration, (arm,), s.seeds)
            for s in training
            for configuration in s.configurations
        ]
        # Some settings may fail where others work, so the arm is never given up.
        work = Work(like, [arm.id], settings_of(manifest.sweeps))
        study.solve(work, searcher, tracked=False)
        study.incidents.pass_over()
    search = searcher.result()._replace(held_out=tuning.held_out)
    with amending_manifest(study.out, tuning.request.kind) as manifest:
        manifest.search = search
    return search.winner
