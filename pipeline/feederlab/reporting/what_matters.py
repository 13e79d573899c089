"""Which swept settings matter, and how: in sentences, in one figure, and as a section."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from feederlab.analysis.variation import COLUMNS, CONFOUNDED, IDLE, MATTERS
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.chapters import Finding, Item, Picture, Section
from feederlab.reporting.phrases import pooled_over
from feederlab.reporting.tables import Table
from feederlab.reporting.wording import Row, formatted, named, sentences
from feederlab.support.words import capitalised, counted, listed
from feederlab.sweeps.criteria import FEW_SEEDS

TOPIC = "what-matters"

_MOST_SETTINGS, _MOST_PAIRS = 3, 2  # that are told of each measure
_NOTABLE_VIOLATIONS = 0.05
_MOST_COLOURS, _MOST_PANELS, _MOST_FIGURES = 6, 4, 5


def factors(analysis: Analysis) -> list[str]:
    """The swept settings, those first that matter most. That files differ is no news."""
    table, files = analysis.variation, analysis.kind.files

    def weight(name: str) -> tuple[float, float]:
        shares = table["share"][[name in term.split(":") for term in table["setting"]]]
        return shares[table["verdict"] == MATTERS].sum(), shares.sum()

    names = [name for name in analysis.swept if name not in (files.setting, files.digest_setting)]
    return sorted(names, key=weight, reverse=True)


def _terms(analysis: Analysis) -> pd.DataFrame:
    """The rows on the `factors` and their pairs, the score's first."""
    table, names = analysis.variation, set(factors(analysis))
    table = table[pd.Series([set(t.split(":")) <= names for t in table["setting"]], dtype=bool)]
    return table.sort_values("measure", ascending=False, kind="stable")


def finding(analysis: Analysis) -> Finding | None:
    """The setting that matters most, and all that is known of the others."""
    terms = _terms(analysis)
    if terms.empty:
        return None
    shown = terms[terms["verdict"] == MATTERS]
    detail = sentences(
        *(_on_a_measure(analysis, rows) for _, rows in shown.groupby("measure", sort=False)),
        _on_the_rest(analysis, terms),
        _on_the_grid(terms),
        _on_the_seeds(analysis) if len(shown) else "",
    )
    if shown.empty:
        return Finding(TOPIC, "No setting is shown to matter.", detail)
    is_a_pair = shown["setting"].str.contains(":")
    first = (shown if is_a_pair.all() else shown[~is_a_pair]).iloc[0]
    subject = capitalised(_subject(first)) if ":" in first["setting"] else first["setting"]
    verb = "changes" if len(factors(analysis)) == 1 else "matters most to"
    return Finding(TOPIC, f"{subject} {verb} {_measure(analysis, first)}.", detail)


def _on_the_seeds(analysis: Analysis) -> str:
    own = analysis.summary[analysis.summary["arm"] == analysis.base]
    are_alike = (own["trials"] + own["failures"]).nunique() < 2
    return "" if are_alike else "That is on the seeds that all configurations have."


def in_a_line(analysis: Analysis) -> str:
    """For each measure, the settings and pairs that matter to it, with their shares."""
    parts = []
    for _, rows in _terms(analysis).groupby("measure", sort=False):
        shown = rows[rows["verdict"] == MATTERS].to_dict("records")
        terms = listed([f"{row['setting']} ({_share(row)} %)" for row in shown], most=4)
        if (rows["note"] != IDLE).any():
            parts.append(f"To {_measure(analysis, rows.iloc[0])}: {terms or 'cannot tell'}.")
    return sentences("What matters?", *parts) if len(factors(analysis)) > 1 else ""


def _share(row: Row) -> str:
    return f"{100 * row['share']:.0f}" if row["share"] >= 0.005 else "under 1"


def _subject(row: Row) -> str:
    one, _, other = row["setting"].partition(":")
    return f"the interaction of {one} and {other}" if other else one


def _measure(analysis: Analysis, row: Row) -> str:
    if row["measure"] == "cost":
        return f"the {analysis.words.cost}"
    return "the score" if len(analysis.arms) == 2 else f"the score of {named(row['arm'])}"


def _on_a_measure(analysis: Analysis, rows: pd.DataFrame) -> str:
    """For example "To the length: n_ports (80 %), from 400 at 20 to 900 at 80."."""
    is_a_pair = rows["setting"].str.contains(":")
    told = pd.concat([rows[~is_a_pair][:_MOST_SETTINGS], rows[is_a_pair][:_MOST_PAIRS]])
    parts = [_term(analysis, row, n) for n, row in enumerate(told.to_dict("records"))]
    if more := len(rows) - len(told):
        parts.append(f"and {more:,} more")
    text = f"To {_measure(analysis, rows.iloc[0])}: {'; '.join(parts)}."
    rate = analysis.overall.set_index("arm")["violation_rate"].get(analysis.base, 0)
    if rows["measure"].iloc[0] == "cost" and rate >= _NOTABLE_VIOLATIONS:
        text += f" That includes the {100 * rate:.0f} % of {analysis.words.answers} past a limit."
    return text


def _term(analysis: Analysis, row: Row, place: int) -> str:
    text = _subject(row)
    if len(analysis.swept) > 1:
        text += f" ({_share(row)} %{'' if place else ' of its variation'})"
    if pd.isna(row["lowest"]):
        return text
    column = analysis.words.cost if row["measure"] == "cost" else "score"
    formats = analysis.presentation.columns
    low, high = (
        f"{formatted(column, row[end], formats)} at {row[f'{end}_at']}"
        for end in ("lowest", "highest")
    )
    if pd.notna(row["change"]):
        return f"{text}: {row['change']} changes it by {low}, but by {high}"
    return f"{text}, from {low} to {high}"


def _on_the_rest(analysis: Analysis, terms: pd.DataFrame) -> str:
    """The settings and the measures for which nothing is shown."""
    shown = terms[terms["verdict"] == MATTERS]
    told = {name for term in shown["setting"] for name in term.split(":")}
    notes = terms.groupby("setting")["note"].agg(set)
    rest = [name for name in factors(analysis) if name not in told]
    idle = [name for name in rest if notes[name] == {IDLE}]
    unsure = [name for name in rest if "" in notes[name]]
    texts = [f"No run changes with {listed(idle)}."] if idle else []
    open_measures = terms[(terms["note"] == "") & ~terms["measure"].isin(shown["measure"])]
    if len(shown) and len(open_measures):
        texts.append(f"To {_measure(analysis, open_measures.iloc[0])}: cannot tell.")
    if unsure:
        texts.append(f"No effect of {listed(unsure)} is shown.")
    if (unsure or len(open_measures)) and len(analysis.runs.seeds) < FEW_SEEDS:
        texts.append("That may take ten seeds.")
    return sentences(*texts)


def _on_the_grid(terms: pd.DataFrame) -> str:
    """What the configurations at hand cannot show."""
    alone = terms[~terms["setting"].str.contains(":")]
    is_confounded = (alone["note"] == CONFOUNDED).groupby(alone["setting"], sort=False).all()
    texts = []
    if len(names := is_confounded.index[is_confounded].tolist()) > 1:
        texts.append(f"The grid cannot tell {listed(names)} apart: sweep each by itself.")
    elif names:
        texts.append(f"No two configurations with the same seeds differ in {names[0]} alone.")
    if count := int(terms["left_out"].max()):
        texts.append(f"That is without {counted(count, 'configuration')} with too few results.")
    return sentences(*texts)


def sweep_picture(analysis: Analysis) -> Picture | None:
    """The featured arm's main measures against up to three settings, if two can be told apart."""
    if len([name for name in factors(analysis) if name in analysis.separable]) < 2:
        return None
    kind, arm = analysis.kind, analysis.featured
    own = [*(count.name for count in kind.counts), kind.words.cost]
    if arm not in set(analysis.compared["arm"]):
        return _multiples(analysis, "sweep", arm, [*own[::-1], "iterations"], named(arm))
    subject = f"{named(arm)}, against {named(analysis.base)}"
    return _multiples(analysis, "sweep", arm, [*(analysis.measures or ["score"]), *own], subject)


def _figures_picture(analysis: Analysis) -> Picture | None:
    """The solvers' own figures in the same way, for the first arm that has any."""
    figures, overall = list(analysis.runs.figures), analysis.overall.set_index("arm")
    having = overall.index[overall[figures].notna().any(axis=1)]
    if having.empty or not set(factors(analysis)) & set(analysis.separable):
        return None
    arm = analysis.featured if analysis.featured in having else having[0]
    return _multiples(analysis, "own-figures", arm, figures, f"The figures of {named(arm)}")


def _multiples(
    analysis: Analysis, name: str, arm: str, measures: Sequence[str], subject: str
) -> Picture | None:
    settings = [setting for setting in factors(analysis) if setting in analysis.separable][:3]
    table = analysis.by(*sorted(settings, key=analysis.swept.index))
    table = table[(table["arm"] == arm) & (table["trials"] > 0)]
    values = {setting: table[setting].drop_duplicates().sort_values() for setting in settings}
    # Only an axis has room for many values.
    settings.sort(key=lambda setting: -len(values[setting]) * (len(values[setting]) > _MOST_PANELS))
    notes = [pooled_over([other for other in analysis.swept if other not in settings])]
    for setting, most in zip(settings[1:], (_MOST_COLOURS, _MOST_PANELS), strict=False):
        if (count := len(values[setting])) > most:
            shown = values[setting].iloc[np.linspace(0, count - 1, most).round().astype(int)]
            table = table[table[setting].isin(shown)]
            notes.append(f"It shows {most} of the {count:,} values of {setting}.")
    measures = [measure for measure in measures if table[measure].notna().any()][:_MOST_FIGURES]
    if not measures:
        return None
    notes[0] = notes[0] or "Each point is one configuration."
    caption = sentences(f"{subject}, with 95 % intervals.", *notes)
    from feederlab.reporting.figures.sweeps import small_multiples

    draw = partial(small_multiples, analysis.presentation.columns, table, settings, measures)
    return Picture(name, caption, draw)


def _interactions_picture(analysis: Analysis) -> Picture | None:
    terms = _terms(analysis)
    terms = terms[(terms["verdict"] == MATTERS) & terms["setting"].str.contains(":")]
    panels, notes = [], []
    for row in terms.groupby("measure").head(_MOST_PAIRS).to_dict("records"):
        pair = row["setting"].split(":")
        table = analysis.by(*pair)
        table = table[table["arm"] == row["arm"]]
        along, colour = sorted(pair, key=lambda setting: -table[setting].nunique())
        measure = analysis.words.cost if row["measure"] == "cost" else "score"
        panels.append((table, along, colour, measure))
        notes.append(f"the {measure} of {named(row['arm'])}")
    if not panels:
        return None
    pooled = "Each panel is pooled over the other settings." if len(analysis.swept) > 2 else ""
    lead = f"Lines that are not parallel show an interaction, in {listed([*dict.fromkeys(notes)])}."
    from feederlab.reporting.figures.sweeps import interactions

    draw = partial(interactions, analysis.presentation.columns, panels)
    return Picture("interactions", sentences(lead, pooled), draw)


def pictures(analysis: Analysis) -> list[Picture]:
    makers = sweep_picture, _interactions_picture, _figures_picture
    return [picture for make in makers if (picture := make(analysis))]


def section(analysis: Analysis, shown_above: str) -> Iterator[Section]:
    """The section, without the picture that the first screen has."""
    table = analysis.variation
    items: list[Item] = [picture for picture in pictures(analysis) if picture.name != shown_above]
    note = (
        "A share is of the variation between the configurations' means. The cost is the "
        "baseline's. All rows share the 5 % chance of a wrong verdict."
    )
    items.append(Table("effects", "Each setting and pair", table, [*COLUMNS[:4], "note"], note))
    yield Section(
        TOPIC, "What matters", "", items, has_news=len(items) > 1 or len(factors(analysis)) > 1
    )
