"""A real Ray cluster of three nodes. The tests that damage it come last, to save a restart."""

import json
import shutil
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter

import pytest

import islands
from tests.cluster.nodes import ADDRESS, INSTANCE, NODES, VACANT_IP, until
from tests.cluster.watched import WatchedRun
from tests.support import COMMAND, ROOT

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]

SOLVE = [*COMMAND, "solve", INSTANCE, "--address", ADDRESS, "--json"]
STAYING, LEAVING = ("head", "spare"), ("one", "two")


def solve_on_all_nodes(cluster, *flags):
    result = json.loads(cluster.head.run([*SOLVE, "--time", 1.5, *flags]))
    verdict = islands.read(cluster.head.home / INSTANCE).check(result["routes"])
    assert (verdict.feasible, verdict.cost) == (True, result["cost"])
    assert {island["host"] for island in result["islands"] if island["generations"]} == set(NODES)
    assert sum(island["received"] for island in result["islands"]) > 0
    return result


def only_on_the_head(cluster, example):
    shutil.copy(ROOT / "examples" / example, cluster.head.home)
    return example


def island_on(update, host):
    return [island["host"] for island in update["islands"]].index(host)


def generations(update, island):
    return update["islands"][island]["generations"]


def went_on(island, updates):
    return len({update["islands"][island]["generations"] for update in updates}) >= 3


def test_maipa_runs_on_all_nodes_with_a_crossover_that_they_do_not_have(cluster):
    plugin = only_on_the_head(cluster, "own_crossover.py")
    flags = ["--algorithm", "maipa", "--plugin", plugin, "--set", "crossovers=nearest"]
    result = solve_on_all_nodes(cluster, *flags, "--islands", 3)
    assert {island["crossover"] for island in result["islands"]} == {"nearest"}


def test_a_deme_and_a_topology_run_on_nodes_that_do_not_have_them(cluster):
    plugin = only_on_the_head(cluster, "own_deme.py")
    flags = ["--algorithm", "climbers", "--plugin", plugin, "--topology", "hypercube"]
    solve_on_all_nodes(cluster, *flags, "--islands", 3)


def test_parallel_ams_takes_one_island_for_each_core(cluster):
    assert len(solve_on_all_nodes(cluster, "--algorithm", "ams")["islands"]) == 3


def test_the_example_runs_auto_on_all_nodes(cluster):
    example = only_on_the_head(cluster, "cluster_run.py")
    printed = cluster.head.run([sys.executable, example, ADDRESS, 2])
    assert all(f"{host}: islands 1," in printed for host in NODES), printed


@pytest.mark.ray
def test_clients_that_cannot_be_served_are_told_why(cluster):
    head, older = cluster.head, cluster.network.home / "older"
    (head.home / "older").mkdir()
    (head.home / "older" / "sitecustomize.py").write_text(
        "import islands.version; islands.version.VERSION = '0.0.1'"
    )
    cases = [
        ("token is missing or wrong", head, [], {"RAY_AUTH_TOKEN": "0" * 64}),
        ("token is missing or wrong", head, [], {"HOME": str(older)}),
        ("no Ray cluster can be reached", head, ["--address", f"{VACANT_IP}:6379"], {}),
        ("this machine is no node", cluster.add_laptop(), [], {}),
        ("too small", head, ["--workers", 4], {"ISLANDS_WAIT_SECONDS": "1"}),
        ("and 0.0.1 here", head, ["--islands", 1], {"PYTHONPATH": f"{older}:{ROOT}"}),
    ]

    def attempt(case):
        _, machine, flags, variables = case
        return machine.attempt([*SOLVE, "--algorithm", "maipa", *flags], timeout=90, **variables)

    with ThreadPoolExecutor(len(cases)) as pool:
        for (cause, *_), done in zip(cases, pool.map(attempt, cases), strict=True):
            assert (done.returncode, done.stdout) == (2, ""), done.stderr
            assert cause in done.stderr
            assert "Traceback" not in done.stderr


def test_a_killed_a_stopped_and_a_hanging_actor_and_a_killed_coordinator(cluster):
    request = {"algorithm": "hanging_maipa", "islands": 4, "hang_seconds": 5}
    run = WatchedRun(cluster, time=300, **request)
    fault = run.under_way()
    killed, stopped, hanging, _ = fault["islands"]
    cluster.signal(stopped, "STOP")
    (cluster.nodes[hanging["host"]].home / f"hang-{hanging['pid']}").touch()
    cluster.signal(killed, "KILL")
    cluster.signal(fault["coordinator"], "KILL")
    run.await_recovery(fault, 0, 1, 2)
    run.stop()

    result = run.result()
    for island in range(3):
        unnoticed, back = run.outage(island, fault)
        assert back["host"] != fault["islands"][island]["host"]
        assert back["traits"]["restored"]
        assert island == 0 or went_on(3, unnoticed)
    assert "island 1: it stopped answering" in run.messages
    assert "island 2: its epoch did not end" in run.messages
    assert result["coordinator"]["restarts"] >= 1
    assert result["coordinator"]["pid"] != fault["coordinator"]["pid"]
    for actor in (stopped, hanging):
        cluster.nodes[actor["host"]].run(f"while kill -0 {actor['pid']}; do sleep 0.1; done", 30)


def test_the_time_limit_holds_while_faults_are_still_unnoticed(cluster):
    run = WatchedRun(cluster, algorithm="ams", time=8)
    fault = run.until(lambda now: now["seconds"] > 6 and now["cost"])
    cluster.cut_off("one")
    cluster.kill_node("two")
    cluster.signal(fault["islands"][island_on(fault, "head")], "STOP")
    cluster.signal(fault["coordinator"], "STOP")
    assert run.result()["stop"] == "time"


def test_auto_takes_a_node_that_joins_and_goes_on_without_those_that_leave(cluster):
    run = WatchedRun(cluster, algorithm="auto", time=600, checkpoint="run.ckpt")
    run.under_way()
    cluster.add_worker("spare")
    joined = run.until(lambda now: True)
    fault = run.until(lambda now: len(now["islands"]) == 4 and now["islands"][3]["generations"])
    print(f"the new node had done an epoch after {fault['seconds'] - joined['seconds']:.1f} s")
    staying, leaving = ([island_on(fault, host) for host in two] for two in (STAYING, LEAVING))
    cluster.cut_off("one")
    cluster.kill_node("two")
    noticed = run.until(lambda now: all(now["islands"][i]["restarts"] for i in leaving))
    later = run.until(lambda now: now["seconds"] > noticed["seconds"] + 3)
    run.until(lambda now: all(generations(now, i) > generations(later, i) for i in staying))
    run.stop()

    result = run.result()
    assert "error" not in result
    assert all(generations(result, i) == generations(noticed, i) for i in leaving)
    resumed = islands.resume(cluster.head.home / "run.ckpt", time=2, workers=2)
    assert len(resumed.islands) == 4
    assert resumed.cost <= result["cost"]


def test_a_study_runs_on_all_nodes_and_survives_the_loss_of_one(cluster):
    head, plugin = cluster.head, "whereabouts.py"
    shutil.copy(Path(__file__).with_name(plugin), head.home)
    flags = ["--plugin", plugin, "--algorithms", "leaving_a_mark", "--topologies", "ring"]
    flags += ["--runs", 9, "--generations", 100, "--save", "study.jsonl"]
    study = head.start([*COMMAND, "compare", INSTANCE, "--address", ADDRESS, *flags])
    until(lambda: all((node.home / "mark").exists() for node in cluster.nodes.values()), 120)
    cluster.kill_node("two")
    for name in ("head", "one"):
        (cluster.nodes[name].home / "go").touch()
    _, messages = study.communicate(timeout=240)
    assert study.returncode == 0, messages
    assert "its run is made again" in messages
    _, *saved = map(json.loads, (head.home / "study.jsonl").read_text().splitlines())
    assert len({line["seed"] for line in saved if line["run"]["feasible"]}) == len(saved) == 9


def test_a_killed_node_a_partition_a_node_that_joins_and_the_loss_of_all(cluster):
    run = WatchedRun(cluster, algorithm="auto", islands=3, time=300)
    run.until(lambda now: True)
    cluster.add_worker("spare")
    fault = run.under_way()
    bystander, cut_off, killed = (island_on(fault, host) for host in NODES)
    cluster.cut_off("one")
    cluster.kill_node("two")
    run.await_recovery(fault, cut_off, killed)
    began = perf_counter()
    cluster.kill_node("spare")
    cluster.kill_ray_on_the_head()

    result = run.result()
    unnoticed, moved = run.outage(cut_off, fault)
    assert went_on(bystander, unnoticed)
    assert {moved["host"], run.outage(killed, fault)[1]["host"]} - {"head"} == {"spare"}
    print(f"without a cluster, the result came after {result['arrived'] - began:.1f} s")
    assert "the Ray cluster is gone" in result["error"]
    assert result["stop"] == "interrupted"
    assert result["arrived"] - began < 30
