"""study.yaml, the manifest: the format version, the baseline, and the sweeps and commands."""

import json
import platform
import subprocess
import uuid
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from datetime import UTC, datetime
from functools import cache
from importlib import metadata
from typing import Any, NamedTuple

import yaml

from feederlab.arms.kind import Kind
from feederlab.arms.problems import BestKnown, FileNotes
from feederlab.errors import FeederlabError, InputError, suggestion
from feederlab.store import ownership
from feederlab.store.folder import Folder
from feederlab.store.layout import MANIFEST, is_among_the_trials
from feederlab.store.migration.manifests import kind_of_manifest, kind_of_part, upgraded
from feederlab.store.remarks import comments_in, with_comments
from feederlab.store.stored_sweeps import foreign_keys, from_plain, to_plain
from feederlab.support.checked import rule_of, whole
from feederlab.support.defaults import YAML_LOADER
from feederlab.support.limits import MAX_TRIALS
from feederlab.support.locations import checkout_root
from feederlab.sweeps.criteria import FEW_SEEDS, planned_seeds
from feederlab.sweeps.published import PublishedColumn
from feederlab.sweeps.settings import Judging
from feederlab.sweeps.sweep import Sweep, arms_by_id
from feederlab.version import __version__

FORMAT_VERSION = 5

_LIBRARIES = ("numpy", "numba", "ray", "hydra-core", "pyarrow", "scipy", "mlflow", "searoute")
_PLANNED = rule_of(whole(FEW_SEEDS, MAX_TRIALS, optional=True))
_DUMPER = getattr(yaml, "CSafeDumper", yaml.SafeDumper)

# By a configuration's `problem`, and then by the name of each file that holds it.
Notes = dict[str, dict[str, FileNotes]]


class Candidate(NamedTuple):
    """Settings that `tune` tried. `score` is on its `instances`, `first_score` on those of all."""

    settings: dict[str, Any]
    instances: int
    score: float
    first_score: float


class Search(NamedTuple):
    """A search of `tune`, with its candidates in order.

    Attributes:
        log: The settings that were searched on that scale.
        held_out: The files that it never ran on, and that confirm its winner.
    """

    arm: str
    candidates: list[Candidate]
    winner: dict[str, Any]
    log: list[str]
    runs: int
    held_out: Sequence[str] = []


@dataclass
class Manifest:
    """The content of study.yaml: all that a study keeps beside its trials.

    Attributes:
        baseline: The label of the arm that the others are compared with.
        margin: What counts as the same, if a command has set it.
        labels: What figures and LaTeX tables print in place of an arm's name.
        planned_seeds: The count that its `Criteria` have. Only its first command sets it.
        sweeps: In the order in which they were last asked for.
        digests: The input files' digests, in the order in which they were first asked for.
        sources: Where each input file was, by the name that it has in the study.
        records: The best known cost of each problem that has one.
        notes: What was left out of the input files, and which problems are impossible.
        published: Others' results, from the last command that named a table of them.
        racing: Whether a race has been started and not finished.
        searchers: The arms whose runs are the search of a `tune`, and take part in no comparison.
        search: What the last `tune` tried.
        gathered: The studies that it was put together from, if it is a report on those.
        added: The keys that a user has added, and `comments` their comments.
    """

    kind: Kind
    id: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    baseline: str | None = None
    margin: float | None = None
    labels: dict[str, str] = field(default_factory=dict)
    planned_seeds: int | None = None
    digests: list[str] = field(default_factory=list)
    sweeps: list[Sweep] = field(default_factory=list)
    commands: list[dict[str, Any]] = field(default_factory=list)
    sources: dict[str, str] = field(default_factory=dict)
    records: dict[str, BestKnown] = field(default_factory=dict)
    notes: Notes = field(default_factory=dict)
    published: list[PublishedColumn] = field(default_factory=list)
    racing: bool = False
    searchers: list[str] = field(default_factory=list)
    search: Search | None = None
    gathered: list[str] = field(default_factory=list)
    added: dict[Any, Any] = field(default_factory=dict)
    comments: dict[str, list[str]] = field(default_factory=dict)

    def add(self, sweeps: Sequence[Sweep], command: str | None) -> None:
        """Add the sweeps of a new command, or with None further sweeps of the last one."""
        new = {_content(sweep) for sweep in sweeps} if self.sweeps else set()
        self.sweeps = [old for old in self.sweeps if _content(old) not in new] + list(sweeps)
        if self.baseline is None:  # Then nothing has been stored, or looked at.
            self.planned_seeds = planned_seeds(sweeps)
        self.baseline = self.baseline or sweeps[0].arms[0].name
        digests = (sweep.file_digest for sweep in sweeps if sweep.file_digest)
        self.digests = list(dict.fromkeys([*self.digests, *digests]))
        if command is None:
            return
        versions = {"feederlab": __version__, "python": platform.python_version()}
        versions |= _versions_of_libraries()
        if self.kind.origin:
            versions |= self.kind.origin.code.in_place.versions
        for arm in arms_by_id(sweeps).values():
            source = arm.solver.source()
            for name, version in source.in_place.versions.items() if source else ():
                if versions.setdefault(name, version) != version:  # It has a Python of its own.
                    versions[f"{name} of {arm.name}"] = version
        self.commands.append(
            {
                "command": command,
                "started": datetime.now(UTC).isoformat(timespec="seconds"),
                "git_commit": _git_commit(),
                "platform": f"{platform.system()} {platform.machine()}",
                "versions": versions,
            }
        )

    def add_files(self, records: Mapping[str, BestKnown], notes: Notes) -> None:
        """Add records and notes. A record goes if the file beside it states another problem."""
        self.records |= records
        for problem, by_file in notes.items():
            merged = self.notes.pop(problem, {}) | by_file
            if said := {file: found for file, found in merged.items() if any(found)}:
                self.notes[problem] = said
            known, together = self.records.get(problem), self.notes_on(problem)
            is_refused = together.ignored or (together.no_record and problem not in records)
            if known and is_refused and not known.is_given:
                del self.records[problem]

    def notes_on(self, problem: str) -> FileNotes:
        return FileNotes.together(self.notes.get(problem, {}).values())

    @property
    def judging(self) -> Judging:
        return Judging(self.baseline, self.margin)

    def judge_by(self, judging: Judging, arms: Collection[str]) -> None:
        """Take over what `judging` sets. `arms` are the labels of the study's arms."""
        if judging.baseline is not None and judging.baseline not in arms:
            raise InputError(
                f"baseline={judging.baseline} is not allowed: it must be one of the study's arms, "
                f"{', '.join(arms)}.{suggestion(judging.baseline, arms)}"
            )
        self.baseline = judging.baseline or self.baseline
        self.margin = self.margin if judging.margin is None else judging.margin

    def label(self, labels: Mapping[str, str], arms: Collection[str]) -> None:
        """Take over the labels of some of the study's `arms`. An empty one is removed."""
        for arm in labels.keys() - arms:
            raise InputError(
                f"There is no arm {arm!r} to label: the study has {', '.join(arms)}."
                f"{suggestion(arm, arms)}"
            )
        self.labels = {arm: str(text) for arm, text in (self.labels | dict(labels)).items() if text}

    def write(self, study: Folder) -> None:
        study.write(MANIFEST, self.as_yaml())

    def as_yaml(self) -> str:
        content = self.added | self._content()
        if self.kind.description:
            content["problem"] = self.kind.description
        text = yaml.dump(
            content, Dumper=_DUMPER, sort_keys=False, allow_unicode=True, default_flow_style=None
        )
        return with_comments(text, self.comments)

    def _content(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "kind": self.kind.name,
            "id": self.id,
            "baseline": self.baseline,
            "margin": self.margin,
            "labels": self.labels,
            "planned_seeds": self.planned_seeds,
            self.kind.files.setting: self.digests,
            "config": _sharing_arms(self.sweeps),
            "sources": self.sources,
            "records": {
                problem: plain_record(self.kind, known) for problem, known in self.records.items()
            },
            "files": _plain_notes(self.notes),
            "published": [column._asdict() for column in self.published],
            "racing": self.racing,
            "searchers": self.searchers,
            "search": self.search
            and self.search._asdict()
            | {"candidates": [candidate._asdict() for candidate in self.search.candidates]},
            "gathered": self.gathered,
            "commands": self.commands,
        }


def _content(sweep: Sweep) -> str:
    return json.dumps(to_plain(sweep), sort_keys=True)


def _sharing_arms(sweeps: Sequence[Sweep]) -> list[dict[str, Any]]:
    """YAML writes a list once, however many sweeps of a suite have that very list."""
    arms: dict[str, Any] = {}
    return [
        p | {"arms": arms.setdefault(repr(p["arms"]), p["arms"])} for p in map(to_plain, sweeps)
    ]


def require_a_study(folder: Folder) -> None:
    if MANIFEST not in folder.files() and not any(
        n.endswith(".parquet") for n in folder.files("trials")
    ):
        raise InputError(f"{folder} is not a study: it has no {MANIFEST} and no trials.")


def stored_kind(study: Folder) -> str | None:
    """The name of the study's kind of problem. None if the folder has no study yet.

    It does not parse study.yaml, which for a large suite takes a second.
    """
    try:
        text = study.read(MANIFEST).decode(errors="replace")
    except (FileNotFoundError, NotADirectoryError):
        return _first_run(study)[0]
    except OSError:  # Reading the manifest will say why.
        return None
    return kind_of_manifest(text)


def stored_problem(study: Folder) -> dict[str, Any] | None:
    """The study's description of its problem, if that is a user's."""
    with suppress(OSError, yaml.YAMLError, AttributeError):
        return yaml.load(study.read(MANIFEST), YAML_LOADER).get("problem")
    return None


def read_manifest(study: Folder, kind: Kind) -> Manifest:
    """The stored manifest, or a new one if there is none."""
    path = study.place(MANIFEST)
    try:
        text = study.read(MANIFEST).decode("utf-8-sig", errors="replace")
        content = yaml.load(text, YAML_LOADER)
        if content["format_version"] < FORMAT_VERSION:
            content = upgraded(content, lambda: _first_run(study)[1])
        if content["format_version"] <= FORMAT_VERSION:
            _require_kind(study, content["kind"], kind)
            if kind.description:
                kind.check_stored(content["problem"])
            return _with_remarks(_manifest_of(content, kind), content, text)
    except (FileNotFoundError, NotADirectoryError):
        stored, first_arm = _first_run(study)
        _require_kind(study, stored or kind.name, kind)
        return Manifest(kind, baseline=first_arm)
    except FeederlabError:  # An object store's refusal, which is a ValueError too.
        raise
    except OSError as error:
        raise FeederlabError(f"{path} cannot be read: {error.strerror}.") from None
    except (yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{path} is damaged, or is not feederlab's. If this is a study, move that file away "
            "and run the command again: the stored trials are enough to go on."
        ) from None
    raise InputError(
        f"{study} has format version {content['format_version']}, but feederlab {__version__} "
        f"reads up to version {FORMAT_VERSION}. Upgrade feederlab to open it."
    )


def _require_kind(study: Folder, stored: str, kind: Kind) -> None:
    if stored != kind.name:
        raise InputError(
            f"{study} is a study of {stored}, and cannot take one of {kind.name}. "
            "Choose another out."
        )


def _manifest_of(content: dict[str, Any], kind: Kind) -> Manifest:
    judging = Judging(content["baseline"], content["margin"])
    return Manifest(
        kind=kind,
        id=str(content["id"]),
        baseline=judging.baseline,
        margin=judging.margin,
        labels={str(arm): str(label) for arm, label in content["labels"].items()},
        planned_seeds=_PLANNED.check("planned_seeds", content["planned_seeds"]),
        digests=list(content[kind.files.setting]),
        sweeps=[from_plain(kind, sweep) for sweep in content["config"]],
        commands=[dict(entry) for entry in content["commands"]],
        sources=dict(content["sources"]),
        records={
            problem: _record_from(kind, fields) for problem, fields in content["records"].items()
        },
        notes=_notes_from(content["files"]),
        published=[PublishedColumn(**column) for column in content["published"]],
        racing=content["racing"],
        searchers=list(content["searchers"]),
        search=_search_of(content["search"]),
        gathered=list(content["gathered"]),
    )


def _with_remarks(manifest: Manifest, content: dict[Any, Any], text: str) -> Manifest:
    """A sweep is written anew, so a key that was added to one becomes a comment."""
    ours = {
        *Manifest(manifest.kind)._content(),
        *(["problem"] if manifest.kind.description else []),
    }
    manifest.added = {key: value for key, value in content.items() if key not in ours}
    manifest.comments = comments_in(text)
    for plain in content["config"]:
        for key, value in foreign_keys(plain):
            lines = f"{key}: {value}".splitlines()
            manifest.comments.setdefault("config", []).extend(f"# {line}" for line in lines)
    return manifest


@contextmanager
def amending_manifest(study: Folder, kind: Kind) -> Iterator[Manifest]:
    """The manifest as it is stored now, to be changed in the block and written after it.

    One that was read earlier must not be written: `report` may have changed the file since.
    """
    manifest = read_manifest(study, kind)
    yield manifest
    manifest.write(study)


def _search_of(plain: dict[str, Any] | None) -> Search | None:
    if not plain:
        return None
    return Search(**plain)._replace(
        candidates=[Candidate(**fields) for fields in plain["candidates"]]
    )


@cache
def _versions_of_libraries() -> dict[str, str]:
    return {name: metadata.version(name) for name in _LIBRARIES}


def _git_commit() -> str | None:
    """The commit of feederlab's own source: of its checkout, or the one pip installed from."""
    root = checkout_root()
    try:
        if (root / ".git").exists() and (root / "pipeline").is_dir():
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            found = subprocess.run(describe, cwd=root, capture_output=True, text=True, timeout=10)
            return found.stdout.strip() or None
        origin = metadata.distribution("feederlab").read_text("direct_url.json") or "{}"
        return yaml.safe_load(origin).get("vcs_info", {}).get("commit_id")
    except (OSError, subprocess.TimeoutExpired, metadata.PackageNotFoundError):
        return None


def plain_record(kind: Kind, known: BestKnown) -> dict[str, Any]:
    fields = known._asdict() | {"counts": dict(known.counts)}
    return {kind.words.cost: fields.pop("cost"), **fields}


def _record_from(kind: Kind, plain: Mapping[str, Any]) -> BestKnown:
    fields = dict(plain)
    return BestKnown(fields.pop(kind.words.cost), **fields)


def _plain_notes(notes: Notes) -> list[dict[str, Any]]:
    """An entry for each file, unless its notes differ between its problems."""
    problems = defaultdict(list)
    for problem, by_file in notes.items():
        for file, of_the_file in by_file.items():
            problems[file, of_the_file].append(problem)
    return [
        {"file": file}
        | {name: list(v) if isinstance(v, tuple) else v for name, v in found._asdict().items()}
        | {"problems": names}
        for (file, found), names in problems.items()
    ]


def _notes_from(plain: Sequence[Mapping[str, Any]]) -> Notes:
    notes: Notes = {}
    for entry in plain:
        fields = (entry[name] for name in FileNotes._fields)
        found = FileNotes._make(tuple(v) if isinstance(v, list) else v for v in fields)
        for problem in entry["problems"]:
            notes.setdefault(problem, {})[entry["file"]] = found
    return notes


def _first_run(study: Folder) -> tuple[str | None, str | None]:
    """The kind and the arm of the first stored run, for a study whose study.yaml does not tell."""
    import pyarrow as pa
    from pyarrow import parquet

    for name in filter(is_among_the_trials, study.files("trials")):
        path = study.local(name)
        schema = ownership.schema_in(path)
        if schema and not ownership.lacking_for_a_part(schema) and (kind := kind_of_part(schema)):
            with suppress(pa.ArrowException, OSError, IndexError), pa.OSFile(str(path)) as file:
                return kind, parquet.ParquetFile(file).read(["arm"], use_threads=False)[0][
                    0
                ].as_py()
    return None, None
