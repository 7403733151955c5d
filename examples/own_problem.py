"""A problem of your own: a flow shop, in which every job passes the machines in turn."""

import numpy as np
from numpy.typing import NDArray

import islands

JOBS, MACHINES = 20, 5
MINUTES = np.random.default_rng(1).integers(1, 100, (JOBS, MACHINES))


@islands.problem([f"job {number}" for number in range(1, JOBS + 1)])
def flow_shop(order: NDArray[np.int32]) -> int:
    """When the last job leaves the last machine."""
    free_at = np.zeros(MACHINES, np.int64)
    for job in order:
        done = 0
        for machine in range(MACHINES):
            done = max(done, free_at[machine]) + MINUTES[job, machine]
            free_at[machine] = done
    return int(free_at[-1])


if __name__ == "__main__":
    result = islands.solve(flow_shop, generations=5000, seed=1)
    print(f"in the given order: {flow_shop.check([flow_shop.ids]).cost} minutes")
    print(f"in the best order found: {result.cost} minutes")
    print(*result.routes[0], sep=", ")
