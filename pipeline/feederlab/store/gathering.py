"""Putting some arms of some studies together, as a study that is only there to be reported on."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from feederlab.arms.arm import Arm
from feederlab.errors import InputError, suggestion
from feederlab.store.folder import Folder
from feederlab.store.layout import FAILURES, input_copy
from feederlab.store.manifest import Manifest
from feederlab.store.stored_sweeps import settings_by_solver
from feederlab.store.study import StoredStudy
from feederlab.store.trials.amending import Annotations, make_way_for_settings
from feederlab.store.trials.failures import FailureLog, reasons_of
from feederlab.store.trials.index import Trials, rows_by_key
from feederlab.store.trials.writer import Writer, widen_parts
from feederlab.sweeps.file_names import short_names
from feederlab.sweeps.sweep import Sweep, arms_by_id
from feederlab.sweeps.validation import check_shared_settings


class Part(NamedTuple):
    """A study with the chosen arms alone, and each of those by its id as it is now called."""

    study: StoredStudy
    name: str
    arms: dict[str, Arm]


def choose(studies: Sequence[StoredStudy], chosen: Sequence[str]) -> list[Part]:
    """The `chosen` arms of each study, or all of today's. Namesakes that differ get its name."""
    short = short_names([str(study.folder) for study in studies])
    names = [re.sub(r"[^\w-]+", "_", short[str(study.folder)]) for study in studies]
    versions: dict[str, dict[str, str]] = defaultdict(dict)  # the first study of each, by its id
    offered = [study.whole.arms if chosen else study.arms for study in studies]
    for name, arms in zip(names, offered, strict=True):
        for label, arm in arms.items():
            versions[label].setdefault(arm.id, name)
    called = {
        (label, id_): f"{label}-{name}" if len(first) > 1 else label
        for label, first in versions.items()
        for id_, name in first.items()
    }
    known = list(dict.fromkeys([*versions, *called.values()]))
    for arm_name in (one for one in chosen if one not in known):
        raise InputError(
            f"There is no arm {arm_name!r}.{suggestion(arm_name, known)} The arms are: "
            f"{', '.join(known)}."
        )
    parts = []
    for study, name, arms in zip(studies, names, offered, strict=True):
        kept = {
            label: Arm(called[label, arm.id], arm.solver, arm.fixed)
            for label, arm in arms.items()
            if not chosen or {label, called[label, arm.id]} & set(chosen)
        }
        if kept:
            parts.append(Part(study.of_arms(kept), name, {arms[n].id: kept[n] for n in kept}))
    return parts


def manifest_of(parts: Sequence[Part]) -> Manifest:
    """Where the studies differ, the first counts. Their plan holds only if all have the same."""
    first = parts[0].study.manifest
    plans = {part.study.manifest.planned_seeds for part in parts}
    manifest = Manifest(first.kind, margin=first.margin, published=first.published)
    manifest.planned_seeds = plans.pop() if len(plans) == 1 else None
    manifest.gathered = [str(part.study.folder) for part in parts]
    manifest.sweeps = list(_sweeps_of(parts))
    manifest.digests = list(dict.fromkeys(filter(None, (s.file_digest for s in manifest.sweeps))))
    for study, _, arms in reversed(parts):
        own = study.manifest
        manifest.records |= own.records
        manifest.notes |= own.notes
        manifest.commands[:0] = own.commands
        manifest.searchers = sorted({*manifest.searchers, *own.searchers})
        manifest.labels |= {
            n: text for n, text in own.labels.items() if n in {a.name for a in arms.values()}
        }
    check_shared_settings(arms_by_id(manifest.sweeps).values())
    return manifest


def _sweeps_of(parts: Sequence[Part]) -> Iterator[Sweep]:
    """Another file under a name that an earlier study has would pass for an edit of that."""
    digests: dict[str | None, set[str | None]] = {}
    for study, name, arms in parts:
        earlier, setting = dict(digests), study.kind.files.setting
        for sweep in study.sweeps:
            values = dict(sweep.values)
            if sweep.file_digest not in earlier.get(sweep.file, {sweep.file_digest}):
                values[setting] = [f"{name}/{sweep.file}"]
            digests[sweep.file] = earlier.get(sweep.file) or {
                *digests.get(sweep.file, ()),
                sweep.file_digest,
            }
            yield replace(sweep, values=values, arms=tuple(arms[arm.id] for arm in sweep.arms))


def gather(parts: Sequence[Part], manifest: Manifest, out: Folder) -> None:
    """Write the study anew. Of a run that several studies have, the first counts."""
    manifest.write(out)
    for name in (*out.files("trials"), FAILURES):
        out.discard(name)
    trials = Trials(out, manifest.kind)
    trials.add_settings(settings_by_solver(manifest.sweeps))
    writer, failures, annotations = Writer(trials), FailureLog(out), Annotations(manifest)
    taken: dict[str, np.ndarray] = defaultdict(lambda: np.empty(0, np.int64))
    for study, _, arms in parts:
        renamed = {
            one.key(arm): (one.key(arms[arm.id]), arms[arm.id].name)
            for sweep in study.sweeps
            for one in sweep.configurations
            for arm in sweep.arms
        }
        for table in study.trials.pieces(study.trials.schema.names, renamed):
            for key, rows in rows_by_key(table).items():
                new_key, arm_name = renamed[key]
                runs = table.take(rows[~np.isin(table["seed"].to_numpy()[rows], taken[new_key])])
                writer.add(annotations.added_to(_with(runs, run_key=new_key, arm=arm_name)))
            if writer.due:
                writer.flush()
        for key, (new_key, _) in renamed.items():
            taken[new_key] = np.append(
                taken[new_key], study.trials.seeds.get(key, taken[new_key][:0])
            )
        for key, seed, reason in reasons_of(study.folder):
            if key in renamed:
                failures.add(renamed[key][0], np.array([seed]), reason)
        for digest in filter(None, {sweep.file_digest for sweep in study.sweeps}):
            if study.folder.has_plain_file(name := input_copy(study.kind, digest)):
                out.write(name, study.folder.read(name))
    writer.flush()
    failures.flush()
    trials.refresh()
    make_way_for_settings(trials, manifest.sweeps, [])
    widen_parts(trials)


def _with(runs: pa.Table, **texts: str) -> pa.Table:
    for name, text in texts.items():
        runs = runs.set_column(runs.column_names.index(name), name, pa.repeat(text, len(runs)))
    return runs
