"""The best flow of cargo through a network, as a linear program for HiGHS.

Each origin's cargo is one commodity. At each call it sails on, is unloaded, or is loaded. At each
port, what is unloaded is delivered, or loaded again at the port's cost of transshipment.
"""

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from feederlab.errors import FeederlabError
from feederlab.networks.model.case import HOURS_A_DAY, Case
from feederlab.networks.model.terms import Terms
from feederlab.networks.pricing.sailing import Sailing
from feederlab.support.arrays import Floats

# The cost for a unit and a day aboard, or a loading. Of equal flows, it chooses the quickest.
_TIE = 1e-5
_DECIMALS = 8
_MOST_FOR_THE_SIMPLEX = 2000  # columns. Beyond them, the interior point method is much faster.


class Calls(NamedTuple):
    """All calls of a network, service by service. A leg has the number of the call that it leaves.

    Attributes:
        before: The same service's call before.
        days: Of the call and its leg.
    """

    port: NDArray[np.intp]
    service: NDArray[np.intp]
    before: NDArray[np.intp]
    capacity: Floats
    days: Floats


class Flow(NamedTuple):
    """The flow of cargo: `carried` by demand, and the others by index in `origins` and by call."""

    carried: Floats
    origins: NDArray[np.intp]
    sailing_on: Floats
    loaded: Floats
    unloaded: Floats


def calls_of(sailings: Sequence[Sailing]) -> Calls:
    rows: list[tuple[float, ...]] = []
    for service, sailing in enumerate(sailings):
        first, size = len(rows), len(sailing.miles)
        for place, port in enumerate(sailing.service.calls):
            days = (sailing.stays[place] + sailing.miles[place] / sailing.speed) / HOURS_A_DAY
            rows.append((port, service, first + (place - 1) % size, sailing.ship.capacity, days))
    table = np.array(rows, float).reshape(-1, len(Calls._fields)).T
    port, service, before = table[:3].astype(np.intp)
    return Calls(port, service, before, capacity=table[3], days=table[4])


def margins(case: Case, terms: Terms) -> Floats:
    """By demand, what carrying a unit earns or saves, before any transshipment."""
    ports = case.ports
    handling = [ports[d.origin].handling + ports[d.destination].handling for d in case.demands]
    return np.array([demand.revenue for demand in case.demands]) + terms.penalty_in(case) - handling


def best_flow(case: Case, terms: Terms, calls: Calls) -> Flow:
    origin, destination, volume, _ = np.array(case.demands, float).T
    is_called = np.isin(origin, calls.port) & np.isin(destination, calls.port)
    origins, commodity = np.unique(origin[is_called].astype(np.intp), return_inverse=True)
    carried = np.zeros(len(volume))
    if not len(origins):
        return Flow(carried, origins, *np.zeros((3, 0, len(calls.port))))
    ends = commodity * len(case.ports) + destination[is_called].astype(np.intp)
    program = _program(case, calls, origins, ends, volume[is_called])
    costs = np.concatenate(
        [-margins(case, terms)[is_called], _costs_at_calls(case, calls, origins)]
    )
    if not case.has_revenue:
        _carry_the_most(program, len(ends))
    values = _solved(program, costs).round(_DECIMALS).clip(min=0)
    carried[is_called] = values[: len(ends)]
    return Flow(carried, origins, *values[len(ends) :].reshape(3, len(origins), -1))


def loading_costs(case: Case, calls: Calls, origins: NDArray[np.intp]) -> Floats:
    """By origin and call. It is nothing at the origin, and infinite without transshipment."""
    transshipment = np.array([port.transshipment for port in case.ports])[calls.port]
    return np.where(calls.port == origins[:, None], 0.0, transshipment)


def _costs_at_calls(case: Case, calls: Calls, origins: NDArray[np.intp]) -> Floats:
    """Of sailing on, of loading and of unloading."""
    loading = np.nan_to_num(loading_costs(case, calls, origins), posinf=0.0) + _TIE
    sailing_on = np.broadcast_to(_TIE * calls.days, loading.shape)
    return np.concatenate([sailing_on, loading, np.zeros_like(loading)], axis=None)


def _program(
    case: Case, calls: Calls, origins: NDArray[np.intp], ends: NDArray[np.intp], volume: Floats
) -> highspy.Highs:
    """Solve the flow's linear program. `ends` has each demand's row at its destination."""
    count, ports = len(calls.port), len(case.ports)
    commodity, call = np.divmod(np.arange(len(origins) * count), count)
    of_ports, of_legs = len(call), len(call) + len(origins) * ports  # where those rows begin
    at_the_call, ashore = np.arange(len(call)), of_ports + commodity * ports + calls.port[call]
    sailing_on, loaded, unloaded = len(ends) + at_the_call + len(call) * np.arange(3)[:, None]
    entries = [
        (at_the_call, sailing_on, -1.0),
        (at_the_call, sailing_on - call + calls.before[call], 1.0),
        (at_the_call, loaded, 1.0),
        (at_the_call, unloaded, -1.0),
        (ashore, unloaded, 1.0),
        (ashore, loaded, -1.0),
        (of_ports + ends, np.arange(len(ends)), -1.0),
        (of_legs + call, sailing_on, 1.0),
    ]
    rows, columns = (np.concatenate([entry[n] for entry in entries]) for n in (0, 1))
    signs = np.concatenate([np.full(len(entry[0]), entry[2]) for entry in entries])
    matrix = sparse.csc_array((signs, (rows, columns)), (of_legs + count, unloaded[-1] + 1))
    lower, upper = np.zeros(of_legs + count), np.append(np.zeros(of_legs), calls.capacity)
    lower[of_ports + np.arange(len(origins)) * ports + origins] = -highspy.kHighsInf  # the sources

    model = highspy.HighsLp()
    model.num_row_, model.num_col_ = matrix.shape
    model.col_cost_ = model.col_lower_ = np.zeros(matrix.shape[1])
    most = np.full((3, len(call)), highspy.kHighsInf)
    most[1, np.isinf(loading_costs(case, calls, origins)).ravel()] = 0.0
    model.col_upper_ = np.append(volume, most)
    model.row_lower_, model.row_upper_ = lower, upper
    stored = model.a_matrix_
    stored.start_, stored.index_, stored.value_ = matrix.indptr, matrix.indices, matrix.data
    program = highspy.Highs()
    program.setOptionValue("output_flag", False)
    if model.num_col_ > _MOST_FOR_THE_SIMPLEX:
        program.setOptionValue("solver", "ipm")
    program.passModel(model)
    return program


def _carry_the_most(program: highspy.Highs, demands: int) -> None:
    """From now on, it allows only flows that do."""
    costs = np.zeros(program.getNumCol())
    costs[:demands] = -1.0
    most = _solved(program, costs)[:demands].sum()
    columns = np.arange(demands, dtype=np.int32)
    program.addRow(most, highspy.kHighsInf, demands, columns, np.ones(demands))


def _solved(program: highspy.Highs, costs: Floats) -> Floats:
    program.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
    if len(costs) > _MOST_FOR_THE_SIMPLEX:
        _run_heeding_ctrl_c(program)
    else:
        program.run()
    if (status := program.getModelStatus()) != highspy.HighsModelStatus.kOptimal:
        raise FeederlabError(
            f"HiGHS found no flow of cargo: {program.modelStatusToString(status)}."
        )
    return np.array(program.getSolution().col_value)


def _run_heeding_ctrl_c(program: highspy.Highs) -> None:
    program.HandleUserInterrupt = True
    with ThreadPoolExecutor(1) as thread:
        try:
            thread.submit(program.run).result()
        except KeyboardInterrupt:
            program.cancelSolve()
            raise
