"""Options of the command line, from the settings that declare them."""

from argparse import ArgumentParser
from collections.abc import Mapping

from feederlab.support.checked import Rule
from feederlab.support.defaults import defaults


def add_options(parser: ArgumentParser, settings: Mapping[str, Rule], group: str) -> None:
    """Add a group with this title. A setting that is true by default gets --no-NAME."""
    add = parser.add_argument_group(group).add_argument
    for name, rule in settings.items():
        option = rule.facts.option
        default = defaults()[name]
        if not option or option.group != group:
            continue
        flag = name.replace("_", "-")
        text = option.help.format(default=default)
        if rule.type is bool and default:
            add(f"--no-{flag}", dest=name, action="store_false", help=text)
        elif rule.type is bool:
            add(f"--{flag}", action="store_true", help=text)
        else:
            add(
                f"--{flag}",
                type=rule.type,
                choices=rule.options or None,
                metavar=option.metavar,
                action="append" if option.repeatable else "store",
                help=text,
            )
