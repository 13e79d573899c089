"""OR-Tools' guided local search. It runs in a Python of its own, as it needs an older protobuf.

Each line of input is JSON for one instance, and each line of output has its tours.
"""

import json
import sys

from ortools.constraint_solver import pywrapcp, routing_enums_pb2


def solve(distance: list[list[int]], limit: int, feeders: int, seconds: float) -> list[list[int]]:
    nodes = pywrapcp.RoutingIndexManager(len(distance), feeders, 0)
    model = pywrapcp.RoutingModel(nodes)
    legs = model.RegisterTransitMatrix(distance)
    model.SetArcCostEvaluatorOfAllVehicles(legs)
    model.AddDimension(legs, 0, limit, True, "sailed")
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * seconds))
    found, tours = model.SolveWithParameters(search), []
    for feeder in range(feeders if found else 0):
        at, tour = found.Value(model.NextVar(model.Start(feeder))), []
        while not model.IsEnd(at):
            tour.append(nodes.IndexToNode(at))
            at = found.Value(model.NextVar(at))
        tours.append(tour)
    return [tour for tour in tours if tour]


if __name__ == "__main__":
    for line in sys.stdin:
        print(json.dumps(solve(**json.loads(line))), flush=True)
