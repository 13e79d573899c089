"""The keys of a study that decide an instance of tours. Their defaults are in conf/."""

from dataclasses import dataclass

from feederlab.support.checked import Checked, choice, number, positive, rules, setting, text, whole
from feederlab.support.limits import MAX_PORTS
from feederlab.tours.files.options import OF_A_FILE
from feederlab.tours.rules.constraints import Constraints

_MOST_CARGO = 10**12


@dataclass(frozen=True)
class Size(Checked):
    """How many ports there are, and the paper's rule for the d_max that goes with them."""

    n_ports: int = setting(
        whole(2, MAX_PORTS), decided_by=("ports",), changes_with=("ports",), is_prominent=True
    )
    d_max_factor: float | None = setting(
        positive(), changes_with=("ports",), has_a_conditional_default=True, is_prominent=True
    )


@dataclass(frozen=True)
class Places(Checked):
    """Where the ports come from, and which of them is the hub."""

    layout: str | None = setting(
        choice("uniform", "clusters", "coast", "file", optional=True), changes_with=("ports",)
    )
    hub_position: str = setting(choice("random", "central", "edge"), changes_with=("hub",))
    ports: str | None = setting(text(), only_says_how_to_read=True, is_a_path=True)


@dataclass(frozen=True)
class LayoutOptions(Checked):
    """The settings that only some layouts have."""

    layout_clusters: int | None = setting(
        whole(1, MAX_PORTS, optional=True), decided_by=("layout",), changes_with=("layout", "ports")
    )
    layout_scatter: float | None = setting(
        number(0, 1000, optional=True), decided_by=("layout",), changes_with=("layout", "ports")
    )


@dataclass(frozen=True)
class GeneratedCargo(Checked):
    max_deliver: int | None = setting(
        whole(0, _MOST_CARGO, optional=True),
        decided_by=("capacity",),
        has_a_conditional_default=True,
    )
    max_collect: int | None = setting(
        whole(0, _MOST_CARGO, optional=True),
        decided_by=("capacity",),
        has_a_conditional_default=True,
    )


_OF_THE_CONSTRAINTS = rules(Constraints)
_OF_THE_PAPER = {name: _OF_THE_CONSTRAINTS[name] for name in ("d_max", "max_feeders")}

# Labels and summaries have them in this order.
SETTINGS = {
    **rules(Size),
    **_OF_THE_PAPER,
    "layout": rules(Places)["layout"],
    **rules(LayoutOptions),
    **rules(Places),
    **rules(GeneratedCargo),
    **OF_A_FILE,
    **_OF_THE_CONSTRAINTS,
}

# With no others than these, an instance is nothing but points, a limit and a fleet.
OF_BARE_POINTS = {*rules(Size), *_OF_THE_PAPER, *rules(Places), *rules(LayoutOptions)}
