"""Writing a problem as a TSPLIB file, for other solvers."""

import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from problems.cluster import ClusterProblem
from problems.distances import Floats, Points
from problems.errors import InputError
from problems.fleet import FleetProblem
from problems.formats.files import FilePath, write_atomically
from problems.formats.numbering import tour_numbers
from problems.formats.weights import WEIGHT_TYPES
from problems.limits import MAX_MATRIX_NODES
from problems.problem import Problem
from problems.tour import TourProblem


def write_problem(path: FilePath, problem: Problem) -> None:
    """Nodes and clusters that are not named by rising numbers are numbered from 1.

    Distances that TSPLIB has no type for become a matrix. A rule that it cannot state is refused.
    """
    write_atomically(path, "\n".join(_lines(problem)).encode(errors="replace"))


def _lines(problem: Problem) -> Iterator[str]:
    numbers = _node_numbers(problem)
    if isinstance(problem, FleetProblem):
        header, sections = _fleet_header(problem), _fleet_sections(problem, numbers)
    elif isinstance(problem, ClusterProblem):
        header = iter([f"GTSP_SETS : {len(set(problem.clusters))}"])
        sections = _cluster_section(problem, numbers)
    elif isinstance(problem, TourProblem) and not problem.open:
        header, sections = iter([]), _tour_sections(problem, numbers)
    elif problem.kind == "vrp":
        raise InputError("a vrp problem cannot be written as a TSPLIB file")
    else:
        raise InputError("TSPLIB has no way to state an open tour")
    yield f"NAME : {' '.join(problem.name.split())}"
    yield f"TYPE : {problem.kind.upper()}"
    yield f"DIMENSION : {problem.size}"
    yield from header
    yield from _distances(problem, numbers)
    yield from sections
    yield "EOF\n"


def _node_numbers(problem: Problem) -> Sequence[int]:
    """A reader sorts the nodes by id, and counts a matrix's rows from 1 if nothing names them."""
    numbers = tour_numbers(problem)
    named = _weight_type(problem) or isinstance(problem, FleetProblem)
    return numbers if named and list(numbers) == sorted(numbers) else range(1, problem.size + 1)


def _weight_type(problem: Problem) -> str | None:
    points = problem.distances
    if not isinstance(points, Points):
        return None
    rule = (points.metric, points.rounding, points.coordinates.shape[1])
    return next((name for name, known in WEIGHT_TYPES.items() if known == rule), None)


def _row(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)


def _per_node(key: str, numbers: Sequence[int], values: Floats) -> Iterator[str]:
    yield key
    yield from map(_row, np.column_stack([numbers, values]).tolist())


def _distances(problem: Problem, numbers: Sequence[int]) -> Iterator[str]:
    distances, weight_type = problem.distances, _weight_type(problem)
    yield f"EDGE_WEIGHT_TYPE : {weight_type or 'EXPLICIT'}"
    if weight_type and isinstance(distances, Points):
        yield from _per_node("NODE_COORD_SECTION", numbers, distances.coordinates)
        return
    if problem.size > MAX_MATRIX_NODES:
        raise InputError(
            f"these distances need a matrix, which has {MAX_MATRIX_NODES:,} rows at most"
        )
    yield from ("EDGE_WEIGHT_FORMAT : FULL_MATRIX", "EDGE_WEIGHT_SECTION")
    nodes = np.arange(problem.size)
    yield from (_row(distances.between(nodes[[node]], nodes).tolist()) for node in nodes)
    if problem.display is not None:
        yield from _per_node("DISPLAY_DATA_SECTION", numbers, problem.display)


def _tour_sections(problem: TourProblem, numbers: Sequence[int]) -> Iterator[str]:
    if problem.fixed_edges:
        yield "FIXED_EDGES_SECTION"
        yield from (f"{numbers[tail]} {numbers[head]}" for tail, head in problem.fixed_edges)
        yield "-1"
    if problem.start is not None:
        yield from ("DEPOT_SECTION", str(numbers[problem.start]), "-1")


def _cluster_section(problem: ClusterProblem, numbers: Sequence[int]) -> Iterator[str]:
    members: dict[int, list[int]] = {}
    for number, cluster in zip(numbers, problem.cluster_of.tolist(), strict=True):
        members.setdefault(cluster + 1, []).append(number)
    yield "GTSP_SET_SECTION"
    yield from (_row([cluster, *nodes, -1]) for cluster, nodes in members.items())


def _fleet_header(problem: FleetProblem) -> Iterator[str]:
    if problem.variant == "amtspb" or problem.max_stops is not None:
        raise InputError("TSPLIB has no way to state an AMTSPB or a limit on stops")
    if problem.use_all_vehicles and problem.variant == "cvrp":
        raise InputError("TSPLIB has no way to state that a CVRP uses all its vehicles")
    unlimited = problem.capacity == math.inf
    yield f"CAPACITY : {_row([math.fsum(problem.demands) if unlimited else problem.capacity])}"
    if problem.vehicles is not None:
        yield f"VEHICLES : {problem.vehicles}"
    if problem.max_length < math.inf:
        yield f"DISTANCE : {_row([problem.max_length])}"


def _fleet_sections(problem: FleetProblem, numbers: Sequence[int]) -> Iterator[str]:
    # A list of backhauls means exactly VEHICLES routes; a column of amounts means at most.
    by_amount = problem.variant == "vrpb" and problem.vehicles and not problem.use_all_vehicles
    if by_amount and not problem.demands[problem.late].all():
        raise InputError("TSPLIB has no way to state a pickup of nothing with a fleet of at most N")
    pickups = problem.demands * problem.late * bool(by_amount)
    yield from _per_node("DEMAND_SECTION", numbers, problem.demands - pickups)
    if by_amount:
        yield from _per_node("BACKHAUL_SECTION", numbers, pickups)
    elif problem.variant == "vrpb":
        yield "BACKHAUL_SECTION"
        yield _row([*(numbers[node] for node in np.flatnonzero(problem.late).tolist()), -1])
    if problem.service_times.any():
        yield from _per_node("SERVICE_TIME_SECTION", numbers, problem.service_times)
    yield from ("DEPOT_SECTION", str(numbers[problem.depot]), "-1")
