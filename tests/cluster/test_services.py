"""A head without cores that has an autoscaler, a job server and a Ray Client server."""

import json
import os
import sys
from pathlib import Path

import pytest

from tests.cluster.namespaces import Network
from tests.cluster.nodes import HEAD_IP, INSTANCE, LAPTOP_IP, add_machine, missing, require
from tests.support import ROOT

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]

# What ray[default,client] adds is kept apart, so that the other tests see a plain installation.
EXTRAS = Path(os.environ.get("RAY_EXTRAS_FOLDER", Path(sys.prefix) / "ray-extras"))
CLIENT_ADDRESS = f"ray://{HEAD_IP}:10001"
# Ray's own autoscaler, with the provider that starts its nodes as processes of the head's machine.
AUTOSCALING = {
    "cluster_name": "test",
    "max_workers": 3,
    "provider": {
        "type": "fake_multinode",
        "use_node_id_as_ip": True,
        "disable_node_updaters": True,
        "disable_launch_config_check": True,
    },
    "available_node_types": {
        "ray.head.default": {"resources": {"CPU": 0}, "node_config": {}, "max_workers": 0},
        "worker": {"resources": {"CPU": 1}, "node_config": {}, "min_workers": 0, "max_workers": 3},
    },
    "head_node_type": "ray.head.default",
    "idle_timeout_minutes": 60,
    "auth": {},
    "file_mounts": {},
    "cluster_synced_files": [],
    "initialization_commands": [],
    "head_setup_commands": [],
    "worker_setup_commands": [],
    "worker_start_ray_commands": [],
}
PROGRAM = """
import json, sys, ray, islands

ray.init(sys.argv[1])
both_nodes = ray.util.placement_group([{"CPU": 1}] * 2)
assert both_nodes.wait(60)
ray.util.remove_placement_group(both_nodes)

@ray.remote(num_cpus=1)
class Neighbour:
    def answer(self):
        return "still running"
neighbour = Neighbour.remote()
ray.get(neighbour.answer.remote())
result = islands.solve(sys.argv[2], backend="ray", algorithm="ams", time=1)
print(json.dumps(result.to_dict() | {"neighbour": ray.get(neighbour.answer.remote())}))
"""
GROWING = """
import json, sys, islands

def three_at_work(progress):
    return sum(island.generations > 0 for island in progress.islands) == 3

result = islands.solve(sys.argv[1], address="auto", workers=4, time=120, progress=three_at_work)
print(json.dumps(result.to_dict()))
"""
# The process that Ray Client's server starts for a client dies at birth, once for each marker.
STILLBIRTH = """
import os, sys

marker = os.path.expanduser("~/stillbirth")
if "--mode=specific-server" in sys.orig_argv and os.path.exists(marker):
    os.remove(marker)
    os._exit(1)
"""


@pytest.fixture(scope="module")
def machines():
    require()
    if not EXTRAS.is_dir():
        missing(f"`make test` puts Ray's job and client servers in {EXTRAS}")
    variables = {"PYTHONPATH": f"{ROOT}:{EXTRAS}", "RAY_AUTH_MODE": "token"}
    variables["ISLANDS_WAIT_SECONDS"] = "40"
    with Network() as network:
        head = add_machine(network, "head", HEAD_IP, **variables)
        laptop = add_machine(network, "laptop", LAPTOP_IP, **variables)
        (head.home / "autoscaling.yaml").write_text(json.dumps(AUTOSCALING))
        (head.home / "sitecustomize.py").write_text(STILLBIRTH)
        head.run(
            "ray start --head --num-cpus 0 --dashboard-host 0.0.0.0 "
            "--autoscaling-config autoscaling.yaml",
            RAY_FAKE_CLUSTER="1",
            AUTOSCALER_UPDATE_INTERVAL_S="1",
            GRPC_ENABLE_FORK_SUPPORT="0",  # or that process dies by chance too
            PYTHONPATH=f"{variables['PYTHONPATH']}:{network.home}",
        )
        yield head, laptop


def hosts(result):
    return [island["host"] for island in result["islands"] if island["generations"]]


def test_a_job_joins_its_cluster_and_has_the_autoscaler_bring_the_cores(machines):
    head, laptop = machines
    solve = f"islands solve ~/{INSTANCE} --backend ray --workers 2 --algorithm maipa --time 1"
    log = laptop.run(
        f"ray job submit --address http://{HEAD_IP}:8265 -- {solve} --output ~/job.json"
    )
    assert "it has 0 free cores, and 2 workers were asked for. Waiting" in log
    assert len(hosts(json.loads((head.home / "job.json").read_text()))) == 4
    assert "/2.0 CPU" in head.run("ray status")


def test_a_laptop_that_is_no_node_solves_through_ray_client_at_the_second_try(machines):
    head, laptop = machines
    (head.home / "stillbirth").touch()
    flags = ["--address", CLIENT_ADDRESS, "--workers", 2, "--generations", 200, "--json"]
    command = ["islands", "solve", INSTANCE, "--algorithm", "maipa", "--islands", 2, "--seed", 1]
    result = json.loads(laptop.run([*command, *flags]))
    assert not (head.home / "stillbirth").exists()
    assert hosts(result) == ["head", "head"]
    assert result["coordinator"]["host"] == "head"
    assert result["routes"] == json.loads(laptop.run([*command, *flags[2:]]))["routes"]


def test_a_program_that_is_a_ray_client_gets_the_cores_that_its_own_actors_leave(machines):
    _, laptop = machines
    result = json.loads(laptop.run(["python", "-c", PROGRAM, CLIENT_ADDRESS, INSTANCE]))
    assert result["feasible"]
    assert hosts(result) == ["head"]
    assert result["neighbour"] == "still running"


def test_auto_starts_on_the_cores_that_are_there_and_grows_as_far_as_the_autoscaler_may(machines):
    done = machines[0].attempt(["python", "-c", GROWING, INSTANCE])
    assert "4 workers were asked for. The run starts on those, and grows" in done.stderr
    assert len(hosts(json.loads(done.stdout))) == 3
