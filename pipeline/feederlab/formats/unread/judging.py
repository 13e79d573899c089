"""Whether what was not read might matter.

A column's cells decide, since no list of headings is complete: figures, times and flags might be
cargo, a time or a limit, unless the heading is known to be harmless.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from feederlab.formats.quantities.headings import is_a_unit_or_a_direction, meaning_of
from feederlab.formats.tables.grid import NO_VALUE, Leftover, Row, heading_at
from feederlab.formats.tables.headers import is_of_numbering, tokens_of
from feederlab.formats.tables.numbers import is_an_index, is_blank
from feederlab.formats.unread.account import Unread

YES = {"true", "yes", "y", "x", "1", "1.0", "1,0", "ja", "j", "wahr", "oui", "vrai", "si", "✓", "✔"}
NO = {"false", "no", "n", "0", "0.0", "0,0", "nein", "falsch", "non", "faux"}

_HARMLESS = (
    r"ids?|oid|fid|index|rank|codes?|(un)?locodes?|zip|postcode|plz|(tele)?phone|tel|fax"
    r"|population|year|elevation|altitude|ele|address|url|lat|latitude|lon|longitude|version"
)
_FIGURE = re.compile(r"[^\w]{0,3}(?:\w{1,3}\W+)?\d.{0,30}")  # 12, <= 9 m, 2x40ft, Mon 08:00
_WEEKDAY = re.compile(r"(?i)(mon|tue|wed|thu|fri|sat|sun)(s|r?s?day|nesday|urday)?\b")
_MOST_CELLS_JUDGED = 200

_SHIPS = r"(?:trucks?|vehicles?|ships?|vessels?|feeders?|salesmen)"
_FLEET = re.compile(
    rf"(?i)(?P<least>\b(?:min\w*|at least)\b[^,;\d]*?)?(?:(?:\b(?:no|nr|number)\.? of )?"
    rf"\b{_SHIPS}\s*[:=]\s*(?P<after>\d{{1,6}})|\b(?P<before>\d{{1,6}}) {_SHIPS}\b)"
)
_STATEMENT = re.compile(
    r"(?i)\b(capacity|speed|max\w*|limit|draught|draft|at most)\b\D{0,20}\d|\b(hub|depot)\s*[:=]"
    r"|\b(in thousands|open (routes|tours)|time windows|closed (on )?\w+days?)\b"
)
_LONGEST_QUOTE = 100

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


def leftover_columns(
    rows: Sequence[Row], headings: Sequence[str], taken: Iterable[int]
) -> dict[int, Leftover]:
    """Each other column that has a heading or a cell."""
    width = max([len(headings), *(len(row.cells) for row in rows)])
    found = {}
    for column in sorted(set(range(width)).difference(taken)):
        heading = heading_at(headings, column)
        cells = [cell for row in rows if (cell := row.cell(column))]
        if heading or cells:
            found[column] = Leftover(heading or f"column {column + 1}", cells, bool(heading))
    return found


def classify_leftover(leftover: Leftover) -> Unread:
    name = leftover.name
    filled = [cell for cell in leftover.cells if not is_blank(cell)]
    telling = [cell for cell in dict.fromkeys(filled) if cell.casefold() not in NO]
    telling = telling[:_MOST_CELLS_JUDGED]
    if not telling:
        return Unread(name, leftover.is_a_column)
    has_figures = NO_VALUE in telling or any(
        _FIGURE.fullmatch(cell) or _WEEKDAY.match(cell) for cell in telling
    )
    words = {cell.casefold() for cell in telling}
    has_flags = words <= YES or bool(words & {"yes", "true"})
    entry = Unread(
        name=name,
        is_a_column=leftover.is_a_column,
        is_suspect=(has_figures or has_flags or _words_matter(name, telling))
        and not _is_harmless(leftover, filled),
        rule=rule_of_a_column(name, telling, has_figures or has_flags),
    )
    if entry.rule and has_words("capacity", name) and re.fullmatch(r"\d{1,12}", " ".join(telling)):
        advice = f"If that capacity is a ship's, add --capacity {telling[0]}."
        return entry._replace(advice=advice, kept_by=("capacity", float(telling[0])))
    return entry


def _words_matter(name: str, cells: Sequence[str]) -> bool:
    """Whether its cells give other columns a unit or a direction, name a hub, or state a limit."""
    if has_words(f"hub|depot|{OF_UNITS}", name) or all(map(is_a_unit_or_a_direction, cells)):
        return True
    return any(map(_STATEMENT.search, cells))


def _is_harmless(leftover: Leftover, cells: Sequence[str]) -> bool:
    name = leftover.name
    is_unnamed = not leftover.is_a_column or name.startswith("Unnamed")  # as pandas' index is
    if is_unnamed and is_an_index(cells):
        return True
    last_word = " ".join(tokens_of(name)[-1:])
    return not meaning_of(name) and (is_of_numbering(name) or has_words(_HARMLESS, last_word))


def unread_comments(remarks: Iterable[str]) -> Iterator[Unread]:
    """A title or a comment is harmless, unless it states a fleet, a limit, a hub or a scale."""
    for remark in remarks:
        name = f"the comment {remark[:_LONGEST_QUOTE]!r}"
        if fleet := fleet_in(remark):
            yield Unread(
                name=name,
                is_suspect=True,
                rule=f"the fleet of {fleet} in its comment",
                advice="To keep that fleet, add --fleet-from-comment.",
                kept_by=("max_feeders", fleet),
            )
        elif _STATEMENT.search(remark):
            yield Unread(name, is_suspect=True)


def fleet_in(remark: str) -> int | None:
    """The fleet in a comment such as "No of trucks: 8". A least number is no limit."""
    found = _FLEET.search(remark)
    if not found or found["least"]:
        return None
    return int(found["after"] or found["before"]) or None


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
