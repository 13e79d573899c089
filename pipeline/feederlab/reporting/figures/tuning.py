"""The picture of a search: each candidate's score against each setting."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from feederlab.arms.kind import Kind
from feederlab.reporting.figures.style import GREY, label_ticks, look_of, panels, plain_numbers
from feederlab.reporting.wording import plain
from feederlab.store.manifest import Search
from feederlab.sweeps.settings import key_of

_ACROSS, _MOST_CHOICES = 3, 8


def scores_by_setting(kind: Kind, candidates: pd.DataFrame, search: Search) -> Figure:
    names = list(search.winner)
    scores = candidates["search_score"].to_numpy()
    columns = min(len(names), _ACROSS)
    figure, grid = panels(-(-len(names) // columns), columns, 2.8, sharey=True)
    winner = [candidate.settings for candidate in search.candidates].index(search.winner)
    sizes = 8 + 70 * candidates["instances"] / candidates["instances"].max()
    for axes, name in zip(grid, names, strict=False):
        values = pd.Series([candidate.settings[name] for candidate in search.candidates])
        if pd.api.types.is_numeric_dtype(values) and values.nunique() > _MOST_CHOICES:
            x = values.to_numpy(float)
            axes.set_xscale("log" if name in search.log else "linear")
            plain_numbers(axes.xaxis)
        else:
            labels = list(map(plain, values.drop_duplicates().sort_values()))
            x = np.array([labels.index(plain(value)) for value in values], float)
            x += np.random.default_rng(0).uniform(-0.15, 0.15, len(x))
            label_ticks(axes, labels)
        axes.scatter(x, scores, sizes, color=look_of(0)["color"], alpha=0.45, linewidths=0)
        axes.plot(x[0], scores[0], "s", color="black", markersize=6)
        axes.plot(x[winner], scores[winner], "*", color=look_of(1)["color"], markersize=14)
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
        axes.set(xlabel=key_of(kind, name), title="score in the search" if axes is grid[0] else "")
    # A few very bad candidates must not flatten the rest.
    if scores.min() < -20 and np.median(scores) > scores.min() / 4:
        grid[0].set_yscale("symlog", linthresh=5)
        plain_numbers(grid[0].yaxis)
    for axes in grid[len(names) :]:
        axes.set_visible(False)
    return figure
