"""What MLflow shows of a study. All of it is computed from the stored trials."""

import io
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import pandas as pd

from feederlab.analysis import summary
from feederlab.errors import FeederlabError
from feederlab.report import examples
from feederlab.report.figures.style import plot_style
from feederlab.report.figures.trials import trial
from feederlab.store.study import StoredStudy
from feederlab.sweeps.labels import typed
from feederlab.tracking.experiment import Content, Experiment

OVERVIEW = "overview"

# A picture costs several times as much as the rest of a run.
_MOST_PICTURES = 100
_ARTIFACTS = ("report.html", "summary.parquet", "study.yaml")

_OF_EVERY_ARM = (
    *("trials", "length", "m_star", "m_star_low", "m_star_high", "iterations", "violation_rate"),
    *("proved_infeasible_rate", "missed_rate", "gap", "best_proved_rate", "solve_seconds"),
    "replayable",
)
_AGAINST_THE_FIRST = (
    *(f"{name}{end}" for name in ("g", "g_iter", "gain") for end in ("", "_low", "_high")),
    *("wins", "ties", "losses", "p_value"),
)
_CURVES = ("g", "g_low", "g_high", "g_iter", "m_star", "violation_rate", "gap")
# MLflow sorts and filters params as text, so these are metrics too, as is any swept number.
_ALWAYS_NUMBERS = ("n_ports", "d_max_factor", "d_max", "p_merge")


class Mirror:
    """Keeps one run for each configuration, and an overview, as the Parquet files are."""

    def __init__(self, study: StoredStudy, experiment: Experiment) -> None:
        self._study, self._experiment, self._arms = study, experiment, list(study.arms)

    def update(self, complete: Sequence[Sequence[str]]) -> None:
        """Log each configuration that has all the run keys of one item of `complete`."""
        chosen = {
            name
            for keys in complete
            for name in set.intersection(*(self._having.get(key, set()) for key in keys))
        }
        if chosen:
            ordered = [name for name in self._study.configurations if name in chosen]
            self._log(summary.measure(self._study.runs(ordered), self._arms))

    @cached_property
    def _having(self) -> dict[str, set[str]]:
        """The configurations of each run key."""
        found: dict[str, set[str]] = {}
        for name, configuration in self._study.configurations.items():
            for arm in self._study.arms.values():
                found.setdefault(configuration.key(arm), set()).add(name)
        return found

    def finish(self) -> None:
        measured = summary.measure(self._study.runs(), self._arms)
        if not measured.empty:
            self._log(measured)
            self._log_overview(measured)

    def _log(self, measured: pd.DataFrame) -> None:
        study = self._study
        for name, table in summary.per_configuration(measured).groupby("configuration", sort=False):
            settings = study.configurations[name].settings
            numbers = {
                key: float(settings[key])
                for key in (*_ALWAYS_NUMBERS, *study.swept)
                if isinstance(settings.get(key), int | float) and math.isfinite(settings[key])
            }
            params = {key: typed(value) for key, value in settings.items() if value is not None}
            content = Content(study.label(name), params, numbers | self._metrics(table))
            if not self._experiment.is_current(name, content):
                with self._experiment.updating(name, content) as run:
                    if len(study.configurations) <= _MOST_PICTURES:
                        self._log_routes(run, name, measured[measured["configuration"] == name])

    def _metrics(self, table: pd.DataFrame) -> dict[str, float]:
        """From a row for each arm. The second arm's comparison goes by the bare names."""
        metrics: dict[str, Any] = {}
        for row in table.to_dict("records"):
            arm, place = row["arm"], self._arms.index(row["arm"])
            metrics |= {f"{name}/{arm}": row[name] for name in _OF_EVERY_ARM}
            if place and row["pairs"]:
                compared: Mapping[str, Any] = {name: row[name] for name in _AGAINST_THE_FIRST}
                metrics |= compared if place == 1 else {}
                if len(self._arms) > 2:
                    metrics |= {f"{name}/{arm}": value for name, value in compared.items()}
        return {key: float(value) for key, value in metrics.items() if math.isfinite(value)}

    def _log_routes(self, run: str, configuration: str, measured: pd.DataFrame) -> None:
        arms = [arm for arm in self._arms if (measured["arm"] == arm).any()][:2]
        title, row = next(iter(examples.choose_trials(measured, arms[-1]).items()))
        try:
            shown = examples.example(self._study, title, configuration, int(row["seed"]), arms)
        except FeederlabError:  # The copy of the ports is gone; the report says so.
            return
        routes = {examples.caption(own): own["tours"] for _, own in shown.runs.iterrows()}
        with plot_style():
            figure, text = trial(shown.ports, routes, {}, self._arms), io.StringIO()
            figure.suptitle(f"seed={shown.seed}", x=0.98, y=0.035, ha="right", size=9)
            figure.savefig(text, format="svg")
        self._experiment.client.log_text(run, text.getvalue(), "routes.svg")

    def _log_overview(self, measured: pd.DataFrame) -> None:
        curves: dict[str, dict[int, float]] = {}
        for n_ports, table in summary.per_setting(measured, ["n_ports"]).groupby("n_ports"):
            for key, value in self._metrics(table).items():
                if key.partition("/")[0] in _CURVES:
                    curves.setdefault(f"by_n_ports/{key}", {})[int(n_ports)] = value
        overall = {f"overall/{k}": v for k, v in self._metrics(summary.overall(measured)).items()}
        text = (
            f"The whole study. Arms: {', '.join(self._arms)}. In the by_n_ports curves the step "
            "is the number of ports. The report is under Artifacts."
        )
        content = Content(OVERVIEW, {}, overall, curves, text)
        with self._experiment.updating(OVERVIEW, content) as run:
            for path in (self._study.path / name for name in _ARTIFACTS):
                if path.exists():
                    self._experiment.client.log_artifact(run, str(path))
