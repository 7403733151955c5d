"""Fills the compile cache ahead of the first run, from small made-up problems."""

from collections.abc import Iterator, Sequence

import numpy as np

from islands.core.deme import Setup
from islands.core.lockstep import Links, Lockstepper
from islands.core.parameters import require_choice
from islands.demes.catalogue import ALGORITHMS, planner_for
from islands.demes.tours.dealer import FEWEST_DIVIDED
from islands.engine.compiling import compiling
from operators.compiler.cache import unsaved_causes
from operators.spaces import space_for
from operators.twister import first_draws
from problems import builders
from problems.cache import cache_folder, chosen_folder
from problems.errors import InputError
from problems.problem import Problem
from problems.vrp.builder import vrp
from problems.vrp.parts import Depot, Stop, VehicleType

SIZE = 60


def compile_ahead(algorithms: Sequence[str] = (), kinds: Sequence[str] = ()) -> None:
    """For these built-in algorithms on these kinds of problem; by default, for all."""
    samples = list(_samples())
    for name in algorithms:
        require_choice("the algorithm", name, list(ALGORITHMS))
    for kind in kinds:
        require_choice("the kind", kind, list(dict.fromkeys(each.kind for each in samples)))
    pairs = [
        (name, sample)
        for name in algorithms or ALGORITHMS
        for sample in samples
        if sample.kind in ALGORITHMS[name] and sample.kind in (kinds or [sample.kind])
    ]
    if not pairs:
        raise InputError(f"{' or '.join(algorithms)} solves no {' or '.join(kinds)} problem")
    unfit = f"{chosen_folder()} cannot hold the compiled code"
    if cache_folder() != chosen_folder():
        raise InputError(f"{unfit}: it cannot be written. ISLANDS_CACHE names another folder")
    unsaved_causes.clear()
    with compiling():
        for name, sample in pairs:
            _load_kernels(name, sample)
    if unsaved_causes:
        raise InputError(f"{unfit}: {min(unsaved_causes)}")


def _load_kernels(algorithm: str, problem: Problem) -> None:
    space = space_for(problem)
    plan = planner_for(algorithm, problem.kind)(space)
    shared = plan.deme.prepare(space, plan.parameters)
    deme = plan.deme(Setup(space=space, parameters=plan.parameters, shared=shared))
    space.compile()
    deme.compile()
    if isinstance(deme, Lockstepper) and (lockstep := deme.lockstep([deme], 1, 1)):
        lockstep.compile(Links(True, np.zeros(0, np.uint8), *np.zeros((2, 0), np.int64)))
        first_draws(0, range(1), 1)  # for the random topology


def _samples() -> Iterator[Problem]:
    """One for each set of kernels that a problem can need."""
    rng = np.random.default_rng(0)
    points, distances = rng.integers(0, 1000, (SIZE, 2)), rng.integers(1, 1000, (SIZE, SIZE))
    demands = [0] + [1] * (SIZE - 1)
    kinds = ["depot"] + [("delivery", "pickup")[node % 3 == 0] for node in range(1, SIZE)]
    clusters = [node // 3 for node in range(SIZE)]
    stops = [Stop(place, window=(0, 10**4)) for place in range(1, SIZE)]
    yield builders.tsp(coordinates=points)
    yield builders.tsp(coordinates=rng.integers(0, 10**5, (FEWEST_DIVIDED, 2)))
    yield builders.atsp(distances=distances)
    yield builders.cvrp(coordinates=points, demands=demands, capacity=10)
    yield builders.cvrp(coordinates=points, max_length=10**4, demands=demands, capacity=10)
    yield builders.vrpb(coordinates=points, kinds=kinds, demands=demands, capacity=10)
    yield builders.amtspb(distances=distances)
    yield builders.gtsp(coordinates=points, clusters=clusters)
    yield builders.gtsp(distances=distances, clusters=clusters)
    yield vrp(coordinates=points, depots=[Depot(0)], stops=stops, vehicles=[VehicleType()])
