"""What a node that joins a running search is worth, on two machines made of namespaces.

As root, on two idle cores: python -m benchmarks.joining INSTANCE_FOLDER
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path

from benchmarks.best_known import gap
from benchmarks.tables import Rows, print_tables
from tests.cluster.namespaces import Machine, Network
from tests.cluster.nodes import ADDRESS, HEAD_IP, SPARE_IP, add_machine
from tests.cluster.watched import CLIENT

SECONDS, INSTANCE = 12, "cvrp/Antwerp1.vrp"


def solve(head: Machine, path: Path, at_start: Callable[[], object] = lambda: None) -> list[str]:
    request = json.dumps({"address": ADDRESS, "time": SECONDS, "seed": 1})
    process = head.start(["taskset", "-c", 0, sys.executable, CLIENT, path, request])
    process.stdout.readline()
    at_start()
    updates = [json.loads(line) for line in process.stdout]
    both = (
        now["seconds"] for now in updates if now["islands"][1:] and now["islands"][1]["generations"]
    )
    above = gap(updates[-1]["cost"], path)
    return [next((f"{seconds:.1f} s" for seconds in both), "never"), f"{above:.2f}%"]


def joining(folder: Path) -> Rows:
    """Each machine has a core of its own."""
    yield "second node", "its first epoch ends after", "gap"
    path = (folder / INSTANCE).resolve()
    with Network() as network:
        head = add_machine(network, "head", HEAD_IP, RAY_AUTH_MODE="token")
        spare = add_machine(network, "spare", SPARE_IP, RAY_AUTH_MODE="token")
        head.run("taskset -c 0 ray start --head --num-cpus 1 --include-dashboard false")
        join = f"taskset -c 1 ray start --address {ADDRESS} --num-cpus 1"
        yield "none", *solve(head, path)
        yield "started when the clock starts", *solve(head, path, lambda: spare.start(join))
        yield "there from the start", *solve(head, path)


if __name__ == "__main__":
    print_tables(__doc__, (joining,))
