"""Runs that went wrong, told with the command that repeats the first of each fault."""

import re
import shlex
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from feederlab.arms.arm import Arm
from feederlab.arms.kind import Kind
from feederlab.execution.early_stop import NOT_TRIED
from feederlab.execution.workers.worker import Incident
from feederlab.support.words import counted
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
    arms = arms_by_id(sweeps)
    sweep_of = {c.id: sweep for sweep in reversed(sweeps) for c in sweep.configurations}
    every = [configuration for sweep in sweeps for configuration in sweep.configurations]
    kind = request.kind
    shown_settings = [kind.files.setting, *_prominent(kind), *labels.swept_settings(kind, every)]
    paragraphs = []
    faults_of_arm = Counter[str]()
    for alike in _by_fault(incidents):
        first = alike[0]
        arm = arms[first.arm]
        seed = int(first.seeds[0])
        count = sum(len(incident.seeds) for incident in alike)
        faults_of_arm[first.arm] += 1
        if first.reason == NOT_TRIED:
            paragraphs.append(f"arm={arm.name}, {counted(count, 'more run')}: {NOT_TRIED}")
        elif faults_of_arm[first.arm] <= _FAULTS_SHOWN:
            where = labels.label(first.configuration, list(dict.fromkeys(shown_settings)))
            lines = [f"{where} seed={seed} arm={arm.name}:", *first.reason.splitlines()]
            if count > 1:
                lines.append(f"Likewise in {count - 1:,} more, with the seeds {_seeds(alike[1:])}.")
            if first.folder:
                lines.append(f"Its input and output are in {first.folder}.")
            sweep = sweep_of[first.configuration.id]
            repeat = _repeat(first.configuration, arm, seed, sweep, request, command)
            paragraphs.append("\n  ".join([*lines, "To repeat it:", f"  {repeat}"]))
    if max(faults_of_arm.values(), default=0) > _FAULTS_SHOWN:
        paragraphs.append("The study's failures.parquet has the reason for every run.")
    return "\n\n".join(paragraphs)


def _by_fault(incidents: Sequence[Incident]) -> list[list[Incident]]:
    """The incidents of each arm and fault, by seed. Runs that were not tried come last."""
    faults: dict[tuple[str, str], list[Incident]] = defaultdict(list)
    for incident in sorted(incidents, key=lambda one: (one.reason == NOT_TRIED, one.seeds[0])):
        # The same fault differs from run to run in its numbers and in what was printed.
        letters = re.sub(r"[\d\W]+", "", incident.reason.partition("Its last lines:")[0])
        faults[incident.arm, letters].append(incident)
    return list(faults.values())


def _seeds(incidents: Sequence[Incident]) -> str:
    seeds = list(dict.fromkeys(str(seed) for incident in incidents for seed in incident.seeds))
    if len(seeds) > _SEEDS_SHOWN:
        seeds = [*seeds[:_SEEDS_SHOWN], "..."]
    return ", ".join(seeds)


def _prominent(kind: Kind) -> list[str]:
    return [name for name, rule in kind.settings.items() if rule.traits.is_prominent]


def _repeat(
    configuration: Configuration,
    arm: Arm,
    seed: int,
    sweep: Sweep,
    request: Request,
    command: Command,
) -> str:
    """The command that solves this one run again, with ray=none, in a folder of its own."""
    kind = request.kind
    if command.name == "extend":  # Its files may be in the study alone.
        kept = [w for w in command.overrides if not w.startswith(("arms=", "seed=", "ray"))]
        words = [*kept, f"arms=[{arm.name}]", f"seed={seed}", "ray=none"]
        return str(replace(command, overrides=words, keywords={}))
    values = {name: configuration.settings[name] for name in kind.settings} | dict(sweep.as_given)
    settings = {
        key_of(kind, name): value
        for name, value in values.items()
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
    objects = [] if arm.solver.definition() else [f"arms=[{arm.name}]"]  # passed from Python
    if kind.origin:
        (words if kind.origin.definition() else objects).append(f"problem={kind.name}")
    if arm.solver.definition():
        words.insert(0, f"arms=[{arm.name}]")
    if not objects:
        return shlex.join(["feederlab", "run", *command.flags, *words])
    if command.config_dirs:
        objects.append(f"config_dir={list(map(str, command.config_dirs))}")
    return f"feederlab.run({', '.join([*map(repr, words), *objects])})"


def _quoted(value: object) -> str:
    text = labels.format_value(value)
    if isinstance(value, str) and not re.fullmatch(r"[A-Za-z/.][\w/.-]*", text, re.ASCII):
        return '"' + text.replace('"', r"\"") + '"'
    return text
