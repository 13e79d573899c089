"""A plan as one HTML page, which needs no script and no network."""

import base64
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2

from feederlab.networks.answer import wording
from feederlab.networks.answer.network_map import map_of
from feederlab.reporting.figures.style import look_of, plot_style, svg

if TYPE_CHECKING:
    from feederlab.networks.answer.plan import Plan


def page_of(plan: "Plan") -> str:
    with plot_style():
        figure = map_of(plan)
        figure.axes[0].set_title("")  # The page's heading says that.
        drawing = svg(figure)
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    templates = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    return templates.get_template("plan.html.jinja").render(
        plan=plan,
        wording=wording,
        drawing=base64.b64encode(drawing.encode()).decode(),
        colours=[look_of(number)["color"] for number in range(len(plan.services))],
    )
