"""A plan as one HTML page, which needs no script and no network."""

import base64
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from feederlab.networks.answer import tables, text
from feederlab.networks.answer.network_map import colours_of, map_of, maps_side_by_side
from feederlab.networks.answer.parts import PricedNetwork
from feederlab.networks.answer.week_chart import week_chart
from feederlab.reporting.figures.style import plot_style, saved


def pictures_of(plan: PricedNetwork) -> dict[str, Figure]:
    """The map, beside today's if that can be sailed, and the week."""
    if plan.today and plan.today.profit is not None:
        figure = maps_side_by_side(plan)
    else:
        figure = map_of(plan)
        figure.axes[0].set_title("")  # The page's heading says that.
    return {"map": figure} | ({"week": week_chart(plan)} if plan.services else {})


def page_of(plan: PricedNetwork) -> str:
    with plot_style():
        drawings = {
            name: base64.b64encode(saved(f, is_fitted=True)).decode()
            for name, f in pictures_of(plan).items()
        }
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return templates.get_template("plan.html.jinja").render(
        plan=plan, text=text, tables=tables, drawings=drawings, colours=colours_of(plan)
    )
