"""Tables for the terminal. This loads no large library, since `solve` and `price` use it too."""

from collections.abc import Container, Sequence

from tabulate import tabulate


def aligned(rows: Sequence[Sequence[str]], left: Container[int] = (0,)) -> str:
    """Lay out rows of text, headings included: the columns `left` flush left, the others right."""
    sides = ["left" if column in left else "right" for column in range(len(rows[0]))]
    return tabulate(rows, tablefmt="plain", colalign=sides, disable_numparse=True)
