"""The public Python API. Each command of the command line is one of these calls."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from feederlab.errors import InputError, hiding_secrets, suggestion
from feederlab.support.lazy import lazy_imports

with lazy_imports():
    import pandas as pd

    from feederlab.report.analysis import Analysis
    from feederlab.report.findings import findings
    from feederlab.store import layout
    from feederlab.store.folder import open_folder
    from feederlab.store.study import StoredStudy
    from feederlab.support.checked import rules
    from feederlab.sweeps.composing.command import Command, python_text
    from feederlab.sweeps.settings import Judging, key_of
    from feederlab.tours.files import options as file_options
    from feederlab.tours.files import reading
    from feederlab.tours.rules.constraints import log_remarks, remarks_of
    from feederlab.workflows import cases, networks
    from feederlab.workflows.kinds import kind_stored_in
    from feederlab.workflows.replay import replay_run
    from feederlab.workflows.report import report_study
    from feederlab.workflows.run import run_study
    from feederlab.workflows.solve import SolveOptions, arms_of, find_route
    from feederlab.workflows.tune import tune_arm
    from feederlab.workflows.ui import open_ui


if TYPE_CHECKING:
    from feederlab.networks.answer.plan import Plan
    from feederlab.store.folder import Folder
    from feederlab.tours.answer.answer import Answer
    from feederlab.tours.model.ports import Ports
    from feederlab.workflows.cases import CheckedCase
    from feederlab.workflows.replay import Replay
    from feederlab.workflows.ui import Ui


@dataclass(frozen=True)
class Study:
    """A study's folder. Each method reads what is stored at that moment.

    Attributes:
        path: The folder, as a `Path`, or as a text if it is in an object store.

    Methods: trials, summary, verdicts, findings, best_settings, table
    """

    path: Any
    _address: Path | str | None = field(default=None, repr=False, compare=False)  # with credentials

    def trials(self) -> "pd.DataFrame":
        """A pandas table with a row for each run, and the columns of `trials/*.parquet`."""
        study = self._stored()
        table = study.trials.read().to_pandas().drop_duplicates(["run_key", "seed"])
        order = [study.kind.size_setting, "arm", "run_key", "seed"]
        return table.sort_values(order, ignore_index=True)

    def summary(self) -> "pd.DataFrame":
        """A pandas table with a row for each configuration and arm, computed from the trials."""
        return self._analysis().summary

    def verdicts(self) -> "pd.DataFrame":
        """A pandas table with each arm's verdict against the baseline, over the whole study.

        Its columns are `arm`, `verdict`, `score`, `score_low`, `score_high`, `trials` and
        `seeds_needed`.
        """
        return self._analysis().verdicts

    def findings(self) -> list[str]:
        """The sentences that the report opens with."""
        return [str(finding) for finding in findings(self._analysis())]

    def best_settings(self) -> dict[str, Any]:
        """What the last `tune` chose. The summary's verdict says whether that is any better."""
        study = self._stored()
        if (search := study.record.search) is None:
            raise InputError(f"{self.path} has no finished search of `tune`.")
        return {key_of(study.kind, name): value for name, value in search.winner.items()}

    def table(self, name: str) -> "pd.DataFrame":
        """A table of the last report, as a pandas table.

        Args:
            name: The name of its file in `tables/`, such as "control", "claims" or "by-n_ports".
        """
        folder = self._folder()
        tables = {Path(file).stem: file for file in folder.files("tables") if file.endswith(".csv")}
        if name not in tables:
            raise InputError(
                f"The report of {self.path} has no table {name!r}.{suggestion(name, tables)} "
                f"It has: {', '.join(tables) or 'none; call feederlab.report first'}."
            )
        return pd.read_csv(folder.local(tables[name]))

    def _folder(self) -> "Folder":
        return _folder(self._address or self.path)

    def _stored(self) -> "StoredStudy":
        folder = self._folder()
        return StoredStudy(folder, kind_stored_in(folder))

    def _analysis(self) -> "Analysis":
        return Analysis(self._stored())


def _folder(address: str | Path) -> "Folder":
    return open_folder(address)


def run(*overrides: str, config_dir: str | Path | None = None, **settings: Any) -> Study:
    """Run, resume or extend a study.

    If Ray is already connected, it is used and left so.

    Args:
        overrides: Texts as on the command line, such as "study=paper" or "seed=range(100)".
        config_dir: A folder with your own `study/`, `arm/` and `operator/`.
        settings: Any keys of the config. A list or a range is a sweep, and a dict sets dotted
            keys: `run(n_ports=[20, 60], seed=range(100), ray={"actors": 2})`. One of `arms` may be
            a function.
    """
    command = Command(overrides, settings, Path(config_dir) if config_dir else None)
    with hiding_secrets(command.texts):
        result = run_study(command)
    result.raise_for_failures()
    return Study(result.folder.place(), result.folder.address)


def tune(
    arm: str | Callable[..., Any],
    *overrides: str,
    config_dir: str | Path | None = None,
    **settings: Any,
) -> Study:
    """Search an arm's settings, and compare the winner with the arm as it was, on fresh seeds.

    The study's `best_settings()` gives the winner.

    Args:
        arm: The name of the arm to tune, or a function of your own.
        overrides: Texts as on the command line.
        config_dir: A folder with your own `study/`, `arm/` and `operator/`.
        settings: As for `run`, with a `budget` of runs. A solver's settings that are swept are
            searched, and an interval is a text: `p_merge="interval(0,1)"`.
    """
    name = arm if isinstance(arm, str) else python_text(arm)
    command = Command(overrides, settings, Path(config_dir) if config_dir else None, tuned=name)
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


def report(path: str | Path, *, baseline: str | None = None, margin: float | None = None) -> Any:
    """Rebuild a study's summary and report from its trials, and return the report's path.

    Args:
        path: The study's folder, or its address in an object store.
        baseline: The arm that the others are compared with. The study keeps it.
        margin: The percent within which two arms count as the same. The study keeps it too.
    """
    folder = _folder(path)
    report_study(folder, Judging(baseline, margin))
    return folder.place(layout.REPORT)


def ui(path: str | Path, *, port: int | None = None, browser: bool = True) -> "Ui":
    """Open a study in MLflow, and return once that answers.

    Args:
        path: The study's folder, or its address in an object store.
        port: The port to serve on. By default it is 5000, or the next that is free.
        browser: Whether to open the link in a browser.
    """
    return open_ui(_folder(path), port, browser, on_link=lambda url: None)


def replay(path: str | Path, *, config_dir: str | Path | None = None, **selection: Any) -> "Replay":
    """Solve one stored run again, and compare it with what is stored.

    Args:
        path: The study's folder, or its address in an object store.
        config_dir: Where your own solver is. Its code is run only if you name this folder.
        selection: Enough settings to single out the run, such as `n_ports=60, seed=7, arm="mu23p"`.
    """
    return replay_run(_folder(path), selection, Path(config_dir) if config_dir else None)


def read_ports(path: str | Path, **options: Any) -> "Ports":
    """Read a file of ports, as `solve` would.

    Args:
        path: A port list, a table of distances, or a TSPLIB or VRPLIB file.
        options: The keys that say how to read a file, such as `hub`, `metric` and `skip_missing`.
    """
    ports = _ports_in(path, options)
    log_remarks(remarks_of(ports.account))
    return ports


def _ports_in(path: str | Path, options: dict[str, Any]) -> "Ports":
    known = rules(file_options.FileOptions)
    if unknown := options.keys() - known.keys():
        name = min(unknown)
        raise InputError(
            f"There is no option {name!r}.{suggestion(name, known)} "
            f"The options for files are: {', '.join(known)}."
        )
    return reading.read_ports(Path(path).expanduser(), file_options.FileOptions(**options))


def solve(
    path: str | Path,
    *,
    d_max: float | None = None,
    max_feeders: int | None = None,
    capacity: float | None = None,
    speed: float | None = None,
    max_hours: float | None = None,
    stay: float | None = None,
    objective: str | None = None,
    solver: str | Callable[..., Any] = "best",
    time_limit: float | None = None,
    seed: int | None = None,
    config_dir: str | Path | None = None,
    **options: Any,
) -> "Answer":
    """Find a route for the ports in a file. If there is none, that is an answer and no error.

    Args:
        path: A port list, a table of distances, or a TSPLIB or VRPLIB file.
        d_max: The longest tour, in the unit of the distances. By default it is the file's, or none.
        max_feeders: The most tours. By default it is the file's fleet, or 16.
        capacity: What a feeder holds. By default it is the file's, or unlimited.
        speed: In knots.
        max_hours: The longest round trip, at sea and in port. It needs a speed.
        stay: The hours at each port. By default they are the file's, or 0.
        objective: "length" for the sum of the tours, the default, or "longest" for the longest.
        solver: The name of an arm, a function of your own, or "both" for the paper's two.
        time_limit: Seconds of search. Without it, the same call gives the same route.
        seed: Decides the random numbers of the search. It is 0 by default.
        config_dir: A folder with arms of your own.
        options: The keys that say how to read a file, such as `hub`, `metric` and `skip_missing`.
    """
    asked = SolveOptions.of(
        d_max=d_max,
        max_feeders=max_feeders,
        capacity=capacity,
        speed=speed,
        max_hours=max_hours,
        stay=stay,
        objective=objective,
        time_limit=time_limit,
        seed=seed,
    )
    arms = arms_of(solver, Path(config_dir) if config_dir else None)
    return find_route(_ports_in(path, options), arms, asked, bool(options.get("ignore_cargo")))


def price(
    case: str | Path,
    services: Any = None,
    *,
    bunker_price: float | None = None,
    carbon_price: float | None = None,
    rejection_penalty: float | None = None,
    stay: float | None = None,
    max_repeats: int | None = None,
    **options: Any,
) -> "Plan":
    """What a network earns and carries in a week. One that cannot be sailed is a plan too.

    Args:
        case: Anything that `check` takes.
        services: The network, as a file or as a list of `(class, ships, calls)` with names.
            By default it is the case's own.
        bunker_price: That of a tonne of fuel. Prices are in the case's currency.
        carbon_price: That of a tonne of CO2.
        rejection_penalty: That for a unit of cargo that is left behind.
        stay: The hours at every call. By default they are each port's own, or 24.
        max_repeats: How many calls a service may have beyond its number of ports.
        options: The keys that say how to read the case, such as `avoid`, and those that change it,
            such as `demand_factor=0.8` and `fleet={"Feeder": 5}`.
    """
    options |= {
        "bunker_price": bunker_price,
        "carbon_price": carbon_price,
        "rejection_penalty": rejection_penalty,
        "stay": stay,
        "max_repeats": max_repeats,
    }
    return networks.price_today(*cases.scenario_in(Path(case), services, options, True))


def design(
    case: str | Path,
    services: Any = None,
    *,
    bunker_price: float | None = None,
    carbon_price: float | None = None,
    rejection_penalty: float | None = None,
    stay: float | None = None,
    max_repeats: int | None = None,
    time_limit: float | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    **options: Any,
) -> "Plan":
    """The best network that the search finds. It is never worse than today's.

    Args:
        case: Anything that `check` takes.
        services: Today's network, as a file or as a list of `(class, ships, calls)` with names.
            By default it is the case's own.
        bunker_price: That of a tonne of fuel. Prices are in the case's currency.
        carbon_price: That of a tonne of CO2.
        rejection_penalty: That for a unit of cargo that is left behind.
        stay: The hours at every call. By default they are each port's own, or 24.
        max_repeats: How many calls a service may have beyond its number of ports.
        time_limit: Seconds of search, on all cores. Without it, the same call gives the same plan.
        iterations: The steps of the search, on one core. By default they go by the case's size.
        seed: Decides the random numbers of the search. It is 0 by default.
        options: The keys that say how to read the case, such as `avoid`, and those that change it,
            such as `demand_factor=0.8` and `fleet={"Feeder": 5}`.
    """
    options |= {
        "bunker_price": bunker_price,
        "carbon_price": carbon_price,
        "rejection_penalty": rejection_penalty,
        "stay": stay,
        "max_repeats": max_repeats,
    }
    effort = cases.given(networks.Effort, time_limit=time_limit, iterations=iterations, seed=seed)
    return networks.design_network(*cases.scenario_in(Path(case), services, options, False), effort)


def check(case: str | Path, services: str | Path | None = None, **options: Any) -> "CheckedCase":
    """How a case is read, with all of its open questions.

    Args:
        case: A workbook, a folder of tables, a YAML file that describes one of these, or one of
            LINERLIB's `Demand_*.csv`.
        services: A file with today's network. By default it is the case's own.
        options: The keys that say how to read the case, such as `thousands`.
    """
    return cases.check_case(Path(case), services, options)


def template(path: str | Path, currency: str = "USD") -> None:
    """Write a workbook to fill in with a case, with each column explained.

    Args:
        path: A new file that ends in .xlsx.
        currency: The ISO code that its headings name.
    """
    cases.write_template(Path(path), currency)
