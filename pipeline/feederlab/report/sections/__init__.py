"""What the report shows, section by section. A section that has nothing to say is left out."""

import logging
from collections.abc import Iterator
from typing import NamedTuple

from matplotlib.figure import Figure

from feederlab.analysis import claims, paper
from feederlab.errors import FeederlabError
from feederlab.report import examples
from feederlab.report.analysis import Evidence
from feederlab.report.figures import arms, settings, trials
from feederlab.report.tables import Table
from feederlab.sweeps.labels import typed

log = logging.getLogger(__name__)

_PAIRED = ["gain", "wins", "ties", "losses", "p_holm", "verdict"]
_VIOLATIONS = ["violation_rate", "proved_infeasible_rate", "missed_rate"]
_BUDGETS = ("search_iterations", "pyvrp_iterations", "time_limit", "max_iterations")


class Picture(NamedTuple):
    name: str
    caption: str
    figure: Figure


class Section(NamedTuple):
    id: str
    title: str
    text: str
    items: list[Picture | Table]


def sections(evidence: Evidence) -> Iterator[Section]:
    if not evidence.runs.empty:
        for part in (
            _arms,
            _control,
            _settings,
            _gap,
            _operators,
            _paper,
            _routes,
            _configurations,
        ):
            yield from part(evidence)


def _arms(evidence: Evidence) -> Iterator[Section]:
    table, rivals, base = evidence.overall, evidence.rivals, evidence.base
    items: list[Picture | Table] = []
    if rivals["gain"].count() > 1:
        figure = arms.gains(rivals, base, evidence.arms)
        items.append(Picture("gains", f"Each arm against {base}.", figure))
    if len(rivals):
        columns = ["arm", "g", "g_iter", *_PAIRED]
        items.append(Table("paired", f"Against {base}, trial by trial", rivals, columns))
    columns = ["arm", "trials", "length", "m_star", "iterations", *_VIOLATIONS]
    items.append(Table("arms", "Each arm by itself", table, columns))
    text = (
        f"Positive favours an arm over {base}. g and g_iter are the paper's savings in length and "
        "in iterations; their means lean below zero even between equal arms. The gain has no such "
        "lean: it is the saving in percent of the two lengths' mean, where both routes keep d_max. "
        "Wins and the test count a route that keeps d_max as better than one that does not."
    )
    yield Section("arms", "The arms", text, items)


def _control(evidence: Evidence) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not evidence.control_overall.empty:
        title = "A second run with and without the 3-point crossover"
        items.append(Table("control", title, evidence.control_overall, ["comparison", *_PAIRED]))
        for name in evidence.swept[:2]:
            table = evidence.control(name)
            items.append(Picture(f"control-{name}", f"By {name}.", arms.control(table, name)))
    if len(evidence.against_both) > 2:
        title, columns = "One run of each arm against best of both", ["arm", *_PAIRED, "time_ratio"]
        items.append(Table("against-both", title, evidence.against_both, columns))
    if items:
        text = (
            "The paper advises running mu2p and mu23p and keeping the better route: best of both. "
            "Any second run gives a gain, so the fair yardstick is the better of two mu2p runs."
        )
        yield Section("control", "Best of both", text, items)


def _settings(evidence: Evidence) -> Iterator[Section]:
    for name in evidence.swept:
        table = evidence.pooled(name)
        figure = settings.trends(table, name, evidence.arms)
        columns = [
            name,
            "arm",
            "trials",
            "g",
            "g_iter",
            "gain",
            "m_star",
            "violation_rate",
            "verdict",
        ]
        items: list[Picture | Table] = [
            Picture(f"by-{name}", "Bands and bars are 95 % intervals.", figure),
            Table(f"by-{name}", f"By {name}", table, columns),
        ]
        if (effect := evidence.effects.get(name)) is not None:
            title = f"Against {name}={typed(effect['reference'].tolist()[0])}, paired by seed"
            changes = ["length_change", "spread_change", "m_star_change", "violation_change"]
            items += [
                Picture(
                    f"effect-{name}", f"{title}.", settings.changes(effect, name, evidence.arms)
                ),
                Table(f"effect-{name}", title, effect, ["arm", name, *changes, "verdict"]),
            ]
        others = [other for other in evidence.swept if other != name]
        text = f"Pooled over {', '.join(others)}." if others else ""
        yield Section(f"by-{name}", f"By {name}", text, items)
    if len(evidence.swept) > 1:
        across, up = sorted(evidence.swept, key=lambda name: -evidence.summary[name].nunique())[:2]
        table, arm = evidence.pooled(across, up), evidence.featured
        figure = settings.heat_maps(table, across, up, arm, evidence.base)
        picture = Picture("heat-map", f"{arm}; in g and g_iter, blue favours it.", figure)
        yield Section("heat-map", f"By {across} and {up}", "", [picture])


def _gap(evidence: Evidence) -> Iterator[Section]:
    table, items = evidence.overall, list[Picture | Table]()
    if len(table) > 1 and table["gap"].notna().any():
        budgets = [name for name in evidence.swept if name in _BUDGETS]
        figure = arms.quality_against_time(
            evidence.pooled(*budgets) if budgets else table, evidence.arms
        )
        items.append(Picture("quality-against-time", "Lower and further left is better.", figure))
    columns = ["gap", "best_proved_rate", "solve_seconds", "time_ratio", "iteration_seconds"]
    items.append(Table("gap", "Gap and time", table, ["arm", *columns, "replayable"]))
    text = (
        "The gap is how much longer a route within d_max is than the shortest such route that this "
        "study has stored for the same instance. It is a gap to the optimum only where that route "
        f"is proved optimal. Times are the solver's own, and multiples are of {evidence.base}'s."
    )
    yield Section("gap", "Quality and time", text, items)


def _operators(evidence: Evidence) -> Iterator[Section]:
    table = evidence.operators
    if not table.empty:
        columns = ["arm", "entry", "operator", "group_wins_rate", "improvements_rate"]
        caption = "Where an operator has several places in a brood, this is the mean for one."
        items: list[Picture | Table] = [
            Picture("operators", caption, arms.operator_grid(table)),
            Table("operators", "Each entry of each brood", table, columns),
        ]
        text = (
            "A child that wins its group becomes a parent, even if it equals its own parent. "
            "An improvement is a child fitter than any before it."
        )
        yield Section("operators", "Which operator earns its place", text, items)


def _paper(evidence: Evidence) -> Iterator[Section]:
    items: list[Picture | Table] = []
    if not (parts := evidence.claim_parts).empty:
        verdicts = claims.judge_claims(parts)
        items.append(Table("claims", "Its seven claims", verdicts, list(verdicts.columns)))
        columns = ["claim", "measure", "paper", "ours", "accepted", "verdict", "note"]
        note = "A part holds if our whole interval is in the accepted range."
        items.append(Table("claim-parts", "The figures behind each verdict", parts, columns, note))
    if evidence.paper_tables:
        apart = paper.difference_from_paper(evidence.paper_curves)
        figure = arms.beside_the_paper(evidence.paper_curves)
        items.append(Picture("beside-the-paper", "mu2p at d_max_factor 1.", figure))
        items.append(Table("from-paper", "mu2p, ours less the paper's", apart, list(apart.columns)))
        note = "A win is a trial in which μ2,3-p is shorter. g and g_iter come from the two means."
        for number, table in evidence.paper_tables.items():
            title, own = f"Table {number}, ours beside the paper's", note if number != 2 else ""
            items.append(Table(f"paper-table{number}", title, table, list(table.columns), own))
    if items:
        text = (
            "Romanuke, Romanov and Malaksiano, Journal of ETA Maritime Science 10(4), 2022. The "
            "paper leaves out the population, the selection and the mix of operators, so ours are "
            "inferred. Only trials with the paper's settings count here."
        )
        yield Section("paper", "Beside the paper", text, items)


def _routes(evidence: Evidence) -> Iterator[Section]:
    study, items = evidence.study, list[Picture | Table]()
    chosen = examples.choose_trials(evidence.runs, evidence.featured)
    for number, (title, row) in enumerate(chosen.items(), 1):
        try:
            pair = evidence.base, evidence.featured
            shown = examples.example(study, title, row["configuration"], int(row["seed"]), pair)
        except FeederlabError as error:
            log.warning("The report has no routes: %s", error)
            return
        routes = {examples.caption(run): run["tours"] for _, run in shown.runs.iterrows()}
        figure = trials.trial(shown.ports, routes, examples.histories(study, shown), evidence.arms)
        caption = f"{title}: {study.label(shown.configuration)} seed={shown.seed}."
        items.append(Picture(f"trial-{number}", caption, figure))
    yield Section(
        "routes", "Routes", "The black square is the hub. Each colour is a feeder.", items
    )


def _configurations(evidence: Evidence) -> Iterator[Section]:
    summary = evidence.comparable(evidence.summary)
    own = ["arm", "trials", "length", "m_star", "g", "g_iter", "violation_rate", "gap", "verdict"]
    table = Table("summary", "Every configuration and arm", summary, [*evidence.swept, *own])
    text = "Each verdict is corrected for the number of configurations, by Holm's method."
    yield Section("configurations", "Configurations", text, [table])
