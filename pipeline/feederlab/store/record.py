"""study.yaml: the format version, the sweeps asked for, and where each command ran."""

import platform
import subprocess
import uuid
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

import yaml

from feederlab.atomic import replacing
from feederlab.errors import InputError
from feederlab.store.migrations import migrated
from feederlab.store.sweeps import from_plain, to_plain
from feederlab.sweeps.sweep import Sweep
from feederlab.version import __version__

FORMAT_VERSION = 2
FILE = "study.yaml"

_LIBRARIES = ("numpy", "numba", "ray", "hydra-core", "pyarrow", "scipy", "mlflow", "searoute")
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


@dataclass
class Record:
    """`sweeps` and `commands` are in the order in which they were last asked for."""

    id: str = field(default_factory=lambda: uuid.uuid4().hex[:12])
    sweeps: list[Sweep] = field(default_factory=list)
    commands: list[dict[str, Any]] = field(default_factory=list)

    def add(self, sweeps: Sequence[Sweep], command: str) -> None:
        new = [to_plain(sweep) for sweep in sweeps]
        self.sweeps = [old for old in self.sweeps if to_plain(old) not in new] + list(sweeps)
        versions = {"feederlab": __version__, "python": platform.python_version()}
        self.commands.append(
            {
                "command": command,
                "started": datetime.now(UTC).isoformat(timespec="seconds"),
                "git_commit": _git_commit(),
                "platform": f"{platform.system()} {platform.machine()}",
                "versions": versions | {name: metadata.version(name) for name in _LIBRARIES},
            }
        )

    def write(self, study: Path) -> None:
        content = {
            "format_version": FORMAT_VERSION,
            "id": self.id,
            "config": [to_plain(sweep) for sweep in self.sweeps],
            "commands": self.commands,
        }
        text = yaml.safe_dump(content, sort_keys=False, allow_unicode=True, default_flow_style=None)
        with replacing(study / FILE) as draft:
            draft.write_text(text, encoding="utf-8")


def read_record(study: Path) -> Record:
    """The stored record, or a new one if there is none."""
    path = study / FILE
    try:
        content = yaml.load(path.read_bytes(), _LOADER)
        if content["format_version"] <= FORMAT_VERSION:
            sweeps = list(map(from_plain, migrated(content)["config"]))
            return Record(str(content["id"]), sweeps, list(content["commands"]))
    except (FileNotFoundError, NotADirectoryError):
        return Record()
    except (OSError, yaml.YAMLError, KeyError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{path} is damaged, or is not feederlab's. If this is a study, move that file away "
            "and run the command again: the stored trials are enough to go on."
        ) from None
    raise InputError(
        f"{study} has format version {content['format_version']}, but feederlab {__version__} "
        f"reads up to version {FORMAT_VERSION}. Upgrade feederlab to open it."
    )


def _git_commit() -> str | None:
    """The commit of feederlab's own source: of its checkout, or the one pip installed from."""
    root = Path(__file__).parents[3]
    try:
        if (root / ".git").exists() and (root / "pipeline").is_dir():
            describe = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
            found = subprocess.run(describe, cwd=root, capture_output=True, text=True, timeout=10)
            return found.stdout.strip() or None
        origin = metadata.distribution("feederlab").read_text("direct_url.json") or "{}"
        return yaml.safe_load(origin).get("vcs_info", {}).get("commit_id")
    except (OSError, subprocess.TimeoutExpired, metadata.PackageNotFoundError):
        return None
