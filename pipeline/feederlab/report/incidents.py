"""Runs that went wrong, told with the command that repeats the first of each fault."""

import re
import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.execution.early_stop import NOT_TRIED
from feederlab.execution.workers.worker import Incident
from feederlab.sweeps import labels
from feederlab.sweeps.composing.command import Command
from feederlab.sweeps.configuration import Configuration
from feederlab.sweeps.request import Request
from feederlab.sweeps.settings import key_of
from feederlab.sweeps.sweep import Sweep, arms_by_id

_FAULTS_SHOWN, _SEEDS_SHOWN = 5, 8


def account_of(
    incidents: Sequence[Incident], sweeps: Sequence[Sweep], request: Request, command: Command
) -> str:
    arms, kind = arms_by_id(sweeps), request.kind
    swept = labels.swept_settings(
        kind, [configuration for sweep in sweeps for configuration in sweep.configurations]
    )
    faults: dict[tuple[str, str], list[Incident]] = {}
    for incident in sorted(
        incidents, key=lambda reported: (reported.reason == NOT_TRIED, reported.seeds[0])
    ):
        # The same fault differs from run to run in its numbers and in what was printed.
        fault = re.sub(r"[\d\W]+", "", incident.reason.partition("Its last lines:")[0])
        faults.setdefault((incident.arm, fault), []).append(incident)
    told, shown = [], dict.fromkeys(arms, 0)
    for (arm_id, _), (first, *others) in faults.items():
        arm, seed = arms[arm_id], int(first.seeds[0])
        count = sum(len(similar.seeds) for similar in (first, *others))
        shown[arm_id] += 1
        if first.reason == NOT_TRIED:
            told.append(f"arm={arm.name}, {count:,} more runs: {NOT_TRIED}")
        elif shown[arm_id] <= _FAULTS_SHOWN:
            names = [kind.files.setting, *_prominent(kind), *swept]
            where = labels.label(first.configuration, list(dict.fromkeys(names)))
            lines = [f"{where} seed={seed} arm={arm.name}:", *first.reason.splitlines()]
            if count > 1:
                seeds = list(dict.fromkeys(str(s) for other in others for s in other.seeds))
                listed = ", ".join(seeds[:_SEEDS_SHOWN])
                if len(seeds) > _SEEDS_SHOWN:
                    listed += ", ..."
                lines.append(f"Likewise in {count - 1:,} more, with the seeds {listed}.")
            sweep = next(
                s for s in sweeps if any(c.id == first.configuration.id for c in s.configurations)
            )
            repeat = _repeat(first.configuration, arm, seed, sweep, request, command)
            told.append("\n  ".join([*lines, "To repeat it:", f"  {repeat}"]))
    if any(count > _FAULTS_SHOWN for count in shown.values()):
        told.append("The study's failures.parquet has the reason for every run.")
    return "\n\n".join(told)


def _prominent(kind: Kind) -> list[str]:
    return [name for name, rule in kind.settings.items() if rule.facts.is_prominent]


def _repeat(
    configuration: Configuration,
    arm: Arm,
    seed: int,
    sweep: Sweep,
    request: Request,
    command: Command,
) -> str:
    """That one run under ray=none, into a folder of its own."""
    kind = request.kind
    given = {name: configuration.settings[name] for name in kind.settings} | dict(sweep.as_given)
    settings = {
        key_of(kind, name): value
        for name, value in given.items()
        if value is not None
        and (value != kind.settings[name].default(name) or name in _prominent(kind))
    }
    used = arm.used(configuration.settings)
    settings |= {key_of(kind, n): used[n] for n in arm.free if used[n] != arm.solver.defaults[n]}
    if timeout := request.execution.run_timeout:
        settings["run_timeout"] = timeout
    settings |= {"seed": seed, "ray": "none", "tracking": "none", "report": False}
    words = ["~study", *(f"{key}={_quoted(value)}" for key, value in settings.items())]
    out = f"{request.out}-repeat" if isinstance(request.out, Path) else "runs/repeat"
    words.append(f"out={_quoted(out)}")
    if not arm.solver.definition():  # It was passed from Python.
        return f"feederlab.run({', '.join(map(repr, words))}, arms=[{arm.name}])"
    folder = ["--config-dir", str(command.config_dir)] if command.config_dir else []
    return shlex.join(["feederlab", "run", *folder, f"arms=[{arm.name}]", *words])


def _quoted(value: Any) -> str:
    text = labels.typed(value)
    if isinstance(value, str) and not re.fullmatch(r"[A-Za-z/.][\w/.-]*", text, re.ASCII):
        return '"' + text.replace('"', r"\"") + '"'
    return text
