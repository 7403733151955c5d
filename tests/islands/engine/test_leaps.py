import signal

import pytest

import islands
from islands.demes.catalogue import planner_for
from islands.engine import leaps
from islands.engine.leaps import Leaper
from operators.spaces import space_for
from tests.islands.engine.short_epochs import CASES, RECORDED, digest, problem, solve

pytestmark = pytest.mark.filterwarnings("ignore:--migrate-every 1 has no effect")


@pytest.fixture
def leapt(monkeypatch):
    """The epochs of each leap. No clock cuts one short, or finds the epochs slow."""
    lengths, leap = [], Leaper.leap

    def counted(*arguments):
        outcome = leap(*arguments)
        lengths.append(len(outcome[0].bests))
        return outcome

    monkeypatch.setattr(Leaper, "leap", counted)
    monkeypatch.setattr(leaps, "LEAP_SECONDS", 600.0)
    return lengths


def timeless(result):
    """All that a result tells of the search, but for its seconds."""
    samples = [[sample[1:] for sample in course] for course in result.samples]
    useful = [migration[1:] for migration in result.useful_migrations]
    return digest(result), samples, useful, result.useful_traffic


@pytest.mark.parametrize("case", CASES)
def test_leaps_give_what_messages_gave(case, leapt):
    assert digest(solve(case)) == RECORDED[case]
    assert (sum(leapt) > 20) == (case not in ("random emigrants", "random places"))


@pytest.mark.parametrize("case", ["broadcast", "every third", "infeasible", "until stalled"])
def test_leaps_and_messages_record_the_same_course(case, monkeypatch):
    leaping = solve(case, workers=1)
    monkeypatch.setattr(leaps, "LONGEST_EPOCH", 0)
    assert timeless(solve(case, workers=3)) == timeless(leaping)


def test_it_does_not_matter_where_leaps_end(monkeypatch):
    usual = solve("star")
    monkeypatch.setattr(leaps, "MOST_MIGRANTS", 3 * 7 * 4)
    assert timeless(solve("star")) == timeless(usual)


@pytest.mark.ray
def test_actors_give_what_leaps_give():
    assert timeless(solve("ring", backend="ray", workers=2)) == timeless(solve("ring"))


@pytest.mark.parametrize("case", ["broadcast", "random", "routes in a ring"])
@pytest.mark.parametrize("longest_epoch", [0, 100])
def test_a_run_that_leapt_resumes_exactly(case, longest_epoch, leapt, monkeypatch, tmp_path):
    whole, path = solve(case), tmp_path / "run.ckpt"
    monkeypatch.setattr("islands.engine.loop.PROGRESS_SECONDS", 0.0)
    first = solve(case, checkpoint=path, progress=lambda progress: progress.fraction > 0.1)
    assert first.stop == "interrupted"
    assert first.generations < whole.generations / 2
    monkeypatch.setattr(leaps, "LONGEST_EPOCH", longest_epoch)
    assert timeless(islands.resume(path)) == timeless(whole)


def test_ctrl_c_during_a_leap_ends_the_run_after_it(leapt, monkeypatch, tmp_path):
    leap, path = Leaper.leap, tmp_path / "run.ckpt"

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return leap(*arguments)

    monkeypatch.setattr(Leaper, "leap", interrupted)
    assert (solve("ring", checkpoint=path).stop, len(leapt)) == ("interrupted", 1)
    monkeypatch.setattr(Leaper, "leap", leap)
    assert digest(islands.resume(path)) == RECORDED["ring"]


@pytest.mark.parametrize("sync", [False, True])
def test_a_run_under_a_time_limit_leaps_too(sync, leapt):
    limits = {"generations": None, "time": 600, "target": 5200}
    result = solve("broadcast", **limits, sync=sync, workers=2)
    assert result.stop == "target"
    assert sum(leapt) > 0


def test_no_leap_begins_that_could_not_close_in_time(leapt, monkeypatch):
    monkeypatch.setattr(leaps, "CLOSING_SECONDS", 600.0)
    assert digest(solve("ring", time=2000, sync=True)) == RECORDED["ring"]
    assert not leapt


def test_the_time_limit_ends_a_run_of_leaps():
    result = solve("ring", generations=None, time=0.2)
    assert (result.stop, result.feasible) == ("time", True)


def test_slow_epochs_go_back_to_several_workers(leapt, monkeypatch):
    ticks = iter(range(0, 10**9, 1000))
    monkeypatch.setattr(leaps, "thread_time", lambda: next(ticks))
    assert digest(solve("ring", workers=2)) == RECORDED["ring"]
    assert len(leapt) == 1


@pytest.mark.parametrize(("count", "in_lockstep"), [(2, True), (100, False)])
def test_many_large_islands_are_not_copied_for_a_leap(count, in_lockstep):
    space = space_for(problem("tsp"))
    plan = planner_for("maipa", "tsp")(space)
    deme = plan.deme(islands.Setup(space=space, parameters=plan.parameters))
    assert (deme.lockstep([deme] * count, generations=800, intake=4) is not None) == in_lockstep


def test_a_users_function_is_asked_in_each_epoch_whatever_its_name(leapt):
    def ring(sender, count, rng):
        return [(sender + rng.randrange(1, count)) % count]

    assert digest(solve("random", topology=ring)) == RECORDED["random"]
    assert leapt


def test_a_topology_that_fails_late_is_named():
    @islands.topology
    def fickle(sender, count, rng):
        return [0 if rng.random() > 0.01 else count]

    with pytest.raises(islands.RunError, match="the topology fickle must return islands"):
        islands.solve(problem("tsp"), algorithm="maipa", topology="fickle", migrate_every=1, seed=1)
