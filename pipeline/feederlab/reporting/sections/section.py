"""What a section of the report is made of."""

from collections.abc import Callable
from typing import NamedTuple

from matplotlib.figure import Figure

from feederlab.reporting.tables import Table


class Picture(NamedTuple):
    """It is drawn only as the page is put together, where a failure costs this picture alone."""

    name: str
    caption: str
    draw: Callable[[], Figure]


class Section(NamedTuple):
    """Without `has_news` the page leaves it out, but its tables are still written as files."""

    id: str
    title: str
    text: str
    items: list[Picture | Table]
    has_news: bool = True
