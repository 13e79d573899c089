"""Running, opening and reporting on studies."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from feederlab.errors import InputError, hiding_secrets, suggestion
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.report import Report
from feederlab.store import layout
from feederlab.store.folder import Folder, open_folder
from feederlab.store.study import StoredStudy
from feederlab.sweeps.composing.command import Command, as_folders, python_text
from feederlab.sweeps.settings import Judging, key_of
from feederlab.workflows.extend import extend_study
from feederlab.workflows.kinds import kind_stored_in
from feederlab.workflows.replay import Replay, replay_run
from feederlab.workflows.replay_all import Replays, replay_study
from feederlab.workflows.report import report_elsewhere, report_study
from feederlab.workflows.run import run_study
from feederlab.workflows.tune import tune_arm
from feederlab.workflows.ui import Ui, open_ui

ConfigDir = str | Path | Sequence[str | Path] | None


@dataclass(frozen=True)
class Study:
    """A study's folder. Each method reads what is stored at that moment.

    Attributes:
        path: The folder, as a `Path`, or as a text if it is in an object store.

    Methods: trials, summary, verdicts, findings, best_settings, table
    """

    path: Any
    _address: Path | str | None = field(default=None, repr=False, compare=False)  # with credentials

    def trials(self) -> pd.DataFrame:
        """A pandas table with a row for each run, and the columns of `trials/*.parquet`."""
        study = self._stored()
        table = study.trials.read().to_pandas().drop_duplicates(["run_key", "seed"])
        order = [study.kind.size_setting, "arm", "run_key", "seed"]
        return table.sort_values(list(filter(None, order)), ignore_index=True)

    def summary(self) -> pd.DataFrame:
        """A pandas table with a row for each configuration and arm, computed from the trials."""
        return self._analysis().whole_summary

    def verdicts(self) -> pd.DataFrame:
        """A pandas table with each arm's verdict against the baseline, over the whole study.

        Its columns are `arm`, `verdict`, `score`, `score_low`, `score_high`, `trials` and
        `seeds_needed`.
        """
        return self._analysis().verdicts

    def findings(self) -> list[str]:
        """The sentences that the report opens with."""
        return [str(finding) for finding in Report(self._analysis()).findings]

    def best_settings(self) -> dict[str, Any]:
        """What the last `tune` chose. The summary's verdict says whether that is any better."""
        study = self._stored()
        if (search := study.manifest.search) is None:
            raise InputError(f"{self.path} has no finished search of `tune`.")
        return {key_of(study.kind, name): value for name, value in search.winner.items()}

    def table(self, name: str) -> pd.DataFrame:
        """A table of the last report, as a pandas table.

        Args:
            name: The name of its file in `tables/`, such as "effects", "pairs" or "by-n_ports".
                That of effects needs no report.
        """
        folder = self._folder()
        if name == "effects" and not folder.has_ours("tables/effects.csv"):
            return self._analysis().variation
        tables = {Path(file).stem: file for file in folder.files("tables") if file.endswith(".csv")}
        if name not in tables:
            raise InputError(
                f"The report of {self.path} has no table {name!r}.{suggestion(name, tables)} "
                f"It has: {', '.join(tables) or 'none; call feederlab.report first'}."
            )
        return pd.read_csv(folder.local(tables[name]))

    def _folder(self) -> Folder:
        return open_folder(self._address or self.path)

    def _stored(self) -> StoredStudy:
        folder = self._folder()
        return StoredStudy(folder, kind_stored_in(folder))

    def _analysis(self) -> Analysis:
        return Analysis(self._stored())


def run(*overrides: str, config_dir: ConfigDir = None, **settings: Any) -> Study:
    """Run or resume a study.

    If Ray is already connected, it is used and left so.

    Args:
        overrides: Texts as on the command line, such as "study=paper" or "seed=range(100)".
        config_dir: A folder with your own `study/`, `arm/` and `problem/`, or a list of them.
        settings: Any keys of the config. A list or a range is a sweep, and a dict sets dotted
            keys: `run(n_ports=[20, 60], seed=range(100), ray={"actors": 2})`. One of `arms` may be
            a function, and `problem` a module or an object.
    """
    command = Command(overrides, settings, as_folders(config_dir))
    with hiding_secrets(command.texts):
        result = run_study(command)
    result.raise_for_failures()
    return Study(result.folder.place(), result.folder.address)


def extend(
    path: str | Path,
    *overrides: str,
    config_dir: ConfigDir = None,
    trust_code: bool = False,
    **settings: Any,
) -> Study:
    """Go on with a study's own sweeps, arms and files, with some changes.

    Args:
        path: The study's folder, or its address in an object store.
        overrides: Texts as on the command line.
        config_dir: Where the code of your own arms and problem is.
        trust_code: Whether to run the study's own copy of that code.
        settings: As for `run`. Each takes the place of the study's values. Functions and a problem
            that were passed from Python must be passed again.
    """
    folders = as_folders(config_dir)
    command = Command(
        overrides, settings, folders, name="extend", subject=str(path), trusts_code=trust_code
    )
    with hiding_secrets(command.texts):
        result = extend_study(open_folder(path), command)
    result.raise_for_failures()
    return Study(result.folder.place(), result.folder.address)


def tune(
    arm: str | Callable[..., Any],
    *overrides: str,
    config_dir: ConfigDir = None,
    **settings: Any,
) -> Study:
    """Search an arm's settings, and compare the winner with the arm as it was, on fresh seeds.

    The study's `best_settings()` gives the winner.

    Args:
        arm: The name of the arm to tune, or a function of your own.
        overrides: Texts as on the command line.
        config_dir: A folder with your own `study/`, `arm/` and `problem/`, or a list of them.
        settings: As for `run`, with a `budget` of runs. A solver's settings that are swept are
            searched, and an interval is a text: `p_merge="interval(0,1)"`.
    """
    name = arm if isinstance(arm, str) else python_text(arm)
    command = Command(overrides, settings, as_folders(config_dir), name="tune", subject=name)
    with hiding_secrets(command.texts):
        result = tune_arm(arm, command)
    result.raise_for_failures()
    return Study(result.folder.place(), result.folder.address)


def open_study(path: str | Path) -> Study:
    """Open a stored study, finished or not.

    Args:
        path: The study's folder, or its address in an object store.
    """
    folder = Study(path)._stored().folder
    return Study(folder.place(), folder.address)


def report(
    path: str | Path,
    *more: str | Path,
    arms: Sequence[str] = (),
    out: str | Path | None = None,
    baseline: str | None = None,
    margin: float | None = None,
    labels: Mapping[str, str] | None = None,
    config_dir: ConfigDir = None,
    trust_code: bool = False,
) -> Path | str:
    """Rebuild a study's summary and report from its trials, and return the report's path.

    With `more`, `arms` or `out`, it changes no study. `open_study(out)` then has its tables.

    Args:
        path: The study's folder, or its address in an object store.
        more: Further studies, whose runs are paired wherever they share instances and seeds.
        arms: The only arms to report on.
        out: The folder of such a report. By default it is `runs/report-<names>`.
        baseline: The arm that the others are compared with. The study keeps it.
        margin: The percent within which two arms count as the same. The study keeps it too.
        labels: What figures and LaTeX tables print for some arms, such as `{"tuned": "Our GA"}`.
            The study keeps them, and an empty text takes one back.
        config_dir: Where the code of your own problem is, which draws its answers.
        trust_code: Whether to run the study's own copy of that code.
    """
    folder, judging = open_folder(path), Judging(baseline, margin)
    command = Command(config_dirs=as_folders(config_dir), trusts_code=trust_code)
    if more or arms or out:
        folders = [folder, *map(open_folder, more)]
        names = arms.split(",") if isinstance(arms, str) else arms
        target = open_folder(out) if out else None
        folder, _ = report_elsewhere(folders, names, target, judging, labels or {}, command)
    else:
        report_study(folder, judging, labels or {}, command)
    return folder.place(layout.REPORT)


def ui(path: str | Path, *, port: int | None = None, browser: bool = True) -> Ui:
    """Open a study in MLflow, and return once that answers.

    Args:
        path: The study's folder, or its address in an object store.
        port: The port to serve on. By default it is 5000, or the next that is free.
        browser: Whether to open the link in a browser.
    """
    return open_ui(open_folder(path), port, browser, on_link=lambda url: None)


def replay(
    path: str | Path,
    *,
    all: bool = False,
    config_dir: ConfigDir = None,
    trust_code: bool = False,
    **selection: Any,
) -> Replay | Replays:
    """Solve one stored run again, or every run, and compare with what is stored.

    Args:
        path: The study's folder, or its address in an object store.
        all: Whether to solve every run again, on Ray. The result is then `Replays`.
        config_dir: Where the code of your own arms and problem is.
        trust_code: Whether to run the study's own copy of that code.
        selection: Enough settings to single out the run, such as `n_ports=60, seed=7, arm="mu23p"`.
            With `all`, only such as `ray="none"`. What was passed from Python is passed again: as
            `problem`, and as `arm`, or with `all` as `arms`.
    """
    keywords = selection if all else {"problem": selection.pop("problem", None)}
    command = Command((), keywords, as_folders(config_dir), trusts_code=trust_code)
    if all:
        return replay_study(open_folder(path), command)
    return replay_run(open_folder(path), selection, command)
