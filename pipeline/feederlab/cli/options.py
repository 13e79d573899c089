"""Options of the command line, from the settings that declare them."""

from argparse import SUPPRESS, ArgumentParser
from collections.abc import Mapping, Sequence
from pathlib import Path

from feederlab.support.checked import Rule


def add_options(parser: ArgumentParser, settings: Mapping[str, Rule], group: str) -> None:
    """Add a group with this title. A setting that is true by default gets --no-NAME."""
    add = parser.add_argument_group(group).add_argument
    for name, rule in settings.items():
        option = rule.traits.option
        if not option or option.group != group:
            continue
        default = rule.default(name)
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


def with_options_as_keys(words: Sequence[str], settings: Mapping[str, Rule]) -> list[str]:
    """Rewrite options as overrides, so that `run` and `tune` take any that a message advises."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False, argument_default=SUPPRESS)
    options = (rule.traits.option for rule in settings.values())
    for group in dict.fromkeys(option.group for option in options if option):
        add_options(parser, settings, group)
    given, others = parser.parse_known_args(words)
    return [*others, *(f"{name}={_as_an_override(value)}" for name, value in vars(given).items())]


def _as_an_override(value: object) -> str:
    """An option's value in Hydra's grammar."""
    from feederlab.sweeps.composing.grammar import quoted

    text = "+".join(value) if isinstance(value, list) else value
    return quoted(text) if isinstance(text, str) else str(value).lower().removesuffix(".0")


def add_config_dirs(
    parser: ArgumentParser, what: str = "your own study/, arm/ and problem/"
) -> None:
    parser.add_argument(
        "--config-dir",
        "-cd",
        dest="config_dirs",
        action="append",
        default=[],
        type=Path,
        metavar="DIR",
        help=f"{what}; of several, the later wins",
    )


def add_code_options(parser: ArgumentParser) -> None:
    """The two ways to let a command on a stored study run a user's code."""
    add_config_dirs(parser, "where the code of your own arms and problem is")
    parser.add_argument(
        "--trust-code", action="store_true", help="run the study's own copy of that code"
    )
