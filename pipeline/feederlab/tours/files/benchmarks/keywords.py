"""The account of a benchmark file. A keyword that is not known to be harmless states a rule."""

from collections.abc import Collection, Iterator, Mapping

from feederlab.formats.unread.account import Unread
from feederlab.formats.unread.rules import SEVERAL_HUBS, has_words, rule_named
from feederlab.tours.files.benchmarks import vrplib
from feederlab.tours.files.benchmarks.parsing import AFTER_THE_END

_HARMLESS = {
    *("NAME", "TYPE", "AUTHOR", "SOURCE", "DATE", "BEST_KNOWN", "BKS", "OPTIMUM", "OPTIMAL_VALUE"),
    *("NODE_COORD_TYPE", "DISPLAY_DATA_TYPE", "DISPLAY_DATA_SECTION", "EDGE_WEIGHT_FORMAT"),
}
# The time windows of the last four have a section of their own, which is named if it is there.
_PLAIN_TYPES = {
    *("", "TSP", "ATSP", "MTSP", "VRP", "CVRP", "ACVRP", "DVRP", "DCVRP", "ADCVRP"),
    *("VRPSPD", "VRPMPD", "MVRPB", "TSPTW", "VRPTW", "CVRPTW", "VRPSPDTW"),
}

# Each rule with a pattern for the words of a keyword, or for a TYPE. The first that fits counts.
_RULES = {
    "a mixed fleet": r"hf\w*vrp\w*|capacity section|vehicles \w+( \w+)? cost",
    "limits on which ship calls where": r"sdvrptw|allowed clients",
    "the order of deliveries before collections": r"vrpb|vrpbtw|backhaul",
    "the choice of one port from each group": r"gvrp|gtsp|exclusive group",
    "open tours": r"c?ovrp\w*",
    "cargo from port to port": r"\w*(pdp|pdtsp|tsppd|darp)\w*|pickup and delivery",
    SEVERAL_HUBS: r"mdvrp\w*|vehicles depot",
    "prizes for optional calls": r"pc\w*vrp\w*|prize",
    "a limit on duration": r"max duration",
    "a limit on distance": r"max distance",
    "fixed legs": r"fixed edges?",
    "the cargo": r"demand|linehaul|capacity",
    "service times": r"service time",
    "the size of the fleet": r"vehicles$|salesmen",
}


def unread_keywords(header: Mapping[str, str], used: Collection[str]) -> Iterator[Unread]:
    variant = header.get("TYPE", "").partition(" ")[0]
    if variant not in _PLAIN_TYPES:
        yield Unread(f"TYPE {variant}", rule=_rule(variant) or f"the rules of TYPE {variant}")
    has_cargo = any(keyword in header for keyword in vrplib.OF_CARGO)
    for keyword in header:
        if keyword in used or keyword in _HARMLESS:
            continue
        if keyword == AFTER_THE_END:
            yield Unread(keyword, is_suspect=True)
        elif keyword == "CAPACITY" and not has_cargo:
            yield Unread(keyword)  # Without cargo it limits nothing.
        else:
            yield Unread(keyword, rule=_rule(keyword) or f"the rule in {keyword}")


def _rule(keyword: str) -> str:
    own = (rule for rule, words in _RULES.items() if has_words(words, keyword))
    return next(own, "") or rule_named(keyword)
