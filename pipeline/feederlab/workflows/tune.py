"""`feederlab tune`: search an arm's settings, then confirm the winner on fresh seeds."""

import logging
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from feederlab.execution.plan import Batch, Work
from feederlab.store.code import write_config_folder
from feederlab.store.sea_distances import measured_in
from feederlab.sweeps.compose import Command
from feederlab.sweeps.tuning import Tuning, make_tuning
from feederlab.workflows.writing import RunResult, StudyWriter, writing

log = logging.getLogger(__name__)


def tune_arm(arm: str | Callable[..., Any], command: Command) -> RunResult:
    tuning = make_tuning(arm, command, measured_in)
    request = tuning.request
    with writing(request, command) as study:
        tuned = tuning.tuned(_search(study, tuning))
        write_config_folder(study.out, "", tuned)
        sweeps = [replace(sweep, arms=(tuning.arm, tuned)) for sweep in request.sweeps]
        study.enter(replace(request, sweeps=sweeps))
        if (work := study.missing()).batches:
            log.info("Confirming the winner in %s trials on fresh seeds.", f"{work.trials:,}")
            study.solve(work)
        return study.finish()


def _search(study: StudyWriter, tuning: Tuning) -> dict[str, Any]:
    """Return the winner's settings."""
    from feederlab.execution.searching import Searcher

    record, arm = study.record, tuning.searcher
    record.searchers = sorted({*record.searchers, arm.name})
    record.write(study.out)
    searcher = Searcher(tuning, study.sweeps, study.trials)
    if searcher.is_open:
        log.info("Searching with up to %s runs into %s.", f"{tuning.runs:,}", study.out)
        like = [
            Batch(configuration, (arm,), s.seeds)
            for s in study.sweeps
            for configuration in s.configurations
        ]
        # Some settings may fail where others work, so the arm is never given up.
        work = Work(like, [arm.id], list(arm.solver.defaults))
        study.solve(work, searcher, tracked=False)
        study.pass_over_failures()
    record.search = searcher.result()
    record.write(study.out)
    return record.search.winner
