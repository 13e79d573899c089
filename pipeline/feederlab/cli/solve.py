"""Find a route for a port list (CSV, TSV, xlsx), a distance table or a TSPLIB file.

examples:
  feederlab solve baltic.csv --hub Bremerhaven --d-max 3000 --max-feeders 4 --plot route.png
  feederlab solve eil51.tsp --time-limit 1 --json

The exit code is 3 if there is no route within d_max.
"""

import json
import math
import sys
import textwrap
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import TYPE_CHECKING

from feederlab.errors import InputError

if TYPE_CHECKING:
    from feederlab.report.answer import Answer

NO_ROUTE = 3


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("file", type=Path, help="the ports")
    add = parser.add_argument_group("the problem").add_argument
    add("--hub", metavar="NAME", help="default: the file's depot, else its first port")
    add("--d-max", type=float, metavar="X", help="the longest tour; default: the file's, else none")
    add("--max-feeders", type=int, default=16, metavar="N", help="default: 16")
    add("--metric", choices=("sea", "great-circle", "euclidean"), help="default: sea for degrees")
    add("--distances", metavar="FILE", help="your own table: square, or from, to, distance")

    add = parser.add_argument_group("the search").add_argument
    add("--solver", default="best", metavar="ARM", help="best (default), any other arm, or both")
    add("--time-limit", type=float, metavar="S", help="seconds; without it the route is repeatable")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--config-dir", type=Path, metavar="DIR", help="a folder with your own arm/*.yaml")

    add = parser.add_argument_group("the result").add_argument
    add("--json", action="store_true", help="print one JSON object")
    add("--output", type=Path, metavar="FILE", help="save it as .csv, .geojson or .sol (VRPLIB)")
    add("--plot", type=Path, metavar="FILE", help="draw it as .png, .svg or .pdf")

    add = parser.add_argument_group("reading the file").add_argument
    add("--skip-missing", action="store_true", help="leave out ports without coordinates")
    add("--no-rounding", dest="rounding", action="store_false", help="unrounded TSPLIB distances")
    add("--sheet", metavar="NAME", help="the workbook's sheet")
    add("--encoding", metavar="NAME", help="such as cp1250")
    for role in ("name", "lat", "lon", "x", "y"):
        add(f"--{role}-column", metavar="COLUMN", help="a heading, or a number from 1")


def execute(arguments: Namespace) -> int:
    from feederlab.checked import rules
    from feederlab.formats import route_files as saving
    from feederlab.formats.options import FileOptions
    from feederlab.formats.reading import read_ports
    from feederlab.workflows.solve import Wishes, arms_of, find_route

    wishes = Wishes(**{name: getattr(arguments, name) for name in rules(Wishes)})
    options = FileOptions(**{name: getattr(arguments, name) for name in rules(FileOptions)})
    arms = arms_of(arguments.solver, arguments.config_dir)
    ports = read_ports(arguments.file, options)
    targets = [(arguments.output, saving.WRITERS), (arguments.plot, saving.PICTURES)]
    inputs = [Path(file).expanduser() for file in (arguments.file, arguments.distances) if file]
    for path, kinds in (target for target in targets if target[0]):
        saving.check_target(path, kinds, ports)
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{path} is not allowed: it would overwrite the input.")

    answer = find_route(ports, arms, wishes)
    try:
        if arguments.json:
            print(json.dumps(answer.to_dict()))
        elif answer.tours:
            print(_described(answer))
    finally:  # also if whatever reads the output, such as `head`, has gone
        for path, _ in (target for target in targets if target[0] and answer.tours):
            answer.save(path)
    if not answer.tours:
        print(f"{answer.status}: {answer.reason}", file=sys.stderr)
        return NO_ROUTE
    return 0


def _described(answer: "Answer") -> str:
    from feederlab.report.answer import amount

    hub, unit = answer.ports.names[0], answer.ports.unit
    fleet = f"{answer.feeders} feeder{'s' * (answer.feeders > 1)}"
    proof = "proved optimal" if answer.status == "optimal" else "not proved optimal"
    if answer.status != "optimal" and answer.bound:
        proof += f", no route is below {amount(answer.bound)}"
    lines = [f"{amount(answer.length or 0)} {unit} with {fleet} ({answer.solver}, {proof})"]
    for feeder, tour in enumerate(answer.tours, 1):
        spare = max(0, answer.d_max - tour.length) if answer.d_max < math.inf else None
        left = "" if spare is None else f", {amount(spare)} {unit} of its range left"
        # Lines break between ports, never inside a name.
        calls = " -> ".join(name.replace(" ", "\0") for name in (hub, *tour.ports, hub))
        wrapped = textwrap.wrap(calls, 96, break_long_words=False, break_on_hyphens=False)
        lines += ["", f"Feeder {feeder}: {amount(tour.length)} {unit}{left}"]
        lines += ["  " + line.replace("\0", " ") for line in wrapped]
    note = {
        "sea": "estimated on a coarse network of sea lanes; --distances takes your own",
        "table": "from your table",
    }.get(answer.ports.metric, answer.ports.metric)
    return "\n".join([*lines, "", f"Distances are in {unit}: {note}."])
