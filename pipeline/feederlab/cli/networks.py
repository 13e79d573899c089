"""What `price` and `design` share: their options, and how they show and save a plan."""

import json
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from feederlab.cli.exit_codes import INFEASIBLE, INTERRUPTED
from feederlab.cli.options import add_options
from feederlab.execution.interrupts import Interrupts
from feederlab.formats.options import FILE_OPTIONS, OF_A_CASE, PROBLEM_OPTIONS
from feederlab.formats.targets import PICTURES, check_not_an_input, check_target
from feederlab.networks.files.reading import files_of
from feederlab.networks.model.terms import CHANGE_OPTIONS, TERM_OPTIONS, Terms
from feederlab.networks.model.variation import VARIATION_OPTIONS, Variation
from feederlab.support.checked import rules

if TYPE_CHECKING:
    from feederlab.networks.answer.plan import Plan
    from feederlab.networks.model.case import Network
    from feederlab.networks.model.scenario import Scenario


def add_case_arguments(parser: ArgumentParser) -> None:
    what = "a workbook, a folder of tables, a .yaml that describes one, or a Demand_*.csv"
    parser.add_argument("case", type=Path, help=what)
    parser.add_argument(
        "--services", type=Path, metavar="FILE", help="today's network; default: the case's own"
    )


def add_reading_options(parser: ArgumentParser) -> None:
    add_options(parser, OF_A_CASE, PROBLEM_OPTIONS)
    add_options(parser, OF_A_CASE, FILE_OPTIONS)


def reading_options(arguments: Namespace) -> dict[str, object]:
    return {name: getattr(arguments, name) for name in OF_A_CASE}


def add_shared_arguments(parser: ArgumentParser) -> None:
    add_case_arguments(parser)
    add_options(parser, rules(Terms), TERM_OPTIONS)
    add_options(parser, rules(Terms), CHANGE_OPTIONS)
    add_options(parser, rules(Variation), VARIATION_OPTIONS)

    add = parser.add_argument_group("the result").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--output", type=Path, metavar="FILE", help="save the services as .csv, or all as .xlsx")
    add("--plot", type=Path, metavar="FILE", help="draw the map as .png, .svg or .pdf")
    add("--report", type=Path, metavar="FILE", help="write one page as .html")

    add_reading_options(parser)


def answer(
    arguments: Namespace,
    plan_for: Callable[["Scenario", "Network | None"], "Plan"],
    is_to_price: bool = False,
) -> int:
    """Return the exit code."""
    from feederlab.networks.answer import text
    from feederlab.workflows import cases

    targets = _checked_targets(arguments)
    options = {n: getattr(arguments, n) for n in (*OF_A_CASE, *rules(Variation), *rules(Terms))}
    plan = plan_for(*cases.scenario_in(arguments.case, arguments.services, options, is_to_price))
    has_an_account = plan.profit is not None
    with Interrupts() as interrupts, interrupts.deferred():
        try:
            if arguments.json:
                print(json.dumps(plan.to_dict()))
            elif has_an_account:
                print(text.as_text(plan))
        except OSError:
            if not plan.was_interrupted:  # Or else it is the terminal that has gone.
                raise
        finally:  # also if whatever reads the output, such as `head`, has gone
            for path in targets if has_an_account else ():
                plan.save(path)
    if plan.status == "infeasible":
        print(text.why_infeasible(plan), file=sys.stderr)
        return INFEASIBLE
    return INTERRUPTED if plan.was_interrupted else 0


def _checked_targets(arguments: Namespace) -> list[Path]:
    asked = {"output": [".csv", ".xlsx"], "report": [".html"], "plot": list(PICTURES)}
    targets = [(path, ends) for name, ends in asked.items() if (path := getattr(arguments, name))]
    inputs = [*files_of(arguments.case.expanduser()), *filter(None, [arguments.services])]
    for path, extensions in targets:
        check_target(path, extensions)
        check_not_an_input(path, inputs)
    return [path for path, _ in targets]
