"""What a network of weekly services costs and carries, and which limits it breaks.

examples:
  feederlab price examples/north_sea --report plan.html
  feederlab price case.xlsx --services today.csv --bunker-price 900 --json

The exit code is 3 if the network cannot be sailed, or does not keep a commitment.
"""

from argparse import ArgumentParser, Namespace

from feederlab.cli.networks import add_shared_arguments, answer


def add_arguments(parser: ArgumentParser) -> None:
    add_shared_arguments(parser)


def execute(arguments: Namespace) -> int:
    from feederlab.workflows import networks

    return answer(arguments, networks.price_services, is_to_price=True)
