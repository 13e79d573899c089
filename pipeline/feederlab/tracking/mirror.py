"""What MLflow shows of a study. All of it is computed from the stored trials."""

import logging
import math
import re
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from feederlab.analysis import summary
from feederlab.analysis.rows import Rows
from feederlab.arms.problems import FileNotes
from feederlab.errors import FeederlabError
from feederlab.reporting import examples, what_matters
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Picture, Tracked
from feederlab.reporting.figures.style import plot_style, printed, saved
from feederlab.reporting.figures.trials import trial
from feederlab.reporting.file_notes import in_a_cell
from feederlab.reporting.findings import chosen
from feederlab.reporting.mishaps import Mishaps
from feederlab.reporting.report import Report
from feederlab.reporting.wording import named, with_names_marked
from feederlab.store.layout import MANIFEST, REPORT, SUMMARY
from feederlab.store.study import StoredStudy
from feederlab.support.pacing import Pace
from feederlab.sweeps.labels import format_value
from feederlab.tracking import views
from feederlab.tracking.curves import MOST_SETTINGS, Axis, Curves, charts_of
from feederlab.tracking.destinations import ROW, Destination
from feederlab.tracking.experiment import Content, Experiment
from feederlab.tracking.views import OVERVIEW

log = logging.getLogger(__name__)

# A picture costs several times as much as the rest of a run.
_MOST_PICTURES = 100
_DIGITS = 4
_MOST_ARMS_IN_A_VIEW = 20  # A view is a tag, which older stores cut short.
_LONGEST_TAG = 5000
_MOST_FIGURES = 4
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
_ENDS = "", "_low", "_high"
_AGAINST_THE_BASELINE = (
    *(f"{name}{end}" for name in ("g", "g_iter", "gain", "score") for end in _ENDS),
    "wins",
    "ties",
    "losses",
    "p_value",
)
_CURVES = "g", "g_iter", "score", "violation_rate", "gap"


def _rounded(value: float) -> float:
    """Round a metric, since MLflow's table shows every digit. The summary has them all."""
    return float(round(value) if abs(value) >= 10**_DIGITS else f"{value:.{_DIGITS}g}")


def _with_interval(keys: list[str]) -> list[str]:
    """A lone metric with the ends of its interval. Those of several would hide each other."""
    if len(keys) != 1:
        return keys
    name, slash, arm = keys[0].partition("/")
    return [f"{name}{end}{slash}{arm}" for end in _ENDS]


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
        self._logged: dict[str, int] = {}  # the number of runs that MLflow has, by configuration
        self._updates = Pace(times=30, least_pause=3.0)
        self._overviews = Pace(times=80, least_pause=15.0, first_pause=15.0)
        self._begun = time.monotonic()
        asked = [arm.name for sweep in study.sweeps for arm in sweep.arms]
        self._second = next((name for name in asked if name != self._arms[0]), None)
        # If this changes, a metric's new value is no longer an update of its old one.
        self._meaning = " ".join(study.arms[arm].id for arm in (self._arms[0], self._second) if arm)

    def begin(self) -> None:
        self._experiment.set_state("")
        self._store_views(self._axes(self._study.swept), {})

    def _axes(self, settings: Sequence[str]) -> list[Axis]:
        """The settings that get charts. The size stands in for input files, and for none."""
        files, values = self._kind.files, self._study.settings
        names = [name for name in settings if name not in (files.setting, files.digest_setting)]
        names = names[:MOST_SETTINGS] or [self._kind.size_setting]
        return [Axis.of(name, values[name]) for name in names if name]

    def _store_views(self, axes: Sequence[Axis], curves: Curves) -> None:
        study, arms = self._study, self._arms[:_MOST_ARMS_IN_A_VIEW]
        ends = {arm: f"/{arm}" if len(arms) > 2 else "" for arm in arms[1:]}
        solver = study.arms[arms[0]].solver.name  # Only the same solver's iterations compare.
        cost = self._kind.words.cost
        metrics = {
            "g, %": [f"g{end}" for end in ends.values()],
            cost: [f"{cost}/{arm}" for arm in arms],
            "g_iter, %": [f"g_iter{ends[n]}" for n in ends if study.arms[n].solver.name == solver],
            **{c.heading: [f"{c.name}/{arm}" for arm in arms] for c in self._kind.counts},
            **{
                name: [f"{name}/{arm}" for arm in arms]
                for name in self._own_figures[:_MOST_FIGURES]
            },
        }
        leaves_rules_out = any(study.notes(name).ignored for name in study.configurations)
        columns = [("tags", "ignored")] if leaves_rules_out else []
        columns += self._tracked.columns
        for end in ends.values():
            columns += [("tags", f"verdict{end}"), ("metrics", f"score{end}")]
        columns += [("metrics", f"gap_known/{arm}") for arm in arms if study.manifest.records]
        if ends or not self._tracked.columns:
            shown = (keys for name, keys in metrics.items() if name != cost or not ends)
            columns += [("metrics", key) for keys in shown for key in keys]
        columns += [("params", name) for name in study.swept]  # The run's name has them too.
        drawn = metrics | ({cost: metrics[cost][:1]} if len(arms) == 2 else {})
        drawn = {name: _with_interval(keys) for name, keys in drawn.items()}
        charts = self._tracked.charts or list(charts_of(axes, drawn, curves))
        main = [name for sort, name in columns if sort == "metrics"][:_MOST_FIGURES]
        if not self._tracked.columns:  # Its last axis gives the lines their colour.
            main = [keys[0] for name, keys in metrics.items() if keys][:_MOST_FIGURES]
        parallel = views.Parallel(study.swept[:MOST_SETTINGS], main[::-1])
        self._experiment.set_tags(views.as_tags(self._experiment.owner, columns, charts, parallel))

    @property
    def _own_figures(self) -> list[str]:
        return list(self._study.figures.values())

    def update(self) -> None:
        """Log a configuration as soon as it has runs, and its further runs now and then."""
        study = self._study
        study.refresh()
        stored = {
            name: sum(len(study.trials.seeds.get(key, ())) for key in keys)
            for name, keys in self._run_keys.items()
        }
        changed = [name for name, count in stored.items() if count != self._logged.get(name, 0)]
        is_due = self._updates.is_due
        if changed := [name for name in changed if is_due or name not in self._logged]:
            with self._updates.turn():
                measured = summary.measure(Rows(*study.runs(changed)))
                rows = summary.per_configuration(measured, [], study.criteria, len(stored))
                for name, content in self._contents(rows):
                    self._experiment.log(name, content)
            self._logged |= {name: stored[name] for name in changed}
        if self._logged and self._overviews.is_due:
            start = time.process_time()
            so_far = StoredStudy(study.folder, self._kind, study.trials)
            Mirror(so_far, self._experiment).show(Report(Analysis(so_far)))
            # A curve cannot be changed, so each overview leaves a deleted one. They get ever rarer.
            waited = time.monotonic() - self._begun
            self._overviews.took(max(time.process_time() - start, waited / 160))

    @cached_property
    def _run_keys(self) -> dict[str, list[str]]:
        arms = self._study.arms.values()
        return {name: list(map(one.key, arms)) for name, one in self._study.configurations.items()}

    def finish(self, state: str, wait_for_report: Callable[[], object]) -> None:
        analysis = Analysis(self._study)
        report = Report(analysis)
        self._tracked = report.tracked or self._tracked
        if len(analysis.solved):
            for name, content in self._contents(analysis.summary):
                with self._experiment.updating(name, content) as run:
                    if len(self._run_keys) <= _MOST_PICTURES and not self._mishaps.missing:
                        self._log_pictures(run, name, analysis.solved)
            self._experiment.keep_only({OVERVIEW, *self._study.configurations})
        self.show(report, wait_for_report)
        self._experiment.set_state(state)

    def show(self, report: Report, wait_for_report: Callable[[], object] = lambda: None) -> None:
        """Store the views, the description and the overview, with what matters most first."""
        analysis = report.analysis
        has_runs = len(analysis.solved) > 0
        axes = self._axes(what_matters.factors(analysis) if has_runs else self._study.swept)
        curves = self._curves(analysis, axes) if has_runs else {}
        self._store_views(axes, curves)
        self._experiment.describe(_description(report, self._experiment.id, self._experiment.owner))
        if has_runs:
            self._log_overview(analysis, curves, wait_for_report)

    def _contents(self, rows: pd.DataFrame) -> Iterator[tuple[str, Content]]:
        """The run of each configuration of the summary's `rows`, unless MLflow has just that."""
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
                yield name, content

    def _log_pictures(self, run: str, configuration: str, measured: Rows) -> None:
        if picture := self._tracked.pictures.get(configuration):
            self._log_picture(run, picture, f"best-{self._kind.words.answer}.svg")
        shown = self._presentation
        if shown.draws and (len(self._arms) > 1 or not shown.shows_best_answers):
            of_it = measured.where(measured.settings["configuration"] == configuration)
            self._log_answers(run, of_it)

    def _log_picture(self, run: str, picture: Picture, file: str) -> None:
        """Log a picture. One that several configurations share is drawn once."""
        labels = self._study.manifest.labels
        if picture.name not in self._drawn:
            with self._mishaps.contained(f"The picture {picture.name} for MLflow"), plot_style():
                self._drawn[picture.name] = saved(
                    printed(picture.draw(), labels), is_fitted=bool(labels)
                ).decode()
        if picture.name in self._drawn:
            self._experiment.client.log_text(run, self._drawn[picture.name], file)

    def _figures(self, table: pd.DataFrame) -> tuple[dict[str, float], dict[str, str]]:
        """Metrics and tags from a row for each arm. One arm's comparison goes by the bare names."""
        values: dict[str, Any] = {}
        bounded = self._kind.words.cost, *self._counts, *self._own_figures
        counts = [f"{name}{end}" for name in bounded for end in _ENDS if f"{name}{end}" in table]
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
        answers = self._kind.words.answers
        with self._mishaps.contained(f"A picture of {answers} for MLflow"), plot_style():
            figure = trial(self._presentation, shown.scene, shown.runs, {}, self._arms)
            figure.suptitle(f"seed={shown.seed}", x=0.98, y=0.035, ha="right", size=9)
            drawing = saved(printed(figure, self._study.manifest.labels)).decode()
        if not self._mishaps.missing:
            self._experiment.client.log_text(run, drawing, f"{answers}.svg")

    def _curves(self, analysis: Analysis, axes: Sequence[Axis]) -> Curves:
        curves: Curves = {}
        size = self._kind.size_setting
        drawn = *_CURVES, self._kind.words.cost, *self._counts, *self._own_figures
        wanted = {f"{name}{end}" for name in drawn for end in _ENDS}
        for axis in {a.setting: a for a in (*self._axes([size]), *axes)}.values():
            curves |= axis.own_curve
            table = analysis.pooled(axis.setting).table
            for _, rows in table.groupby(axis.setting, dropna=False):
                step = axis.step(rows[axis.setting].tolist()[0])
                for key, value in self._figures(rows)[0].items():
                    if key.partition("/")[0] in wanted:
                        curves.setdefault(axis.key(key), {})[step] = value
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
        return curves

    def _log_overview(
        self, analysis: Analysis, curves: Curves, wait_for_report: Callable[[], object]
    ) -> None:
        search = self._study.manifest.search
        metrics, tags = self._figures(analysis.overall)
        tags |= {"chosen": chosen(self._kind, search)} if search else {}
        tags |= _as_tags(analysis.notes.overall) | {ROW: f"{0:06}"}
        metrics |= {f"late_runs/{arm}": count for arm, count in analysis.late_runs.items()}
        overall = {f"overall/{key}": value for key, value in metrics.items()}
        if analysis.suite and analysis.suite.has_records:
            means = analysis.suite.means.set_index("arm")[["primal_integral"]]
            with_records = analysis.suite.table.dropna(subset="best_known")
            named = means.assign(gap_known=with_records.groupby("arm")["gap"].mean()).stack()
            overall |= {f"overall/{name}/{arm}": v for (arm, name), v in named.dropna().items()}
        text = (
            f"The whole study. Arms: {', '.join(self._arms)}. A curve such as by_SETTING/g is "
            "pooled over the other settings. The figures and the report are under Artifacts."
        )
        content = Content(OVERVIEW, {}, overall, tags, self._meaning, curves, text)
        with self._experiment.updating(OVERVIEW, content) as run:
            for picture in self._tracked.all_pictures or what_matters.pictures(analysis):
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

    matters = (
        what_matters.in_a_line(analysis) if len(analysis.solved) and not report.tracked else ""
    )
    parts = [
        f"**{marked(study.name)}: {marked(answer.headline)}** {marked(matters)}".strip(),
        "\n".join(
            f"    {' '.join(command.split())[:_LONGEST_COMMAND]}"
            for command in commands[-_COMMANDS_SHOWN:]
        ),
        f"[The table]({table}), [the charts]({charts}).",
        "\n".join(f"- {marked(str(finding))}" for finding in report.findings),
    ]
    return "\n\n".join(filter(None, parts))


def _escaped(text: str) -> str:
    """An underscore inside a word needs none, and names are full of them."""
    text = re.sub(r"[\\`*\[\]]|\b_|_\b", r"\\\g<0>", text)
    return text.replace("<", "&lt;")
