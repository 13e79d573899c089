"""The keys of a study that decide a scenario. Their defaults are in conf/."""

from dataclasses import dataclass, replace

from feederlab.formats.options import OF_A_CASE
from feederlab.networks.model.case import MOST_PORTS
from feederlab.networks.model.terms import TERM_OPTIONS, Terms
from feederlab.networks.model.variation import Variation
from feederlab.support.checked import Checked, Option, Rule, rules, setting, text, whole


@dataclass(frozen=True)
class Files(Checked):
    network: str | None = setting(text(), only_says_how_to_read=True, is_a_path=True)
    services: str | None = setting(
        text(),
        option=Option(TERM_OPTIONS, "today's network", "FILE"),
        only_says_how_to_read=True,
        is_a_path=True,
        redefines_the_cost=True,
    )
    n_ports: int | None = setting(
        whole(2, MOST_PORTS, optional=True),
        default=None,
        decided_by=("network",),
        changes_with=("network",),
    )


def _of_the_business(rule: Rule) -> Rule:
    return replace(rule, traits=replace(rule.traits, redefines_the_cost=True))


# Labels and summaries have them in this order.
SETTINGS = {
    **rules(Files),
    **rules(Terms),
    **rules(Variation),
    **{name: _of_the_business(rule) for name, rule in OF_A_CASE.items()},
}
