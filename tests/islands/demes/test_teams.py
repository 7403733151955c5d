"""The rounds of a team, through the coordinator, on a solution that is just a number."""

import math

import numpy as np

from islands.core.deme import Deme, Plan, Setup
from islands.core.messages import Report, pack, unpack
from islands.core.settings import Request, settle
from islands.demes.teams import Cut, TeamDealer, Trajectory
from islands.engine.coordinator import Coordinator, Roster
from islands.engine.epochs import Pace
from operators.space import Individual
from operators.spaces import space_for
from tests.support import make

NODES = np.arange(3, dtype=np.int32)


class Countdown(Trajectory):
    def __init__(self, first):
        self.solution = first

    def cut(self, turn, islands, random):
        return Cut([{"nodes": NODES, "of": islands} for _ in range(islands)], 0.01)

    def join(self, tasks, changes):
        gains = [change["gain"] if change else 0.0 for change in changes]
        self.solution = Individual(NODES, self.solution.cost - sum(gains))
        return gains

    def state(self):
        return {}

    def restore(self, state): ...


class CountdownDealer(TeamDealer):
    teams_wanted = 1

    def count_teams(self, first):
        return self.teams_wanted

    def new_trajectory(self, first, teams):
        return Countdown(first)


def coordinator(teams=1, **request):
    plan = Plan(deme=Deme, islands=4, migrate_every=10, dealer=CountdownDealer)
    dealer = CountdownDealer(Setup(space=space_for(make("tsp")), parameters=None, count=4))
    dealer.teams_wanted = teams
    hub = Coordinator(settle(Request(seed=1, **request), plan, workers=4), Pace(4), dealer=dealer)
    hub.offer(0.0, Individual(NODES, 1000.0))
    return hub


def reports(orders, gain=1.0):
    return [Report(o.island, o.epoch, 10, None, [], False, {}, {"gain": gain}) for o in orders]


def test_a_round_is_joined_once_all_its_regions_are_back():
    hub = coordinator(time=100)
    orders = hub.exchange(0, [], 4)
    assert [order.seconds for order in orders] == [1.0] * 4
    assert hub.exchange(1, reports(orders[:3]), 4) == []
    assert hub.best.cost == 1000
    assert len(hub.exchange(1.1, reports(orders[3:], 7), 4)) == 4
    assert hub.best.cost == 990
    assert [state.work["gained"] for state in hub.islands] == [1, 1, 1, 7]


def test_a_late_island_holds_up_nobody_and_is_dealt_in_when_it_is_back():
    hub = coordinator(time=100)
    *prompt, late = hub.exchange(0, [], 4)
    assert hub.deadline() == math.inf
    hub.exchange(1, reports(prompt), 4)
    assert 1 < hub.deadline() < 1.5
    second = hub.exchange(hub.deadline(), [], 4)
    assert [order.task["of"] for order in second] == [3] * 3
    assert hub.exchange(2, reports([late], 500), 4) == []
    third = hub.exchange(2.3, reports(second), 4)
    assert [order.task["of"] for order in third] == [4] * 4
    assert hub.best.cost == 994


def test_under_a_budget_of_generations_the_clock_has_no_say():
    hub = coordinator(generations=1000)
    *prompt, late = hub.exchange(0, [], 4)
    assert (late.generations, late.seconds) == (10, None)
    assert hub.exchange(1, reports(prompt), 4) == hub.exchange(1e6, [], 4) == []
    assert len(hub.exchange(1e6, reports([late]), 4)) == 4
    assert hub.best.cost == 996


def test_the_users_length_of_an_epoch_holds():
    orders = coordinator(generations=1000, migrate_every=77).exchange(0, [], 4)
    assert {order.generations for order in orders} == {77}


def test_one_team_does_not_wait_for_another():
    hub = coordinator(teams=2, time=100)
    orders = hub.exchange(0, [], 4)
    assert sorted(order.island for order in hub.exchange(1, reports(orders[::2]), 4)) == [0, 2]
    assert [state.best for state in hub.islands] == [998, None, 998, None]


def test_the_end_of_a_run_joins_what_has_come():
    hub = coordinator(time=100)
    hub.take(1, reports(hub.exchange(0, [], 4)[:2]))
    hub.conclude(1)
    assert hub.best.cost == 998


def test_a_round_goes_on_after_a_restore():
    hub, restored = coordinator(time=100), coordinator(time=100)
    orders = hub.exchange(0, [], 4)
    hub.exchange(1, reports(orders[:3]), 4)
    restored.restore(unpack(pack(hub.state())))
    for each in (hub, restored):
        each.exchange(1.1, reports(orders[3:]), 4)
    assert restored.best.cost == 996
    assert pack(restored.state()) == pack(hub.state())


def test_a_round_waits_for_no_island_that_left_and_the_next_has_one_that_joined():
    hub = coordinator(time=100)
    orders = hub.exchange(0, [], 9)
    hub.muster(0.5, Roster(5, absent=[0]))
    assert hub.exchange(0.5, [], 9) == []
    assert sorted(order.island for order in hub.exchange(1, reports(orders), 9)) == [1, 2, 3, 4]
    assert hub.best.cost == 997


def test_islands_that_a_team_has_no_room_for_form_another_from_its_solution():
    hub = coordinator(time=100)
    hub.exchange(1, reports(hub.exchange(0, [], 9)[:3]), 9)
    hub.dealer.teams_wanted = 2
    hub.muster(1, Roster(6, absent=[]))
    assert sorted(order.island for order in hub.exchange(1, [], 9)) == [0, 1, 2, 4, 5]
    assert [team.trajectory.solution.cost for team in hub.dealer.teams] == [997, 997]
