"""OR-Tools' guided local search as a program that prints each better route.

It keeps a capacity for deliveries, and d_max. Its arguments are an instance and the seconds.
"""

import math
import sys

import numpy as np
import vrplib
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

# OR-Tools takes whole numbers. The longest leg, and one unit of cargo, become this many.
UNITS = 100_000
SPARE_FEEDERS = 1.3  # It slows down with each, so it gets this many times what the cargo fills.

instance = vrplib.read_instance(sys.argv[1], compute_edge_weights=False)
distance = instance["edge_weight"]
scale = UNITS / distance.max()
fleet = min(instance["vehicles"], len(distance) - 1)
if "capacity" in instance and "distance" not in instance:
    filled = instance["demand"].sum() / instance["capacity"]
    fleet = min(fleet, math.ceil(SPARE_FEEDERS * filled) + 3)

ports = pywrapcp.RoutingIndexManager(len(distance), fleet, 0)
model = pywrapcp.RoutingModel(ports)
legs = model.RegisterTransitMatrix(np.ceil(distance * scale).astype(int).tolist())
model.SetArcCostEvaluatorOfAllVehicles(legs)
if "distance" in instance:
    model.AddDimension(legs, 0, math.floor(instance["distance"] * scale), True, "distance")
if "capacity" in instance:
    demands = np.ceil(instance["demand"] * UNITS).astype(int).tolist()
    loads = model.RegisterUnaryTransitVector(demands)
    model.AddDimension(loads, 0, math.floor(instance["capacity"] * UNITS), True, "load")


def tour_of(feeder):
    tour, index = [], model.NextVar(model.Start(feeder)).Value()
    while not model.IsEnd(index):
        tour.append(ports.IndexToNode(index))
        index = model.NextVar(index).Value()
    return tour


def print_if_better():
    global shortest
    if model.CostVar().Value() < shortest:
        shortest = model.CostVar().Value()
        tours = [tour for tour in map(tour_of, range(fleet)) if tour]
        for number, tour in enumerate(tours, 1):
            print(f"Route #{number}:", *tour)
        print("Cost", sum(distance[[0, *tour], [*tour, 0]].sum() for tour in tours))


shortest = math.inf
model.AddAtSolutionCallback(print_if_better)
search = pywrapcp.DefaultRoutingSearchParameters()
search.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.SAVINGS
search.local_search_metaheuristic = routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
search.time_limit.FromMilliseconds(round(1000 * float(sys.argv[2])))
model.SolveWithParameters(search)
