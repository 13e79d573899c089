"""The four things that a comparison can show."""

from enum import StrEnum


class Verdict(StrEnum):
    """The outcome of a comparison. Tables hold these values, whatever wording a reader sees."""

    BETTER = "better"
    WORSE = "worse"
    SAME = "same"
    CANNOT_TELL = "cannot tell"
