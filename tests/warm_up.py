"""Fills the compile cache on two cores before the tests: python -m tests.warm_up

On a cold cache the product lets one process compile while the others wait, which would leave
all test workers but one idle. These two halves share few kernels, so they compile side by side.
"""

import os
from concurrent.futures import ProcessPoolExecutor

os.environ["NUMBA_BOUNDSCHECK"] = "1"  # as in conftest.py, and before numba is imported


def routes():
    from tests.operators.routes.samples import VARIANTS, fleet_problem
    from tests.problems.vrp.samples import busy_day

    for variant in VARIANTS:
        compile_deme("auto", fleet_problem(variant))
    compile_deme("auto", busy_day())


def all_but_routes():
    from tests.support import ALGORITHMS, make

    for algorithm, kind, _ in ALGORITHMS:
        if (algorithm, kind) != ("auto", "cvrp"):
            compile_deme(algorithm, make(kind))


def compile_deme(algorithm, problem):
    from islands import Setup
    from islands.demes.catalogue import planner_for
    from operators.spaces import space_for

    space = space_for(problem)
    space.compile()
    plan = planner_for(algorithm, problem.kind)(space)
    shared = plan.deme.prepare(space, plan.parameters)
    plan.deme(Setup(space=space, parameters=plan.parameters, shared=shared)).compile()


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        for half in [pool.submit(routes), pool.submit(all_but_routes)]:
            half.result()
