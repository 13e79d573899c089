"""The picture of one trial: the arms' answers side by side, and how they converged."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from feederlab.arms.kind import Kind
from feederlab.arms.solution import History
from feederlab.errors import FeederlabError, InputError
from feederlab.reporting.examples import caption, to_the_end
from feederlab.reporting.figures.style import panels, plot_style, printed, style_of
from feederlab.reporting.presentation import Presentation, Scene
from feederlab.reporting.wording import Row
from feederlab.support.atomic import replacing


def trial(
    presentation: Presentation[Scene],
    scene: Scene,
    runs: Sequence[Row],
    histories: Mapping[str, History],
    arms: Sequence[str],
) -> Figure:
    """Draw each run's answer, and the `histories` by arm. `arms` decides their colours."""
    count = len(runs) + bool(histories)
    is_large = count <= 2
    figure, grid = panels(1, count, 4.0 if is_large else 2.7)
    for axes, run in zip(grid, runs, strict=False):
        presentation.draw(axes, scene, run, is_large)
        axes.set_title(caption(presentation.kind, run), size=9.5)
    if histories:
        _draw_convergence(grid[-1], histories, arms)
    return figure


def _draw_convergence(axes: Axes, histories: Mapping[str, History], arms: Sequence[str]) -> None:
    """Draw each run's (iteration, best fitness so far) as steps, with a dot at the last."""
    lines = []
    for arm, history in histories.items():
        style = style_of(arms.index(arm))
        style.update(marker="o", markevery=[-1], markersize=4)
        lines += axes.step(*zip(*history, strict=True), where="post", **style)
    # Penalties make the first values many times the last, which would flatten all the rest.
    final = [history[-1][1] for history in histories.values()]
    top = min(max(history[0][1] for history in histories.values()), 1.6 * max(final))
    if top > min(final):
        margin = 0.04 * (top - min(final))
        axes.set_ylim(min(final) - margin, top + margin)
    axes.set(xlabel="iteration", ylabel="best fitness so far")
    axes.locator_params(axis="x", integer=True, nbins=5)
    axes.legend(lines, list(histories), loc="upper right")


def save_replay(
    kind: Kind, scene: object, arm: str, run: Row, history: History, path: Path
) -> None:
    """Save the picture of a replayed run, which is given as a row of trials."""
    if not kind.presentation().draws:
        raise InputError(f"The problem {kind.name} has no draw(axes, instance, answer).")
    histories = {arm: to_the_end(history, run["iterations"])} if history else {}
    try:
        with plot_style(), replacing(path) as draft:
            figure = trial(kind.presentation(), scene, [{"arm": arm, **run}], histories, [arm])
            printed(figure, {}).savefig(draft, format=path.suffix[1:].lower(), dpi=130)
    except OSError as error:
        raise FeederlabError(f"{path} cannot be written: {error.strerror}.") from None
