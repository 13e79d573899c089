"""Results by each swept setting, and by configuration."""

from collections.abc import Iterator
from functools import partial

from feederlab.report.analysis import Analysis
from feederlab.report.figures import settings
from feederlab.report.findings.phrases import left_out, pooled_over, sentences
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table
from feederlab.report.wording import as_a_cost
from feederlab.sweeps.labels import typed

_JUDGED = ["score", "verdict", "seeds_needed"]


def settings_sections(analysis: Analysis) -> Iterator[Section]:
    kind, presentation = analysis.kind, analysis.presentation
    counts = [count.name for count in kind.counts]
    for name in analysis.separable:
        if name == kind.files.setting and analysis.suite:  # The suite's section has that.
            continue
        table, unshared, _ = analysis.pooled(name)
        columns = [name, "arm", "trials", "g", "g_iter", *counts, "violation_rate", *_JUDGED]
        caption = "The score's interval is the verdict's. The others are Student's, at 95 %."
        items: list[Picture | Table] = [
            Picture(
                f"by-{name}",
                caption,
                partial(settings.trends, presentation, table, name, analysis.arms),
            ),
            Table(f"by-{name}", f"By {name}", table, columns),
        ]
        if name in analysis.effects and not (effect := analysis.effects[name].table).empty:
            title = f"Against {name}={typed(effect['reference'].tolist()[0])}, paired by seed"
            measures = [kind.words.cost, *(amount.name for amount in kind.amounts), *counts]
            changes = [f"{measure}_change" for measure in (*measures, "violation")]
            draw = partial(settings.changes, presentation, effect, name, analysis.arms)
            items.append(Picture(f"effect-{name}", f"{title}.", draw))
            worded = effect.assign(verdict=effect["verdict"].map(partial(as_a_cost, kind.words)))
            items.append(Table(f"effect-{name}", title, worded, ["arm", name, *changes, *_JUDGED]))
        others = [other for other in analysis.swept if other != name]
        text = sentences(pooled_over(others), left_out(analysis, unshared))
        yield Section(f"by-{name}", f"By {name}", text, items)
    if len(analysis.separable) > 1:
        across, up = sorted(analysis.separable, key=lambda name: -analysis.summary[name].nunique())[
            :2
        ]
        (table, unshared, _), arm = analysis.pooled(across, up), analysis.featured
        if (table.loc[table["arm"] == arm, "trials"] > 0).any():
            draw = partial(settings.heat_maps, presentation, table, across, up, arm, analysis.base)
            picture = Picture("heat-map", f"{arm}; in g and g_iter, blue favours it.", draw)
            yield Section(
                "heat-map", f"By {across} and {up}", left_out(analysis, unshared), [picture]
            )


def configurations_section(analysis: Analysis) -> Iterator[Section]:
    summary = analysis.comparable(analysis.summary)
    shown = [
        "arm",
        "trials",
        *analysis.main_measures,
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
