"""Random problems with random mixes of rules, and the best plan of a tiny one."""

import itertools
import math

import numpy as np

import islands
from operators.fleets.annealer import FleetAnnealer
from operators.fleets.neighbourhood import build_neighbourhood
from operators.fleets.space import FleetSpace
from operators.halt import new_halt
from operators.rng import new_rng
from problems.vrp.route import Route
from problems.vrp.rules import faults

RULES = (
    *("windows", "loads", "kinds", "returns", "skills", "prizes", "shipments", "rides", "depots"),
    *("open", "mixed", "costs", "shifts", "duration", "distance", "stops", "durations", "roads"),
)


def random_rules(seed):
    random = np.random.default_rng([seed, 1])
    share = random.choice([0.2, 0.5, 0.8])
    return {rule for rule in RULES if random.random() < share}


def random_problem(seed, size=20, rules=None, objective="cost", vehicles=2):
    """About `size` stops. Its durations keep the triangle inequality unless roads are missing."""
    rules = random_rules(seed) if rules is None else set(rules)
    random = np.random.default_rng(seed)

    def maybe(rule, value, otherwise=None):
        return value if rule in rules and random.random() < 0.7 else otherwise

    def load(most):
        kinds = ("kg", "boxes") if "kinds" in rules else ("kg",)
        return {kind: int(random.integers(1, most)) / 10 for kind in kinds}

    def window():
        opens = int(random.integers(0, 400))
        return maybe("windows", (opens, opens + int(random.integers(60, 300))))

    def request():
        prize = maybe("prizes", int(random.integers(10, 200)))
        return {"skills": maybe("skills", [str(random.integers(2))], ()), "prize": prize}

    def place():
        return int(random.integers(size + 2))

    def vehicle(number):
        scale = max(1, size // 8)
        capacity = dict.fromkeys(load(2), scale * (0.9 + number * 0.4 * ("mixed" in rules)))
        return islands.VehicleType(
            count=vehicles,
            capacity=capacity if rules & {"loads", "returns", "shipments"} else None,
            start=maybe("depots", "south"),
            end=None if "open" in rules else maybe("depots", "north"),
            open_end="open" in rules and number == 0,
            shift=maybe("shifts", (int(random.integers(100)), int(random.integers(500, 900)))),
            max_duration=maybe("duration", int(random.integers(250, 500))),
            max_distance=maybe("distance", int(random.integers(200, 400))),
            max_stops=2 + min(scale, 6) if "stops" in rules else None,
            skills=["0", "1"] if number == 0 else [str(number % 2)],
            fixed_cost=maybe("costs", int(random.integers(80)), 0),
            distance_cost=maybe("costs", 0.5 + number, 1),
            duration_cost=maybe("costs", 0.25, 0),
        )

    pairs = max(1, size // 4) if rules & {"shipments", "rides"} else 0
    service = 5.5 * bool(rules & {"windows", "duration"})
    stops = [
        islands.Stop(
            place(),
            delivery=maybe("loads", load(7), 0),
            pickup=maybe("returns", load(7), 0),
            window=window(),
            service=service,
            **request(),
        )
        for _ in range(size - 2 * pairs)
    ]
    shipments = [
        islands.Shipment(
            place(),
            place(),
            load=load(7),
            pickup_service=service,
            max_ride=maybe("rides", int(random.integers(70, 160))),
            **{random.choice(["pickup_window", "delivery_window"]): window()},
            **request(),
        )
        for _ in range(pairs)
    ]
    return islands.vrp(
        depots=[islands.Depot(0, id="north"), islands.Depot(1, id="south")],
        stops=stops,
        shipments=shipments,
        vehicles=[vehicle(number) for number in range(1 + bool(rules & {"mixed", "depots"}))],
        objective=objective,
        **_travel(random, size + 2, rules),
    )


def _travel(random, places, rules):
    points = random.random((places, 2)) * 100
    lengths = np.linalg.norm(points[:, None] - points, axis=2)
    travel = {"coordinates": points}
    if "durations" in rules:
        uphill = np.maximum(points[:, 1] - points[:, 1, None], 0)
        travel["durations"] = 0.8 * lengths + 0.5 * uphill
    if "roads" in rules:
        travel["distances"] = np.where(random.random(lengths.shape) < 0.15, math.inf, lengths)
    return travel


def new_annealer(problem, seed=1):
    space = FleetSpace(problem)
    neighbourhood = build_neighbourhood(space.rules, space.doubtful())
    return FleetAnnealer(space, neighbourhood, new_rng(seed), new_halt())


def verdict_of(problem, space, genes):
    routes = [[problem.ids[node] for node in route] for route in space.decode(genes)]
    return problem.check(routes, [problem.fleet.vehicle_ids[k] for k in space.vehicles(genes)])


def best_rank(problem):
    """Tries every order of every set of requests on every vehicle, with the checker alone."""
    nodes, fleet = problem.nodes, problem.fleet
    requests = nodes.requests.tolist()
    plans = {(frozenset(), 0): 0.0}  # the least cost for what is served and the first measure
    trips = [_sound_trips(problem, vehicle) for vehicle in fleet.first_vehicle]
    for kind in fleet.type_of:
        for (served, first), cost in list(plans.items()):
            for more, length, price in trips[kind]:
                if not served & more:
                    measure = {"cost": 0, "vehicles": first + 1, "longest": max(first, length)}
                    key = served | more, measure[problem.objective]
                    plans[key] = min(plans.get(key, math.inf), cost + price)
    ranks = []
    for (served, first), cost in plans.items():
        left = [node for node in requests if node not in served]
        ranks.append((0, nodes.required[left].sum(), first, cost + nodes.prize[left].sum()))
    return min(ranks, key=lambda rank: (*rank[:2], round(rank[2], 7), rank[3]))


def _sound_trips(problem, vehicle):
    visits, trips = problem.nodes.visits.tolist(), []
    for count in range(1, len(visits) + 1):
        for stops in itertools.permutations(visits, count):
            route = Route(problem, stops, vehicle)
            if not any(faults(route)):
                length = route.duration if problem.timed else route.distance
                trips.append((frozenset(stops), length, route.cost))
    return trips
