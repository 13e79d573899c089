"""The names of rules that files state, by the words of their headings and keywords.

They only give a rule its name. What is not here is still listed as unread.
"""

import re
from collections.abc import Sequence

from feederlab.formats.tables.headers import tokens_of

TIME_WINDOWS = "time windows"
SEVERAL_HUBS = "several hubs"
OF_UNITS = r"units?|uom|einheit"  # the words of a column that gives another its unit

# Each rule with a pattern for a heading's words, which spaces part. The first that fits counts.
_RULES = {
    "opening hours": r"opening|closing|(working|business|gate|operating) (hours|times?)"
    r"|offnungszeit\w*|horario",
    TIME_WINDOWS: r"tw|(time)?windows?|\w*fenster|earliest|latest|deadlines?|due|ready|cut ?off"
    r"|opens?|closes?|not (before|after)|(arriv\w+|deliver) by|release (times?|dates?)",
    "transit times": r"transit (times?|days)|lead times?",
    "draught limits": r"draughts?|drafts?|depths?|tiefgang|\w*tiefe|calado",
    "limits on a ship's size": r"loa|beam|dwt|(vessel|ship) (length|size)",
    "limits on which ship calls where": r"(allowed|permitted) (ships?|vessels?|vehicles?)"
    r"|(ships?|vessels?|vehicles?) (allowed|permitted|required)|skills?|ice class",
    "an order of calls": r"preceden\w+|predecessors?|successors?|follows?"
    r"|(visit|call) (before|after)",
}
_LIMIT = r"max|maximum|maximal\w*|limits?|restrictions?|capacity"
_OF_NO_VOYAGE = r"years?|yr|annual|temperature"
_MAY_BE_IN_WORDS = (
    r"hours|times?|(time)?windows?|allowed|permitted|required|skills?|class|before|after|follows?"
    r"|preceden\w+|predecessors?|successors?"
)
_TIME_OF_DAY = r"\d{1,2}[:.h]\d\d(?::\d\d)?\s*(?:[ap]m)?"
_SPAN_OF_TIME = re.compile(rf"(?i)\b{_TIME_OF_DAY}\s*(?:[-–—]|to)\s*{_TIME_OF_DAY}$")


def has_words(pattern: str, text: str) -> bool:
    return bool(re.search(rf"\b(?:{pattern})\b", " ".join(tokens_of(text))))


def rule_named(heading: str) -> str:
    return next((rule for rule, words in _RULES.items() if has_words(words, heading)), "")


def rule_of_a_column(heading: str, cells: Sequence[str], has_figures: bool) -> str:
    """The rule that it states, or "". `cells` are those that say anything."""
    if has_words(_OF_NO_VOYAGE, heading):
        return ""
    is_in_figures = has_figures or any(re.search(r"\d", cell) for cell in cells)
    if (rule := rule_named(heading)) and (is_in_figures or has_words(_MAY_BE_IN_WORDS, heading)):
        return rule
    if any(":" in cell and _SPAN_OF_TIME.search(cell) for cell in cells):
        return TIME_WINDOWS
    return f"the limit in {heading!r}" if has_figures and has_words(_LIMIT, heading) else ""
