"""The sections that a report on networks begins with."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import islice

from feederlab.networks.answer.network_map import map_of
from feederlab.networks.what_if import figures, tables
from feederlab.networks.what_if.answer import MOST_LINES, WhatIf
from feederlab.networks.what_if.scenarios import lines_along
from feederlab.networks.what_if.sentences import CHANGES, NETWORKS, SCENARIOS, called
from feederlab.reporting.chapters import Picture, Section
from feederlab.reporting.tables import Table
from feederlab.support.words import capitalised

MOST_MAPS = 24


def scenario_sections(answer: WhatIf) -> Iterator[Section]:
    text = (
        "Each network that any run found is priced in the other scenarios too, and the best is "
        "shown. So no curve shows a search's luck."
    )
    items: list[Picture | Table] = [tables.scenarios_table(answer)]
    for setting in answer.axes:
        name = re.sub(r"\W", "_", setting)
        caption = f"The best network against {setting}."
        if (lines := len(lines_along(answer.scenarios, setting))) > MOST_LINES:
            caption += f" Of its {lines:,} curves, these are the nearest to the base case."
        items.append(Picture(f"what-if-{name}", caption, partial(figures.against, answer, setting)))
    yield Section(SCENARIOS, "Scenarios", text if answer.swept else "", items)
    yield Section(CHANGES, "Where the best network changes", "", [tables.changes_table(answer)])


def networks_section(answer: WhatIf) -> Iterator[Section]:
    items: list[Picture | Table] = [tables.networks_table(answer)]
    for picture, table in maps_of(answer).values():
        items += [picture, table]
    text = "To see a network's whole plan, give its table of calls to feederlab price --services."
    if (count := sum(len(case.names) for case in answer.cases)) > MOST_MAPS:
        text += f" Of the {count:,} networks, the {MOST_MAPS} that matter most have a map."
    yield Section(NETWORKS, "The best networks", text, items)


def maps_of(answer: WhatIf) -> dict[str, tuple[Picture, Table]]:
    """By name, each network's map and its calls."""
    found = {}
    for name, case, network in islice(answer.named_networks(), MOST_MAPS):
        if planned := case.plan(network):
            plan, scenario = planned
            where = f", at {scenario.label(answer.swept)}" if answer.swept else ""
            subject = capitalised(called(name))
            picture = Picture(
                f"network-{name}",
                f"{subject}, with the cargo that it carries{where}.",
                partial(map_of, plan, subject=f"{subject}{where}," if where else subject),
            )
            found[name] = picture, tables.services_table(name, plan)
    return found
