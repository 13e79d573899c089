"""Find a route for a port list (CSV, xlsx, JSON, KML, GPX), a distance table or a TSPLIB file.

examples:
  feederlab solve baltic.csv --hub Bremerhaven --d-max 3000 --max-feeders 4 --plot route.png
  feederlab solve cargo.csv --capacity 800 --speed 14 --max-hours 168
  feederlab solve ports.geojson --avoid kiel,suez
  feederlab solve eil51.tsp --max-feeders 3 --objective longest --time-limit 1 --json

The exit code is 3 if there is no route within the limits.
"""

import json
import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path

from feederlab.cli.exit_codes import INFEASIBLE
from feederlab.cli.options import add_config_dirs, add_options
from feederlab.formats.options import FILE_OPTIONS, PROBLEM_OPTIONS
from feederlab.formats.targets import PICTURES, check_not_an_input
from feederlab.support.checked import rules
from feederlab.support.defaults import defaults
from feederlab.tours.answer.answer import as_text
from feederlab.tours.files import route_files
from feederlab.tours.files.options import OF_A_FILE, FileOptions
from feederlab.tours.files.reading import read_ports
from feederlab.tours.rules.constraints import Constraints
from feederlab.workflows import solve


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the ports")
    declared = {**rules(Constraints), **OF_A_FILE}
    add_options(parser, declared, PROBLEM_OPTIONS)

    add = parser.add_argument_group("the search").add_argument
    add("--solver", default="best", metavar="ARM", help="best (default), any other arm, or both")
    add("--time-limit", type=float, metavar="S", help="seconds; without it the route is repeatable")
    add("--seed", type=int, metavar="N", help=f"default: {defaults()['seed']}")
    add_config_dirs(parser, "a folder with your own arm/*.yaml")

    add = parser.add_argument_group("the result").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--output", type=Path, metavar="FILE", help="save it as .csv, .geojson or .sol (VRPLIB)")
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")

    add_options(parser, declared, FILE_OPTIONS)


def execute(arguments: Namespace) -> int:
    options = solve.SolveOptions.of(
        **{name: getattr(arguments, name) for name in rules(solve.SolveOptions)}
    )
    reading = FileOptions(**{name: getattr(arguments, name) for name in rules(FileOptions)})
    arms = solve.arms_of(arguments.solver, arguments.config_dirs)
    ports = read_ports(arguments.file, reading)
    asked = [(arguments.output, route_files.WRITERS), (arguments.plot, PICTURES)]
    targets = [(path, extensions) for path, extensions in asked if path]
    inputs = [Path(file).expanduser() for file in (arguments.file, arguments.distances) if file]
    for path, extensions in targets:
        route_files.check_route_target(path, extensions, ports)
        check_not_an_input(path, inputs)

    answer = solve.find_route(ports, arms, options, reading.ignore_cargo)
    try:
        if arguments.json:
            print(json.dumps(answer.to_dict()))
        elif answer.tours:
            print(as_text(answer))
    finally:  # also if whatever reads the output, such as `head`, has gone
        if answer.tours:
            for path, _ in targets:
                answer.save(path)
    if not answer.tours:
        print(f"{answer.status}: {answer.reason}", file=sys.stderr)
        return INFEASIBLE
    return 0
