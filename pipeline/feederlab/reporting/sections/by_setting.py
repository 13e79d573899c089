"""Results by each swept setting, and by configuration."""

from collections.abc import Iterator
from functools import partial

from feederlab.reporting.analysis import Analysis
from feederlab.reporting.figures import settings
from feederlab.reporting.findings.phrases import left_out, pooled_over, sentences
from feederlab.reporting.sections.section import Picture, Section
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import as_a_cost, named
from feederlab.sweeps.labels import format_value

_JUDGED = ["score", "verdict", "seeds_needed"]


def settings_sections(analysis: Analysis) -> Iterator[Section]:
    for name in analysis.with_sections:
        if not (name == analysis.kind.files.setting and analysis.suite):  # as in its own section
            yield _by_one_setting(analysis, name)
    if len(analysis.with_sections) > 1:
        yield from _by_two_settings(analysis)


def _by_one_setting(analysis: Analysis, name: str) -> Section:
    table, unshared, _ = analysis.pooled(name)
    counts = [count.name for count in analysis.kind.counts]
    columns = [name, "arm", "trials", "g", "g_iter", *counts, "violation_rate", *_JUDGED]
    caption = "The score's interval is the verdict's. The others are Student's, at 95 %."
    draw = partial(settings.trends, analysis.presentation, table, name, analysis.arms)
    items: list[Picture | Table] = [
        Picture(f"by-{name}", caption, draw),
        Table(f"by-{name}", f"By {name}", table, columns),
        *_effect(analysis, name),
    ]
    others = [other for other in analysis.swept if other != name]
    text = sentences(pooled_over(others), left_out(analysis, unshared))
    return Section(f"by-{name}", f"By {name}", text, items)


def _effect(analysis: Analysis, name: str) -> list[Picture | Table]:
    if name not in analysis.effects or analysis.effects[name].table.empty:
        return []
    kind, effect = analysis.kind, analysis.effects[name].table
    title = f"Against {name}={format_value(effect['reference'].tolist()[0])}, paired by seed"
    figures = [figure.name for figure in (*kind.amounts, *kind.counts)]
    changes = [f"{measure}_change" for measure in (kind.words.cost, *figures, "violation")]
    draw = partial(settings.changes, analysis.presentation, effect, name, analysis.arms)
    worded = effect.assign(verdict=effect["verdict"].map(partial(as_a_cost, kind.words)))
    pairs, note = ["pairs"], ""
    if (effect["feasible_pairs"] < effect["pairs"]).any():
        pairs.append("feasible_pairs")
        note = (
            f"The changes are those of the means, {kind.words.answers} past a limit included. "
            "The score and the verdict are of the feasible pairs alone."
        )
    columns = ["arm", name, *pairs, *changes, *_JUDGED]
    return [
        Picture(f"effect-{name}", f"{title}.", draw),
        Table(f"effect-{name}", title, worded, columns, note),
    ]


def _by_two_settings(analysis: Analysis) -> Iterator[Section]:
    """Heat maps over the two settings that have the most values."""
    across, up, *_ = sorted(
        analysis.with_sections, key=lambda name: -analysis.summary[name].nunique()
    )
    table, unshared, _ = analysis.pooled(across, up)
    arm, presentation = analysis.featured, analysis.presentation
    if (table.loc[table["arm"] == arm, "trials"] > 0).any():
        draw = partial(settings.heat_maps, presentation, table, across, up, arm, analysis.base)
        picture = Picture("heat-map", f"{named(arm)}; in g and g_iter, blue favours it.", draw)
        yield Section("heat-map", f"By {across} and {up}", left_out(analysis, unshared), [picture])


def configurations_section(analysis: Analysis) -> Iterator[Section]:
    summary = analysis.comparable(analysis.summary)
    shown = [
        "arm",
        "trials",
        *analysis.kind.main_measures,
        "g",
        "g_iter",
        "violation_rate",
        "gap",
        *_JUDGED,
    ]
    if summary["failures"].any():
        shown.append("failures")
    table = Table(
        "summary", "Every configuration and arm", summary, [*analysis.study.swept, *shown]
    )
    text = "An arm's configurations share the 5 % chance of a wrong verdict between them."
    several = len(analysis.study.configurations) > 1
    yield Section("configurations", "Configurations", text, [table], has_news=several)
