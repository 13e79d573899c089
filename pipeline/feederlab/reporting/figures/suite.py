"""A suite's pictures: the gap against time, and the performance profile."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from feederlab.reporting.figures.style import (
    add_legend,
    legend_height,
    look_of,
    panels,
    plain_numbers,
)

_LINEAR_BELOW = 0.1  # percent


def gap_against_time(curves: pd.DataFrame, arms: Sequence[str]) -> Figure:
    figure, (axes,) = panels(rows=1, columns=1, height=3.2, top=legend_height(arms))
    for arm in curves:
        look = look_of(arms.index(str(arm)))
        axes.plot(curves.index, curves[arm], markevery=slice(None, None, -15), **look)
    axes.set_yscale("symlog", linthresh=_LINEAR_BELOW, linscale=0.4)
    lowest = float(curves.min().min())
    axes.set(xscale="log", xlabel=curves.index.name, title="mean primal gap, %", axisbelow=True)
    axes.set_ylim(10 ** np.floor(np.log10(lowest)) if lowest > _LINEAR_BELOW else 0, 130)
    plain_numbers(axes.xaxis, axes.yaxis)
    axes.grid()
    add_legend(figure, arms, without=set(arms) - set(curves))
    return figure


def performance_profile(above: pd.DataFrame, arms: Sequence[str]) -> Figure:
    figure, (axes,) = panels(rows=1, columns=1, height=3.0, top=legend_height(arms))
    values = above.to_numpy()
    end = 1.1 * max(values[np.isfinite(values)].max(initial=0), _LINEAR_BELOW)
    for arm in above:
        steps = np.unique([0, *above[arm][above[arm] < end], end])
        within = 100 * np.searchsorted(np.sort(above[arm]), steps, "right") / len(above)
        look = look_of(arms.index(str(arm)))
        axes.step(steps, within, where="post", markevery=[0], clip_on=False, **look)
    if end > 10:
        axes.set_xscale("symlog", linthresh=1)
    plain_numbers(axes.xaxis)
    axes.set(xlim=(0, end), ylim=(0, 103), title="instances, %", axisbelow=True)
    axes.set_xlabel("on which the arm's mean is within this many percent of the best arm's")
    axes.grid()
    add_legend(figure, arms)
    return figure
