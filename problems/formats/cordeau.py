"""Cordeau's files for several depots, with or without time windows, and their .res solutions."""

import math

import numpy as np

from problems.distances import Floats, Points
from problems.errors import InputError
from problems.formats.sections import Entry, leading_rows
from problems.formats.solution import Solution
from problems.limits import MAX_NODES
from problems.problem import NodeId, Routes
from problems.stated import Draft, Rule
from problems.vrp.problem import VrpProblem

# The first number of a file says which problem it holds.
_DEPOTS, _DEPOTS_AND_WINDOWS = 2, 6


def read_cordeau(text: str) -> Draft | None:
    """None if the text is not in this format."""
    head = leading_rows(text, 2)
    if list(map(len, head)) != [4, 2] or head[0][0] not in range(8):
        return None
    header, *lines = _lines(text)
    kind, each, customers, depots = header.whole_numbers().tolist()
    if kind not in (_DEPOTS, _DEPOTS_AND_WINDOWS):
        raise header.error(f"of Cordeau's types, only 2 and 6 (depots) are supported, not {kind}")
    if min(each, customers, depots) < 1 or each * depots > MAX_NODES:
        raise header.error("the numbers of vehicles, customers and depots are out of range")
    if len(lines) != customers + 2 * depots:
        raise header.error(
            f"{customers} customers and {depots} depots need {customers + 2 * depots} more lines, "
            f"not {len(lines)}; is the file cut off?"
        )
    durations, capacities = np.vstack([line.rows((2,)) for line in lines[:depots]]).T
    rows = np.array([_node(line, kind == _DEPOTS_AND_WINDOWS) for line in lines[depots:]])
    # With one depot in front, a customer's number in a .sol file is its id.
    order = np.array([customers, *range(customers), *range(customers + 1, len(rows))])
    rows, is_depot = rows[order], order >= customers
    fleet = {"start": np.flatnonzero(is_depot).repeat(each), "capacity": capacities.repeat(each)}
    rules = {"several-depots": Rule("several depots", {"depot": is_depot}, fleet)}
    if durations.any():
        limits = np.where(durations > 0, durations, math.inf).repeat(each)
        rules["shift-durations"] = Rule("shift durations", fleet={"max_duration": limits})
    if kind == _DEPOTS_AND_WINDOWS:
        rules["time-windows"] = Rule("time windows", {"opens": rows[:, 5], "closes": rows[:, 6]})
    return Draft(
        distances=Points(rows[:, 1:3]),
        ids=tuple(int(number) for number in rows[:, 0]),
        service_times=rows[:, 3],
        demands=rows[:, 4],
        capacity=capacities[0],
        vehicles=each * depots,
        rules=rules,
    )


def _lines(text: str) -> list[Entry]:
    numbered = enumerate(text.replace("\x1a", "").split("\n"), 1)
    return [Entry("this line", line, number) for number, line in numbered if line.strip()]


def _node(line: Entry, has_window: bool) -> Floats:
    """Id, x, y, service time and demand, then the window, which is last on the line."""
    numbers, needed = line.finite_numbers(), 7 if has_window else 5
    if len(numbers) < needed:
        raise line.error(f"a node needs {needed} numbers or more, not {len(numbers)}")
    line.whole(numbers[:1])
    return np.concatenate([numbers[:5], numbers[-2:]])


def looks_like_cordeau_plan(text: str) -> bool:
    rows = leading_rows(text, 2)
    return len(rows) == 2 and len(rows[0]) == 1 and len(rows[1]) > 5 and "." in text


def read_cordeau_plan(text: str, problem: VrpProblem) -> Solution:
    """The cost, then for each route its depot, vehicle, duration, load and stops."""
    header, *lines = _lines(text)
    depots, fleet = problem.nodes.depots, problem.fleet
    starts = fleet.start[fleet.type_of]
    routes: Routes = []
    vehicles: list[NodeId] = []
    for line in lines:
        numbers = line.finite_numbers()
        if len(numbers) < 6:
            raise line.error("a route needs a depot, a vehicle, a duration, a load and its stops")
        depot, vehicle, *stops = line.whole(np.delete(numbers, [2, 3])).tolist()
        own = np.flatnonzero(starts == depots[depot - 1]) if 1 <= depot <= len(depots) else ()
        if not 1 <= vehicle <= len(own):
            raise InputError(f"line {line.line}: depot {depot} has no vehicle {vehicle}")
        routes.append([stop for stop in stops if stop != 0])
        vehicles.append(fleet.vehicle_ids[own[vehicle - 1]])
    return Solution(routes, header.number(), vehicles)
