"""The four things that a comparison can show."""

from enum import StrEnum


class Verdict(StrEnum):
    """Tables hold these values and no others. Another wording is for the place that shows one."""

    BETTER = "better"
    WORSE = "worse"
    SAME = "same"
    CANNOT_TELL = "cannot tell"
