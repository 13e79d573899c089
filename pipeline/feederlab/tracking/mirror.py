"""What MLflow shows of a study. All of it is computed from the stored trials."""

import io
import logging
import math
import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from feederlab.analysis import summary
from feederlab.analysis.rows import Rows
from feederlab.arms.problems import FileNotes
from feederlab.errors import FeederlabError
from feederlab.reporting import examples
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Chart, Picture, Tracked
from feederlab.reporting.figures.style import plot_style, svg
from feederlab.reporting.figures.trials import trial
from feederlab.reporting.file_notes import in_a_cell
from feederlab.reporting.findings import chosen
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.report import Report
from feederlab.reporting.wording import named, with_names_marked
from feederlab.store.layout import MANIFEST, REPORT, SUMMARY
from feederlab.store.study import StoredStudy
from feederlab.sweeps.labels import format_value
from feederlab.tracking import views
from feederlab.tracking.destinations import ROW, Destination
from feederlab.tracking.experiment import Content, Experiment
from feederlab.tracking.views import OVERVIEW

log = logging.getLogger(__name__)

# A picture costs several times as much as the rest of a run.
_MOST_PICTURES = 100
_DIGITS = 4
_MOST_ARMS_IN_A_VIEW = 20  # A view is a tag, which older stores cut short.
_LONGEST_TAG = 5000
_COMMANDS_SHOWN = 5
_LONGEST_COMMAND = 600

# Beside these, each arm has its mean cost, and its kind's counts with their intervals.
_OF_EVERY_ARM = (
    "trials",
    "iterations",
    "violation_rate",
    "proved_infeasible_rate",
    "missed_rate",
    "gap",
    "best_proved_rate",
    "solve_seconds",
    "replayable",
    "failures",
)
_AGAINST_THE_BASELINE = (
    *(f"{name}{end}" for name in ("g", "g_iter", "gain", "score") for end in ("", "_low", "_high")),
    "wins",
    "ties",
    "losses",
    "p_value",
)
_CURVES = (
    "g",
    "g_low",
    "g_high",
    "g_iter",
    "score",
    "score_low",
    "score_high",
    "violation_rate",
    "gap",
)


def _rounded(value: float) -> float:
    """Round a metric, since MLflow's table shows every digit. The summary has them all."""
    return float(round(value) if abs(value) >= 10**_DIGITS else f"{value:.{_DIGITS}g}")


def _as_tags(notes: FileNotes) -> dict[str, str]:
    texts = {
        "unread": in_a_cell(notes.unread),
        "ignored": in_a_cell(notes.ignored),
        "impossible": notes.impossible,
    }
    return {name: text[:_LONGEST_TAG] for name, text in texts.items() if text}


class Mirror:
    """Keeps one run for each configuration, and an overview, as the Parquet files are."""

    def __init__(self, study: StoredStudy, experiment: Experiment) -> None:
        self._study = study
        self._experiment = experiment
        self._arms = list(study.arms)
        self._kind = study.kind
        self._mishaps = Mishaps(log)
        self._presentation = study.kind.presentation()
        self._tracked = Tracked()  # It is known only once all runs are in.
        self._drawn: dict[str, str] = {}
        self._counts = [count.name for count in study.kind.counts]
        self._by_size = f"by_{study.kind.size_setting}"  # what the names of curves begin with
        asked = [arm.name for sweep in study.sweeps for arm in sweep.arms]
        self._second = next((name for name in asked if name != self._arms[0]), None)
        # If this changes, a metric's new value is no longer an update of its old one.
        self._meaning = " ".join(study.arms[arm].id for arm in (self._arms[0], self._second) if arm)

    def begin(self) -> None:
        self._experiment.set_state("")
        self._store_views()

    def _store_views(self) -> None:
        study, arms = self._study, self._arms[:_MOST_ARMS_IN_A_VIEW]
        ends = {arm: f"/{arm}" if len(arms) > 2 else "" for arm in arms[1:]}
        solver = study.arms[arms[0]].solver.name  # Only the same solver's iterations compare.
        metrics = {
            "g, %": [f"g{end}" for end in ends.values()],
            "g_iter, %": [f"g_iter{ends[n]}" for n in ends if study.arms[n].solver.name == solver],
            **{c.heading: [f"{c.name}/{arm}" for arm in arms] for c in self._kind.counts},
        }
        leaves_rules_out = any(study.notes(name).ignored for name in study.configurations)
        columns = [("tags", "ignored")] if leaves_rules_out else []
        columns += self._tracked.columns
        for end in ends.values():
            columns += [("tags", f"verdict{end}"), ("metrics", f"score{end}")]
        columns += [("metrics", f"gap_known/{arm}") for arm in arms if study.manifest.records]
        if ends or not self._tracked.columns:
            columns += [("metrics", key) for keys in metrics.values() for key in keys]
        if not (ends or self._tracked.columns):
            columns.append(("metrics", f"{self._kind.words.cost}/{arms[0]}"))
        columns += [("params", name) for name in study.swept]  # The run's name has them too.
        heading = views.against_the_size(self._kind)
        charts = self._tracked.charts or [
            Chart(heading, title, {f"{self._by_size}/{key}": {} for key in keys})
            for title, keys in metrics.items()
        ]
        self._experiment.set_tags(views.as_tags(self._experiment.owner, columns, charts))

    def update(self, complete: Sequence[Sequence[str]]) -> None:
        """Log each configuration that has all the run keys of one item of `complete`."""
        done = {
            name
            for keys in complete
            for name in set.intersection(*(self._having.get(key, set()) for key in keys))
        }
        if done:
            study = self._study
            study.trials.refresh()
            ordered = [name for name in study.configurations if name in done]
            measured = summary.measure(Rows(*study.runs(ordered)))
            tests = len(study.configurations)
            self._log(
                summary.per_configuration(measured, [], study.criteria, tests),
                measured.take(~measured["failed"]),
            )

    @cached_property
    def _having(self) -> dict[str, set[str]]:
        """The configurations of each run key."""
        found: dict[str, set[str]] = {}
        for name, configuration in self._study.configurations.items():
            for arm in self._study.arms.values():
                found.setdefault(configuration.key(arm), set()).add(name)
        return found

    def finish(self, state: str, wait_for_report: Callable[[], object]) -> None:
        analysis = Analysis(self._study)
        report = Report(analysis)
        self._tracked = report.tracked or self._tracked
        self._store_views()
        self._experiment.describe(_description(report, self._experiment.id, self._experiment.owner))
        if len(analysis.solved):
            self._log(analysis.summary, analysis.solved)
            self._experiment.keep_only({OVERVIEW, *self._study.configurations})
            self._log_overview(analysis, wait_for_report)
        self._experiment.set_state(state)

    def _log(self, rows: pd.DataFrame, measured: Rows) -> None:
        """A run for each configuration of the summary's `rows`."""
        study = self._study
        places = {name: place for place, name in enumerate(study.configurations, 1)}
        # MLflow sorts and filters params as text, so these are metrics too.
        rules = {**self._kind.settings, **self._kind.solver_settings}
        prominent = [name for name, rule in rules.items() if rule.traits.is_prominent]
        for name, table in rows.groupby("configuration", sort=False):
            settings, file = study.configurations[name].settings, study.configurations[name].file
            numbers = {
                key: float(settings[key])
                for key in (*prominent, *study.swept)
                if isinstance(settings.get(key), int | float) and math.isfinite(settings[key])
            }
            params = {
                key: format_value(value) for key, value in settings.items() if value is not None
            }
            metrics, tags = self._figures(table)
            params |= {"instance": study.instances[file]} if file else {}
            metrics |= self._tracked.metrics.get(name, {})
            tags |= {**_as_tags(study.notes(name)), **self._tracked.tags.get(name, {})}
            tags[ROW] = f"{places[name]:06}"  # Tags sort as text.
            content = Content(study.label(name), params, numbers | metrics, tags, self._meaning)
            if not self._experiment.is_current(name, content):
                with self._experiment.updating(name, content) as run:
                    if len(study.configurations) <= _MOST_PICTURES and not self._mishaps.missing:
                        self._log_pictures(run, name, measured)

    def _log_pictures(self, run: str, configuration: str, measured: Rows) -> None:
        if picture := self._tracked.pictures.get(configuration):
            self._log_picture(run, picture, f"best-{self._kind.words.answer}.svg")
        if len(self._arms) > 1 or not self._presentation.shows_best_answers:
            of_it = measured.where(measured.settings["configuration"] == configuration)
            self._log_answers(run, of_it)

    def _log_picture(self, run: str, picture: Picture, file: str) -> None:
        """Log a picture. One that several configurations share is drawn once."""
        if picture.name not in self._drawn:
            with self._mishaps.contained(f"The picture {picture.name} for MLflow"), plot_style():
                self._drawn[picture.name] = svg(picture.draw())
        if picture.name in self._drawn:
            self._experiment.client.log_text(run, self._drawn[picture.name], file)

    def _figures(self, table: pd.DataFrame) -> tuple[dict[str, float], dict[str, str]]:
        """Metrics and tags from a row for each arm. One arm's comparison goes by the bare names."""
        values: dict[str, Any] = {}
        counts = [f"{name}{end}" for name in self._counts for end in ("", "_low", "_high")]
        of_every_arm = dict.fromkeys([*self._kind.main_measures, *counts, *_OF_EVERY_ARM])
        for row in table.to_dict("records"):
            arm = row["arm"]
            values |= {f"{name}/{arm}": row[name] for name in of_every_arm}
            values |= {
                "best_known": row.get("best_known", math.nan),
                f"gap_known/{arm}": row.get("gap_known", math.nan),
            }
            if arm != self._arms[0] and row["pairs"]:
                compared = {name: row[name] for name in _AGAINST_THE_BASELINE}
                compared["verdict"] = row["verdict"]
                if pd.notna(row["seeds_needed"]):  # As a metric it would outlive the verdict.
                    compared["seeds_needed"] = f"{row['seeds_needed']:.0f}"
                values |= compared if arm == self._second else {}
                if len(self._arms) > 2:
                    values |= {f"{name}/{arm}": value for name, value in compared.items()}
        tags = {key: value for key, value in values.items() if isinstance(value, str)}
        numbers = {key: float(value) for key, value in values.items() if key not in tags}
        in_the_table = {"score", "g", "g_iter", "gap_known", *self._kind.main_measures}
        metrics = {
            key: _rounded(value) if key.partition("/")[0] in in_the_table else value
            for key, value in numbers.items()
            if math.isfinite(value)
        }
        return metrics, tags | {"baseline": self._arms[0]}

    def _log_answers(self, run: str, measured: Rows) -> None:
        if not (arms := [self._arms[place] for place in np.unique(measured["arm"])][:2]):
            return
        typical, *_ = examples.choose_trials(measured, arms[0], arms[-1]).values()
        try:
            shown = examples.example(self._study, *typical, arms)
        except FeederlabError:  # The copy of the input file is gone; the report says so.
            return
        text = io.StringIO()
        answers = self._kind.words.answers
        with self._mishaps.contained(f"A picture of {answers} for MLflow"), plot_style():
            figure = trial(self._presentation, shown.scene, shown.runs, {}, self._arms)
            figure.suptitle(f"seed={shown.seed}", x=0.98, y=0.035, ha="right", size=9)
            figure.savefig(text, format="svg")
        if not self._mishaps.missing:
            self._experiment.client.log_text(run, text.getvalue(), f"{answers}.svg")

    def _log_overview(self, analysis: Analysis, wait_for_report: Callable[[], object]) -> None:
        curves: dict[str, dict[int, float]] = {}
        by = self._kind.size_setting
        for size, table in analysis.pooled(by).table.groupby(by):
            for key, value in self._figures(table)[0].items():
                if key.partition("/")[0] in (*_CURVES, *self._counts):
                    curves.setdefault(f"{self._by_size}/{key}", {})[int(size)] = value
        for chart in self._tracked.charts:
            curves |= {key: dict(curve) for key, curve in chart.curves.items() if curve}
        search = self._study.manifest.search
        if search:
            curves["search/score"] = dict(
                enumerate(candidate.score for candidate in search.candidates)
            )
            curves["search/instances"] = dict(
                enumerate(candidate.instances for candidate in search.candidates)
            )
        metrics, tags = self._figures(analysis.overall)
        tags |= {"chosen": chosen(self._kind, search)} if search else {}
        tags |= _as_tags(analysis.notes.overall)
        metrics |= {f"late_runs/{arm}": count for arm, count in analysis.late_runs.items()}
        overall = {f"overall/{key}": value for key, value in metrics.items()}
        if analysis.suite and analysis.suite.has_records:
            means = analysis.suite.means.set_index("arm")[["primal_integral"]]
            with_records = analysis.suite.table.dropna(subset="best_known")
            named = means.assign(gap_known=with_records.groupby("arm")["gap"].mean()).stack()
            overall |= {f"overall/{name}/{arm}": v for (arm, name), v in named.dropna().items()}
        text = (
            f"The whole study. Arms: {', '.join(self._arms)}. In the {self._by_size} curves the "
            f"step is the number of {self._kind.words.unit_of_size}s. The report is under "
            "Artifacts."
        )
        content = Content(OVERVIEW, {}, overall, tags, self._meaning, curves, text)
        with self._experiment.updating(OVERVIEW, content) as run:
            for picture in self._tracked.all_pictures:
                self._log_picture(run, picture, f"{picture.name}.svg")
            wait_for_report()
            self._experiment.client.log_text(run, self._study.manifest.as_yaml(), MANIFEST)
            for name in filter(self._study.folder.has_ours, (REPORT, SUMMARY)):
                self._experiment.client.log_artifact(run, str(self._study.folder.local(name)))


def _description(report: Report, experiment_id: str, owner: str) -> str:
    """The findings and the commands in Markdown, the most important first: the end may not fit."""
    analysis, answer = report.analysis, report.conclusion
    study = analysis.study
    commands = list(dict.fromkeys(entry["command"] for entry in study.manifest.commands))
    logged = Destination("", None, owner, experiment_id)
    table, charts = (views.link("", logged, view).lstrip("/") for view in views.NAMES)

    def marked(text: str) -> str:
        return with_names_marked(" ".join(text.split()), analysis.arms, named, _escaped)

    against = "against the settings" if report.tracked else views.against_the_size(study.kind)
    parts = [
        f"**{marked(study.name)}: {marked(answer.headline)}**",
        "\n".join(
            f"    {' '.join(command.split())[:_LONGEST_COMMAND]}"
            for command in commands[-_COMMANDS_SHOWN:]
        ),
        f"[The table]({table}), [charts {against}]({charts}).",
        "\n".join(f"- {marked(str(finding))}" for finding in report.findings),
    ]
    return "\n\n".join(filter(None, parts))


def _escaped(text: str) -> str:
    """An underscore inside a word needs none, and names are full of them."""
    text = re.sub(r"[\\`*\[\]]|\b_|_\b", r"\\\g<0>", text)
    return text.replace("<", "&lt;")
