"""What a section of the report is made of."""

from typing import NamedTuple

from matplotlib.figure import Figure

from feederlab.report.tables import Table


class Picture(NamedTuple):
    name: str
    caption: str
    figure: Figure


class Section(NamedTuple):
    id: str
    title: str
    text: str
    items: list[Picture | Table]
