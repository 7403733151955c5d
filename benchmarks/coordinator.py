"""A simulation: the real coordinator, fed a real run's reports in the name of many demes.

python -m benchmarks.coordinator INSTANCE_FOLDER
"""

import sys
import time
from collections import deque
from dataclasses import replace
from pathlib import Path

import islands
from islands.core.messages import Order, Report, pack, unpack
from islands.core.settings import Request, settle
from islands.demes.catalogue import planner_for
from islands.engine.coordinator import Coordinator
from islands.engine.coordinator_service import CoordinatorService, Question
from islands.engine.job import Job
from operators.spaces import space_for

RECORDED_ISLANDS, RECORDED_EPOCHS = 16, 12
REPORTS = 60_000
BATCH = 20
EPOCH_SECONDS = 0.5


def record(path: Path) -> tuple[Job, list[list[Report]]]:
    """The early epochs of MAIPA, in which nearly every report is a broadcast."""
    space = space_for(islands.read(path))
    plan = planner_for("maipa", space.kind)(space)
    request = Request(seed=1, islands=RECORDED_ISLANDS, generations=100 * RECORDED_EPOCHS)
    job = Job(
        settings=settle(replace(request, migrate_every=100), plan, workers=1),
        space=space,
        deme=plan.deme,
        parameters=plan.parameters,
        shared=plan.deme.prepare(space, plan.parameters),
        initial=None,
        slice_seconds=EPOCH_SECONDS,
    )
    coordinator, hosts = job.coordinator(), [job.island(index) for index in range(RECORDED_ISLANDS)]
    recorded: list[list[Report]] = [[] for _ in hosts]
    reports: list[Report] = []
    while orders := coordinator.exchange(0.0, reports, len(hosts)):
        reports = [hosts[order.island].run(order) for order in orders]
        for report in reports:
            recorded[report.island].append(report)
    return job, recorded


def replay(job: Job, recorded: list[list[Report]], demes: int) -> tuple[float, float]:
    """The coordinator's seconds for a report, msgpack included, and the migrants in an order."""
    settings = replace(job.settings, islands=demes, generations=None, time=1e6, sync=False)
    service = CoordinatorService(Coordinator(settings, EPOCH_SECONDS))
    running: deque[Order] = deque()
    reports: list[Report] = []
    spent, migrants = 0.0, 0
    for step in range(REPORTS // BATCH + 1):
        question = Question(step / 100, reports, demes)
        message = pack({"restore": None, "question": question, "snapshot": False})
        started = time.process_time()
        answer = service.handle(message)
        spent += time.process_time() - started if step else 0.0
        orders = [Order(*order) for order in unpack(answer)["answer"][0]]
        migrants += sum(len(order.migrants) for order in orders)
        running += orders
        reports = [_stand_in(recorded, running.popleft()) for _ in range(BATCH)]
    return spent / REPORTS, migrants / REPORTS


def _stand_in(recorded: list[list[Report]], order: Order) -> Report:
    report = recorded[order.island % len(recorded)][order.epoch % RECORDED_EPOCHS]
    return report._replace(island=order.island, epoch=order.epoch)


def main() -> None:
    job, recorded = record(Path(sys.argv[1]) / "tsplib/kroA200.tsp")
    print(
        "| simulated demes | µs a report | over 100 demes | migrants an epoch | reports a second |"
    )
    print("|---|---|---|---|---|")
    costs = {demes: replay(job, recorded, demes) for demes in (100, 1000, 10_000)}
    for demes, (seconds, migrants) in costs.items():
        ratio = seconds / costs[100][0]
        cells = f"{seconds * 1e6:.0f} | {ratio:.2f} | {migrants:.1f} | {1 / seconds:,.0f}"
        print(f"| {demes:,} | {cells} |")


if __name__ == "__main__":
    main()
