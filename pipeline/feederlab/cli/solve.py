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

from feederlab.errors import InputError
from feederlab.geography.passages import PASSAGES
from feederlab.support.defaults import defaults

NO_ROUTE = 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the ports")
    add = parser.add_argument_group("the problem").add_argument
    add("--hub", metavar="NAME", help="default: the file's depot, else its first port")
    add("--d-max", type=float, metavar="X", help="the longest tour; default: the file's, else none")
    add(
        "--max-feeders",
        type=int,
        metavar="N",
        help=f"default: the file's, else {defaults()['max_feeders']}",
    )
    add(
        "--capacity",
        type=float,
        metavar="X",
        help="what a feeder holds; default: the file's, else any",
    )
    add("--speed", type=float, metavar="KNOTS", help="gives each call its hour")
    add("--max-hours", type=float, metavar="H", help="the longest round trip, at sea and in port")
    add("--stay", type=float, metavar="H", help="hours at each port but the hub")
    add(
        "--objective",
        choices=("length", "longest"),
        help="the sum of the tours (default), or the longest",
    )
    add("--metric", choices=("sea", "great-circle", "euclidean"), help="default: sea for degrees")
    add("--distances", metavar="FILE", help="your own table: square, or from, to, distance")
    add("--avoid", metavar="NAMES", action="append", help=f"close some of {', '.join(PASSAGES)}")

    add = parser.add_argument_group("the search").add_argument
    add("--solver", default="best", metavar="ARM", help="best (default), any other arm, or both")
    add("--time-limit", type=float, metavar="S", help="seconds; without it the route is repeatable")
    add("--seed", type=int, metavar="N", help=f"default: {defaults()['seed']}")
    add("--config-dir", type=Path, metavar="DIR", help="a folder with your own arm/*.yaml")

    add = parser.add_argument_group("the result").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--output", type=Path, metavar="FILE", help="save it as .csv, .geojson or .sol (VRPLIB)")
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")

    add = parser.add_argument_group("reading the file").add_argument
    add("--skip-missing", action="store_true", help="leave out ports without coordinates")
    add("--no-rounding", dest="rounding", action="store_false", help="unrounded TSPLIB distances")
    add("--ignore-cargo", action="store_true", help="read distances and d_max alone")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="such as cp1250")
    add("--position-order", choices=("lat-lon", "lon-lat"), help="where one cell holds both")
    add("--o-means", choices=("east", "west"), help="the letter O after a longitude")
    add("--zeros", choices=("distance", "forbidden"), help="a 0 between two ports of a table")
    for role in (
        "name",
        "lat",
        "lon",
        "x",
        "y",
        "deliver",
        "collect",
        "stay",
        "from",
        "to",
        "distance",
    ):
        add(f"--{role}-column", metavar="COLUMN", help="a heading, or a number from 1")


def execute(arguments: Namespace) -> int:
    from feederlab.formats import route_files
    from feederlab.formats.options import FileOptions
    from feederlab.formats.reading import read_ports
    from feederlab.report.planning.answer_text import as_text
    from feederlab.support.checked import rules
    from feederlab.workflows.solve import SolveOptions, arms_of, find_route

    options = SolveOptions.of(**{name: getattr(arguments, name) for name in rules(SolveOptions)})
    reading = FileOptions(**{name: getattr(arguments, name) for name in rules(FileOptions)})
    arms = arms_of(arguments.solver, arguments.config_dir)
    ports = read_ports(arguments.file, reading)
    targets = [(arguments.output, route_files.WRITERS), (arguments.plot, route_files.PICTURES)]
    inputs = [Path(file).expanduser() for file in (arguments.file, arguments.distances) if file]
    for path, kinds in (target for target in targets if target[0]):
        route_files.check_target(path, kinds, ports)
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{path} is not allowed: it would overwrite the input.")

    answer = find_route(ports, arms, options, reading.ignore_cargo)
    try:
        if arguments.json:
            print(json.dumps(answer.to_dict()))
        elif answer.tours:
            print(as_text(answer))
    finally:  # also if whatever reads the output, such as `head`, has gone
        for path, _ in (target for target in targets if target[0] and answer.tours):
            answer.save(path)
    if not answer.tours:
        print(f"{answer.status}: {answer.reason}", file=sys.stderr)
        return NO_ROUTE
    return 0
