"""What all figures share: the look, each arm's colour, and estimates drawn with intervals."""

import io
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FuncFormatter, NullFormatter

from feederlab.reporting.wording import COLUMNS, Columns, as_printed, heading, plain

WIDTH = 10.5
GREY = "#6b7280"

# Okabe and Ito's colours, then Tol's; markers tell arms apart where colour does not.
_COLOURS = """
    #0072b2 #d55e00 #009e73 #cc79a7 #e69f00 #56b4e9 #332288 #882255 #999933 #44aa99 #000000 #ee3377
    #117733 #aa4499 #663333 #4477aa #ee8866 #666633
"""
_MARKERS = "osD^vPX"

_STYLE = {
    "font.size": 9.5,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "sans-serif"],
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # Left to Matplotlib, placing titles takes a third of the drawing time.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "grid.color": "#e5e7eb",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "lines.markersize": 3.5,
    "text.parse_math": False,
    "pdf.fonttype": 42,  # Journals refuse the default, Type 3.
    "svg.fonttype": "none",
    "svg.hashsalt": "feederlab",
}


@contextmanager
def plot_style() -> Iterator[None]:
    """Make and save figures inside this. The user's own Matplotlib settings come back after."""
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # SVG keeps text as text, so the browser finds the glyphs that Matplotlib lacks.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


def printed(figure: Figure, labels: Mapping[str, str]) -> Figure:
    """The figure with each arm's label in place of its name."""
    for axes in figure.axes if labels else ():
        for axis in (axes.xaxis, axes.yaxis):
            names = [tick.get_text() for tick in axis.get_ticklabels()]
            if labels.keys() & set(names):
                axis.set_ticks(axis.get_ticklocs(), [labels.get(name, name) for name in names])
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for axes in figure.axes:
        texts += [child for child in axes.get_children() if isinstance(child, Text)]
        texts += [axes.xaxis.label, axes.yaxis.label]
        texts += legend.texts if (legend := axes.get_legend()) else []
    for text in texts:
        text.set_text(as_printed(text.get_text(), labels))
    return figure


def saved(figure: Figure, form: str = "svg", is_fitted: bool = False) -> bytes:
    """The figure as SVG or PDF. One that `is_fitted` grows to hold all of its texts."""
    content, undated = io.BytesIO(), {"Date" if form == "svg" else "CreationDate": None}
    figure.savefig(
        content, format=form, metadata=undated, bbox_inches="tight" if is_fitted else None
    )
    return content.getvalue()


def panels(
    rows: int,
    columns: int,
    height: float,
    *,
    left: float = 0.6,
    top: float = 0.35,
    between: float | None = None,
    gap: float = 0.85,
    **shared: Any,
) -> tuple[Figure, list[Axes]]:
    """A grid of axes. Margins are fixed, in inches: fitting them would double the time.

    `between` is the room between two columns, as a share of one's width. `gap` is that between
    two rows.
    """
    whole = rows * height + (rows - 1) * gap + top + 0.55
    figure = Figure(figsize=(WIDTH, whole))
    margins = {"left": left / WIDTH, "right": 0.98, "top": 1 - top / whole, "bottom": 0.55 / whole}
    spacing = {"hspace": gap / height, "wspace": between or 0.07 * columns + 0.05}
    grid = figure.subplots(rows, columns, squeeze=False, gridspec_kw=margins | spacing, **shared)
    return figure, list(grid.flat)


def style_of(index: int) -> dict[str, Any]:
    colours = _COLOURS.split()
    return {"color": colours[index % len(colours)], "marker": _MARKERS[index % len(_MARKERS)]}


def legend_columns(labels: Sequence[str]) -> int:
    return max(1, min(len(labels), 115 // (max(map(len, labels)) + 7)))


def legend_height(labels: Sequence[str]) -> float:
    """The top margin, in inches, for `add_legend` and the panels' titles."""
    return 0.45 + 0.22 * -(-len(labels) // legend_columns(labels))


def add_legend(figure: Figure, labels: Sequence[str], without: Collection[str] = ()) -> None:
    """Add a legend. Each label has the style of its index, also where others are left out."""
    places = [index for index, label in enumerate(labels) if label not in without]
    handles = [Line2D([], [], **style_of(index)) for index in places]
    figure.legend(
        handles,
        [labels[index] for index in places],
        loc="upper center",
        ncols=legend_columns(labels),
    )


def bounds(table: pd.DataFrame, column: str) -> np.ndarray:
    """Rows of value, low and high in the unit of the column's heading; NaN where unbounded."""
    scale = 100 if column.endswith("_rate") else 1000 if column == "solve_seconds" else 1
    values = table.reindex(columns=[column, f"{column}_low", f"{column}_high"]).to_numpy(float).T
    return np.where(np.isfinite(values), scale * values, np.nan)


def draw_against(
    axes: Axes,
    table: pd.DataFrame,
    setting: str,
    column: str,
    by: str,
    series: Sequence[str],
    formats: Columns = COLUMNS,
    shared: pd.Series | None = None,
) -> None:
    """Draw `column` against `setting`, a line with intervals for each of `series` in `by`.

    `shared` has the values of an axis that other panels have too. Then all points are joined.
    """
    values = (table[setting] if shared is None else shared).drop_duplicates().sort_values().tolist()
    numbers = pd.api.types.is_numeric_dtype(table[setting]) and table[setting].notna().all()
    # A few values, often in steps such as 0, 0.1, 1, 10, read best evenly spaced.
    to_scale = numbers and len(values) > 8 and np.isfinite(values).all()
    names = [plain(value) for value in values]
    present = [name for name in series if (table[by] == name).any()]
    for index, name in enumerate(present):
        line_rows = table[table[by] == name].sort_values(setting)
        value, low, high = bounds(line_rows, column)
        style = style_of(series.index(name))
        if to_scale:
            x = line_rows[setting].to_numpy(float)
            axes.fill_between(x, low, high, color=style["color"], alpha=0.3 / len(present), lw=0)
            style["markersize"] = 2.5 if len(values) <= 40 else 0
        else:
            step = min(0.08, 0.6 / len(present)) * (index - (len(present) - 1) / 2)
            x = np.array([names.index(plain(value)) for value in line_rows[setting]]) + step
            axes.vlines(x, low, high, color=style["color"], linewidth=1)
        axes.plot(x, value, linestyle="-" if numbers or shared is not None else "", **style)
    if not to_scale:
        label_ticks(axes, names)
        axes.set_xlim(-0.5, max(len(names), 1) - 0.5)
    if column in ("g", "g_iter", "score") or column.endswith("_change"):
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    axes.locator_params(axis="y", nbins=5)
    axes.grid(axis="y")
    axes.set(title=heading(column, formats), xlabel=setting, axisbelow=True)


def plain_numbers(*sides: Axis) -> None:
    """Write 1000 on a logarithmic axis in place of a power, which would need Matplotlib's math."""
    for side in sides:
        side.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:g}"))
        side.set_minor_formatter(NullFormatter())


def label_ticks(axes: Axes, names: Sequence[str], side: str = "x") -> None:
    """Name the positions 0, 1, ..., skipping some if they are many and cutting long names."""
    step = -(-len(names) // 8) or 1
    width = max(5, 40 // len(names[::step] or [""])) if side == "x" else 9
    short = [name if len(name) <= width else f"…{name[1 - width :]}" for name in names[::step]]
    (axes.xaxis if side == "x" else axes.yaxis).set_ticks(range(0, len(names), step), short)
