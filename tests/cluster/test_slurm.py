"""examples/slurm.sbatch under a real Slurm, on two machines made of namespaces."""

import json

import pytest

from tests.cluster.namespaces import TOOLS, Network
from tests.cluster.nodes import INSTANCE, add_machine, require, until
from tests.support import ROOT

pytestmark = [pytest.mark.cluster, pytest.mark.xdist_group("cluster")]

NODES = {"first": "192.0.2.20", "second": "192.0.2.21"}
# These machines trust each other, and leave the control groups of the real one alone.
CONFIGURATION = """
ClusterName=test
SlurmctldHost=first
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SlurmdParameters=config_overrides
StateSaveLocation=/run
SlurmdSpoolDir=/run
NodeName=first,second CPUs=1
PartitionName=all Nodes=ALL Default=YES
"""


def start_slurm(network):
    conf = str(network.home / "slurm.conf")
    machines = [add_machine(network, *node, SLURM_CONF=conf) for node in NODES.items()]
    for machine in machines:
        (machine.home / "slurm.conf").write_text(CONFIGURATION)
        (machine.home / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")
        machine.run("mount -t tmpfs tmpfs /run && mount -t tmpfs tmpfs /sys/fs/cgroup")
    machines[0].run("slurmctld -L slurmctld.log")
    for machine in machines:
        machine.run("slurmd -L ~/slurmd.log")
    until(lambda: machines[0].run("sinfo --noheader --format '%D %t'") == "2 idle\n")
    return machines


@pytest.mark.ray
def test_the_script_runs_on_all_nodes_beside_a_taken_port_and_leaves_nothing():
    require((*TOOLS, "sbatch", "slurmctld", "slurmd"))
    with Network() as network:
        first, second = start_slurm(network)
        taken = "import socket, time; s = socket.create_server(('', 6379)); time.sleep(999)"
        first.start(["python", "-c", taken])
        size = ["--nodes=2", "--cpus-per-task=1", "--output=result.json", "--error=job.log"]
        solve = ["solve", INSTANCE, "--algorithm", "maipa", "--time", 1, "--json"]
        first.run(["sbatch", *size, ROOT / "examples" / "slurm.sbatch", *solve])
        until(lambda: not first.run("squeue --noheader"), seconds=180)
        log = (first.home / "job.log").read_text()
        assert "JobState=COMPLETED" in first.run("scontrol show job"), log
        result = json.loads((first.home / "result.json").read_text())
        assert result["feasible"]
        assert {island["host"] for island in result["islands"]} == set(NODES)
        until(lambda: not first.ray_processes() and not second.ray_processes())
