"""`feederlab run`: check the command, solve what is missing, then summarise, report and log."""

import logging
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from feederlab.errors import InputError
from feederlab.execution.plan import Work, arms_of
from feederlab.store.backends.interface import system_errors_explained
from feederlab.store.folder import open_folder
from feederlab.store.manifest import amending_manifest, read_manifest
from feederlab.support.uris import is_uri
from feederlab.support.words import counted, listed
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.composing.printing import as_yaml
from feederlab.sweeps.request import Request, checked_config, make_request
from feederlab.sweeps.sweep import Sweep, arms_by_id
from feederlab.workflows.kinds import kind_for

if TYPE_CHECKING:
    from feederlab.workflows.study_writer import RunResult, StudyWriter

log = logging.getLogger(__name__)

_OF_A_JOB = "/runtime_resources/working_dir_files/"


def config_as_yaml(command: Command) -> str:
    """The text that `--cfg job` prints."""
    return as_yaml(checked_config(kind_for(command), command))


def run_study(command: Command) -> "RunResult":
    request = make_request(kind_for(command), command)
    if command.sets("out") and not command.sets("study"):
        _refuse_mere_defaults(request, command)
    return carry_out(request, command)


def _refuse_mere_defaults(request: Request, command: Command) -> None:
    """Refuse to add the default arms or problems to a study of something else."""
    if not request.defaults:
        return
    with system_errors_explained(out := open_folder(request.out)):
        stored = read_manifest(out, request.kind).sweeps

    def problems(sweeps: Sequence[Sweep]) -> set[str]:
        return {one.problem for sweep in sweeps for one in sweep.configurations}

    def names(sweeps: Sequence[Sweep]) -> set[str]:
        return {arm.name for sweep in sweeps for arm in sweep.arms}

    asked, has = problems(request.sweeps), problems(stored)
    has_other_arms = "arms" in request.defaults and not names(request.sweeps) & names(stored)
    has_other_problems = "problems" in request.defaults and not asked <= has
    if "arms" not in request.defaults:  # Then more of the generated instances may well be meant.
        has_other_problems &= all(sweep.file for sweep in stored)
    if stored and (has_other_problems or (has_other_arms and asked <= has)):
        what = "instances" if has_other_problems else "arms"
        words = [word for word in command.overrides if not word.lstrip("+").startswith("out=")]
        instead = replace(command, overrides=words, keywords={}, name="extend", subject=str(out))
        raise InputError(
            f"{out} is a study of other {what}, and this command would add the default ones to it. "
            f"To go on with the study's own, run:\n  {instead}\nTo add the defaults, name them."
        )


def carry_out(request: Request, command: Command) -> "RunResult":
    if not is_uri(str(request.out)) and _OF_A_JOB in Path(request.out).absolute().as_posix():
        raise InputError(
            f"out={request.out} is in the working folder of a Ray job, which Ray deletes. "
            "Give an absolute path on a disk that lasts, or an object store."
        )
    if request.execution.race:
        request = _as_a_race(request)
    # A mistyped command has been refused by now, without waiting for PyArrow and pandas.
    from feederlab.workflows.study_writer import open_for_writing

    with open_for_writing(request, command) as study:
        work = study.missing()
        ending = ""
        if request.execution.race:
            ending = _race(study, work)
        elif work.batches:
            _announce(study, work)
            study.solve(work)
        else:
            _nothing_to_solve(study)
        result = study.finish()
    return result._replace(text=result.text + ending)


def _announce(study: "StudyWriter", work: Work) -> None:
    open_arms = {arm.id for arm in arms_of(work.batches)}
    arms = arms_by_id(study.sweeps).values()
    done = [f"`{arm.name}`" for arm in arms if arm.id not in open_arms]
    others = " What is stored already is not solved again." if work.working else ""
    stored = f" The runs of {listed(done)} are stored already." if done else others
    log.info("Solving %s into %s.%s", counted(work.trials, "trial"), study.out, stored)


def _nothing_to_solve(study: "StudyWriter") -> None:
    log.info("Nothing to solve: %s already has every trial asked for.", study.out)


def _as_a_race(request: Request) -> Request:
    stored = read_manifest(open_folder(request.out), request.kind).baseline
    baseline = request.judging.baseline or stored or request.sweeps[0].arms[0].name
    for sweep in request.sweeps:
        names = [arm.name for arm in sweep.arms]
        if baseline not in names or len(names) < 2:
            raise InputError(
                f"race=true needs the baseline, {baseline}, and another arm among the arms."
            )
    return replace(request, sweeps=[replace(sweep, raced=True) for sweep in request.sweeps])


def _race(study: "StudyWriter", work: Work) -> str:
    """Return the line that ends the terminal's text."""
    from feederlab.execution.adaptive.racing import Race
    from feederlab.store.study import StoredStudy

    planned = StoredStudy(study.out, study.manifest.kind, study.trials, as_planned=True)
    race = Race(
        study.sweeps, next(iter(planned.arms)), study.trials, planned.families, planned.criteria
    )
    if race.is_open:
        log.info("Racing on up to %s trials into %s.", f"{work.trials:,}", study.out)
        study.solve(work, race)
    else:
        _nothing_to_solve(study)
    with amending_manifest(study.out, study.manifest.kind) as study.manifest:
        study.manifest.racing = False
    if study.manifest.judging != planned.manifest.judging:
        log.warning(
            "The baseline or the margin was changed during the race. The verdicts go by the new "
            "ones, but the race stopped by the old ones: race again to go on."
        )
    saved = race.budget - race.runs
    effort = (
        f"took {race.runs:,} of the budget's {counted(race.budget, 'run')}, and saved {saved:,}."
    )
    if race.is_pooled:  # Then its verdicts are those above.
        return f"\n\nThe race {effort}"
    return f"\n\nEach configuration by itself, the race has {race.status()[1]}.\nIt {effort}"
