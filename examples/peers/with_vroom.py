"""VROOM as a function. It keeps a capacity and d_max."""

import math

import numpy as np
import vroom

# VROOM takes whole numbers. The longest leg, and one unit of cargo, become this many.
UNITS = 100_000
ANY_LOAD = 2**50
SPARE_FEEDERS = 1.3  # It slows down with each, so it gets this many times what the cargo fills.


def solve(instance, rng, exploration=5):
    scale = UNITS / instance.distance.max()
    problem = vroom.Input()
    problem.set_durations_matrix("car", np.ceil(instance.distance * scale).astype(np.uint32))

    # Amounts are rounded up and limits down, so that what VROOM takes as feasible truly is.
    def units(cargo):
        return [math.ceil(cargo * UNITS)]

    limits = {"capacity": [math.floor(min(instance.capacity * UNITS, ANY_LOAD))]}
    if instance.d_max < math.inf:
        limits["max_travel_time"] = math.floor(instance.d_max * scale)
    fleet = min(instance.max_feeders, instance.n_ports - 1)
    if instance.d_max == math.inf:
        filled = max(instance.deliver.sum(), instance.collect.sum()) / instance.capacity
        fleet = min(fleet, math.ceil(SPARE_FEEDERS * filled) + 3)
    for feeder in range(fleet):
        problem.add_vehicle(vroom.Vehicle(feeder, start=0, end=0, **limits))
    for port in range(1, instance.n_ports):
        cargo = {"delivery": units(instance.deliver[port]), "pickup": units(instance.collect[port])}
        problem.add_job(vroom.Job(port, location=port, **cargo))

    steps = problem.solve(exploration_level=exploration, nb_threads=1).routes
    calls = steps[steps["type"] == "job"].groupby("vehicle_id")["location_index"]
    return [tour.tolist() for _, tour in calls]
