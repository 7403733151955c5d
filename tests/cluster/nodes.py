"""A Ray cluster on machines made of namespaces, started by the commands in cluster.yaml."""

import json
import os
import re
import secrets
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from time import perf_counter, sleep

import pytest
import yaml
from ray.autoscaler._private.util import prepare_config

from problems.cache import cache_folder
from tests.cluster.namespaces import TOOLS, obstacle
from tests.support import ROOT, write_tsp

CONFIG = yaml.safe_load((ROOT / "cluster.yaml").read_text())
PINS = re.findall(r"\S+==\S+", " ".join(CONFIG["setup_commands"]))
HEAD_IP = CONFIG["provider"]["head_ip"]
ADDRESS = f"{HEAD_IP}:6379"
NODES = dict(zip(("head", "one", "two"), [HEAD_IP, *CONFIG["provider"]["worker_ips"]], strict=True))
SPARE_IP = "192.0.2.13"
LAPTOP_IP = "192.0.2.14"
VACANT_IP = "192.0.2.15"
INSTANCE = "towns.tsp"
TOKEN = secrets.token_hex(32)


class Cluster:
    """Each node offers one core. This environment stands in for the one that `ray up` installs."""

    def __init__(self, network):
        began = perf_counter()
        self.network = network
        self.damaged = False
        self.nodes = {}
        self.head, *workers = [self._add(name, address) for name, address in NODES.items()]
        # The autoscaler on the head is told of no workers, or it would set them up over SSH.
        alone = CONFIG | {"provider": CONFIG["provider"] | {"worker_ips": []}, "file_mounts": {}}
        (self.head.home / "ray_bootstrap_config.yaml").write_text(json.dumps(prepare_config(alone)))
        for command in CONFIG["head_start_ray_commands"]:
            self.head.run(command)
        with ThreadPoolExecutor() as pool:
            list(pool.map(_start_worker, workers))
        self.boot_seconds = perf_counter() - began

    def add_worker(self, name):
        self.damaged = True
        _start_worker(self._add(name, SPARE_IP))

    def add_laptop(self):
        """A machine with the token that is no node of the cluster."""
        return self._add("laptop", LAPTOP_IP)

    def signal(self, process, name):
        """`process` is an island or the coordinator, as a run reports it."""
        self.nodes[process["host"]].run(f"kill -{name} {process['pid']}")

    def kill_node(self, name):
        self.damaged = True
        self.nodes[name].end()

    def kill_ray_on_the_head(self):
        """The client runs there too, so the machine itself has to stay."""
        self.damaged = True
        self.head.run("~/route-islands/.venv/bin/ray stop --force")

    def cut_off(self, name):
        self.damaged = True
        self.network.cut_off(self.nodes[name])

    def _add(self, name, address):
        cores = {"RAY_OVERRIDE_RESOURCES": '{"CPU": 1}'}
        self.nodes[name] = add_machine(self.network, name, address, **cores)
        return self.nodes[name]


def add_machine(network, name, address, **variables):
    """It has this environment, the token and a problem to solve."""
    usual = {
        "PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "ISLANDS_CACHE": str(cache_folder()),
        "NUMBA_BOUNDSCHECK": os.environ.get("NUMBA_BOUNDSCHECK", "0"),
        # Ray's default of 15 lets whatever else runs on this machine starve the islands.
        "RAY_worker_niceness": "0",
    }
    machine = network.add(name, address, **usual | variables)
    for folder in ("route-islands", ".ray"):
        (machine.home / folder).mkdir()
    (machine.home / "route-islands" / ".venv").symlink_to(sys.prefix)
    (machine.home / ".ray" / "auth_token").write_text(TOKEN)
    write_tsp(machine.home / INSTANCE, size=2000)
    return machine


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def require(tools=TOOLS):
    if reason := obstacle(tools):
        missing(reason)


def until(condition, seconds=60):
    deadline = perf_counter() + seconds
    while not condition():
        assert perf_counter() < deadline, f"still not so after {seconds} s"
        sleep(0.5)


def _start_worker(node):
    for command in CONFIG["worker_start_ray_commands"]:
        node.run(command, RAY_HEAD_IP=HEAD_IP)
