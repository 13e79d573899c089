"""Find the most profitable network of weekly services, from nothing or from today's.

examples:
  feederlab design examples/north_sea --report plan.html --output better.csv
  feederlab design case.xlsx --services today.csv --carbon-price 90 --time-limit 60

Ctrl-C, SIGTERM or SIGHUP ends the search, and gives the best network so far.
"""

from argparse import ArgumentParser, Namespace

from feederlab.cli.networks import add_shared_arguments, answer
from feederlab.support.checked import with_defaults
from feederlab.support.defaults import defaults


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add(
        "--time-limit",
        type=float,
        metavar="S",
        help="seconds, on all cores and with pricing; else it is repeatable",
    )
    add("--iterations", type=int, metavar="N", help="default: by the case's size")
    add("--seed", type=int, metavar="N", help=f"default: {defaults()['seed']}")
    add_shared_arguments(parser)


def execute(arguments: Namespace) -> int:
    from feederlab.workflows import networks

    effort = with_defaults(networks.Effort, vars(arguments))
    return answer(arguments, lambda scenario, _: networks.design_network(scenario, effort))
