from itertools import permutations
from random import Random

import numpy as np
import pytest

from islands.core import history
from islands.core.deme import Deme, Individual, Plan
from islands.core.messages import Report, pack, unpack
from islands.core.settings import Request, settle
from islands.core.topologies import TOPOLOGIES
from islands.engine.coordinator import Coordinator, Roster
from islands.engine.epochs import Pace


def individual(cost, excess=0.0):
    return Individual(np.arange(3, dtype=np.int32), float(cost), excess)


def coordinator(**request):
    plan = Plan(deme=Deme, islands=3, migrate_every=10, intake=2)
    return Coordinator(settle(Request(seed=1, **request), plan, workers=3), Pace(3, remote=True))


def report(order, cost=None, *, sends=False, stalled=False, excess=0.0):
    best = None if cost is None else individual(cost, excess)
    generations = min(order.generations, 10)
    return Report(order.island, order.epoch, generations, best, [best] * sends, stalled, {})


def migrant_costs(orders):
    return {order.island: [migrant.cost for migrant in order.migrants] for order in orders}


def test_a_broadcast_reaches_all_others_once():
    hub = coordinator(generations=100)
    first = hub.exchange(0, [], 3)
    reports = [report(first[0], 50), report(first[1], 40, sends=True), report(first[2], 60)]
    second = hub.exchange(1, reports, 3)
    assert migrant_costs(second) == {0: [40], 1: [], 2: [40]}
    assert migrant_costs(hub.exchange(2, map(report, second), 3)) == {0: [], 1: [], 2: []}
    assert list(hub.history.migrations) == [(1, 1, 1, 0, 40), (1, 1, 1, 2, 40)]
    assert [(a.sent, a.received) for a in hub.islands] == [(0, 1), (2, 0), (0, 1)]
    assert hub.best.cost == 40


def test_synchronous_islands_wait_and_the_order_of_arrival_does_not_matter():
    states = set()
    for arrival in permutations(range(3)):
        hub = coordinator(generations=100)
        orders = hub.exchange(0, [], 3)
        answers = [hub.exchange(1, [report(orders[i], 9 - i, sends=True)], 3) for i in arrival]
        assert [len(answer) for answer in answers] == [0, 0, 3]
        states.add(pack(hub.state()))
    assert len(states) == 1


def test_asynchronous_islands_do_not_wait():
    hub = coordinator(time=10)
    orders = hub.exchange(0, [], 3)
    (again,) = hub.exchange(9.75, [report(orders[1], 5)], 3)
    assert (again.island, again.epoch, again.seconds) == (1, 1, 0.25)
    assert again.time_spent == pytest.approx(0.975)


def test_islands_take_turns_on_too_few_workers():
    hub = coordinator(time=10)
    orders, turns = hub.exchange(0, [], 1), []
    for _ in range(6):
        turns += [order.island for order in orders]
        orders = hub.exchange(1, [report(orders[0], 5)], 1)
    assert turns == [0, 1, 2, 0, 1, 2]


def test_a_late_or_repeated_report_changes_nothing():
    hub = coordinator(time=10)
    order = hub.exchange(0, [], 3)[0]
    hub.exchange(1, [report(order, 50)], 3)
    before = pack(hub.state())
    assert hub.exchange(2, [report(order, 1, sends=True)], 3) == []
    assert pack(hub.state()) == before


def test_the_last_epoch_is_cut_to_the_budget():
    hub = coordinator(generations=25)
    orders, lengths = hub.exchange(0, [], 3), []
    while orders:
        lengths.append(orders[0].generations)
        orders = hub.exchange(0, [report(order, 5) for order in orders], 3)
    assert (lengths, hub.stop(0)) == ([10, 10, 5], "generations")


def test_only_a_feasible_solution_meets_the_target():
    hub = coordinator(time=10, target=50)
    orders = hub.exchange(0, [], 3)
    hub.exchange(1, [report(orders[0], 10, excess=1.0)], 3)
    assert hub.stop(1) is None
    hub.exchange(1, [report(orders[1], 50)], 3)
    assert (hub.stop(1), hub.best.cost) == ("target", 50)


def test_time_does_not_run_out_before_there_is_a_solution():
    hub = coordinator(time=1)
    orders = hub.exchange(0, [], 3)
    assert hub.stop(5) is None
    assert hub.exchange(5, [report(orders[0], 7)], 3) == []
    assert hub.stop(5) == "time"


def test_a_stalled_island_rests_until_a_migrant_comes():
    hub = coordinator(time=10)
    orders = hub.exchange(0, [], 3)
    assert hub.exchange(1, [report(order, 9, stalled=True) for order in orders[:2]], 3) == []
    woken = hub.exchange(2, [report(orders[2], 5, sends=True, stalled=True)], 3)
    assert migrant_costs(woken) == {0: [5], 1: [5]}
    hub.exchange(3, [report(order, stalled=True) for order in woken], 3)
    assert hub.stop(3) == "stalled"


@pytest.mark.parametrize("limit", [{"time": 1000}, {"generations": 10_000}])
@pytest.mark.parametrize("topology", TOPOLOGIES)
def test_a_restored_coordinator_goes_on_the_same(topology, limit):
    hub, rng = coordinator(topology=topology, **limit), Random(1)
    hub.exchange(0, [], 2)
    for now in range(40):
        twin = coordinator(topology=topology, **limit)
        twin.restore(unpack(pack(hub.state())))
        reports = [report(rng.choice(list(hub.running.values())), rng.random(), sends=True)]
        assert pack(twin.exchange(now, reports, 2)) == pack(hub.exchange(now, reports, 2))
        assert pack(twin.state()) == pack(hub.state())


def test_the_record_of_a_long_run_is_bounded_and_keeps_both_ends():
    hub = coordinator(time=1e6)
    orders = hub.exchange(0, [], 3)
    for now in range(1, 5000):
        orders = hub.exchange(now, [report(order, 1e6 - now, sends=True) for order in orders], 3)
    record = hub.history
    assert len(record.improvements) <= history.MAX_IMPROVEMENTS
    assert (record.improvements[0].seconds, record.improvements[-1].seconds) == (1, 4999)
    assert len(record.migrations) == history.MAX_MIGRATIONS
    assert all(128 <= len(samples) <= 256 for samples in record.samples)
    assert sum(record.traffic.values()) == 4999 * 6


def test_an_island_that_joins_gets_the_best_and_one_that_leaves_is_not_waited_for():
    hub = coordinator(time=10)
    first = hub.exchange(0, [], 9)
    hub.exchange(1, [report(first[1], 40, sends=True)], 9)
    hub.muster(2, Roster(4, absent=[0]))
    assert migrant_costs(hub.exchange(2, [report(first[0], 1)], 9)) == {3: [40]}
    assert (sorted(hub.running), hub.best.cost, hub.settings.islands) == ([1, 2, 3], 40, 4)

    again = coordinator(time=10)
    again.take_over(unpack(pack(hub.state())))
    again.muster(3, Roster(4, absent=[]))
    assert [order.island for order in again.exchange(3, [], 9)] == [0]


def test_a_run_whose_islands_are_all_absent_has_not_stalled():
    hub = coordinator(time=10)
    hub.exchange(1, [report(hub.exchange(0, [], 3)[0], 40)], 3)
    hub.muster(2, Roster(3, absent=[0, 1, 2]))
    assert (hub.exchange(2, [], 3), hub.stop(2), hub.stop(10)) == ([], None, "time")
