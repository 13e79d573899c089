"""The picture of how runs improved."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def draw_convergence(
    axes: "Axes",
    histories: Mapping[str, Sequence[tuple[int, float]]],
    colours: Mapping[str, str] | None = None,
) -> None:
    """Draw each run's (iteration, best fitness so far) as steps, with a dot at the last."""
    drawn = {label: history for label, history in histories.items() if len(history)}
    if not drawn:
        axes.set_axis_off()
        axes.text(0.5, 0.5, "No history to show", ha="center", transform=axes.transAxes)
        return
    lines = []
    for label, history in drawn.items():
        style: dict[str, Any] = {
            "color": (colours or {}).get(label),
            "marker": "o",
            "markevery": [-1],
        }
        lines += axes.step(*zip(*history, strict=True), where="post", markersize=4, **style)
    # Penalties make the first values many times the last, which would flatten all the rest.
    final = [history[-1][1] for history in drawn.values()]
    top = min(max(history[0][1] for history in drawn.values()), 1.6 * max(final))
    if top > min(final):
        margin = 0.04 * (top - min(final))
        axes.set_ylim(min(final) - margin, top + margin)
    axes.set(xlabel="iteration", ylabel="best fitness so far")
    axes.locator_params(axis="x", integer=True, nbins=5)
    for text in axes.legend(lines, list(drawn), frameon=False, loc="upper right").get_texts():
        text.set_parse_math(False)
