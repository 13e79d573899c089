"""Results by each swept setting, and by configuration."""

from collections.abc import Iterator

from feederlab.report.analysis import Analysis
from feederlab.report.figures import settings
from feederlab.report.sections.section import Picture, Section
from feederlab.report.tables import Table
from feederlab.sweeps.labels import typed


def settings_sections(analysis: Analysis) -> Iterator[Section]:
    for name in analysis.swept:
        table = analysis.pooled(name)
        figure = settings.trends(table, name, analysis.arms)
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
        if (effect := analysis.effects.get(name)) is not None:
            title = f"Against {name}={typed(effect['reference'].tolist()[0])}, paired by seed"
            changes = ["length_change", "spread_change", "m_star_change", "violation_change"]
            items += [
                Picture(
                    f"effect-{name}", f"{title}.", settings.changes(effect, name, analysis.arms)
                ),
                Table(f"effect-{name}", title, effect, ["arm", name, *changes, "verdict"]),
            ]
        others = [other for other in analysis.swept if other != name]
        text = f"Pooled over {', '.join(others)}." if others else ""
        yield Section(f"by-{name}", f"By {name}", text, items)
    if len(analysis.swept) > 1:
        across, up = sorted(analysis.swept, key=lambda name: -analysis.summary[name].nunique())[:2]
        table, arm = analysis.pooled(across, up), analysis.featured
        figure = settings.heat_maps(table, across, up, arm, analysis.base)
        picture = Picture("heat-map", f"{arm}; in g and g_iter, blue favours it.", figure)
        yield Section("heat-map", f"By {across} and {up}", "", [picture])


def configurations_section(analysis: Analysis) -> Iterator[Section]:
    summary = analysis.comparable(analysis.summary)
    own = ["arm", "trials", "length", "m_star", "g", "g_iter", "violation_rate", "gap", "verdict"]
    table = Table("summary", "Every configuration and arm", summary, [*analysis.swept, *own])
    text = "Each verdict is corrected for the number of configurations, by Holm's method."
    yield Section("configurations", "Configurations", text, [table])
