"""What a `tune` chose."""

from collections.abc import Iterator

import pandas as pd

from feederlab.arms.kind import Kind
from feederlab.arms.user.settings import SUFFIX
from feederlab.reporting.analysis import Analysis
from feederlab.reporting.findings.phrases import Finding
from feederlab.reporting.wording import named
from feederlab.store.manifest import Search
from feederlab.support.words import counted
from feederlab.sweeps.labels import format_value
from feederlab.sweeps.settings import key_of


def settings_tried(search: Search) -> pd.DataFrame:
    return pd.DataFrame(candidate.settings for candidate in search.candidates)


def candidates_of(search: Search) -> pd.DataFrame:
    """The first row is the arm as it was."""
    results = pd.DataFrame(
        {
            "instances": candidate.instances,
            "first_score": candidate.first_score,
            "search_score": candidate.score,
        }
        for candidate in search.candidates
    )
    return settings_tried(search).merge(
        results, left_index=True, right_index=True, suffixes=(SUFFIX, "")
    )


def chosen(kind: Kind, search: Search) -> str:
    return " ".join(
        f"{key_of(kind, name)}={format_value(value)}" for name, value in search.winner.items()
    )


def on_search(analysis: Analysis) -> Iterator[Finding]:
    if search := analysis.study.manifest.search:
        tried = f"{counted(len(search.candidates), 'candidate')} in {counted(search.runs, 'run')}"
        choice = chosen(analysis.kind, search)
        headline = f"Of {tried}, the search chose {choice}."
        if search.winner == search.candidates[0].settings:
            headline = f"Of {tried}, none beat {named(search.arm)} as it was, with {choice}."
        yield Finding("search", headline, "")
