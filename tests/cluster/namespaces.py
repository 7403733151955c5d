"""Machines made of Linux namespaces, on a bridge that has no route out.

No namespace has a name. Each is held by a shell that waits on a pipe from this process, so all of
them end, with everything inside, however this process ends.
"""

import os
import re
import shlex
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path

import psutil

TOOLS = ("ip", "nft", "nsenter", "unshare")
PIPES = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
# On the bridge, so that a machine that is cut off sees no error, only silence.
FIREWALL = """
table bridge faults {
    set cut { type ifname; }
    chain forward {
        type filter hook forward priority 0;
        iifname @cut drop
        oifname @cut drop
    }
}
"""


def obstacle(tools=TOOLS):
    """Why machines cannot be made here, if they cannot."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        return "only root can make network namespaces"
    if missing := [tool for tool in tools if shutil.which(tool) is None]:
        return f"these tools are not installed: {', '.join(missing)}"
    trial = subprocess.run(["unshare", "--net", "--pid", "--fork", "--mount-proc", "true"], **PIPES)
    return f"namespaces are not allowed here: {trial.stderr.strip()}" if trial.returncode else None


class Namespaces:
    """The `kinds` of namespace, as `unshare` names them, after `setup` has run inside."""

    def __init__(self, kinds, setup, environment):
        self.environment = environment
        self._kinds = kinds
        script = f"set -e; {setup}; echo ready; read"
        self._holder = subprocess.Popen(
            ["unshare", *kinds, "--fork", "--kill-child", "bash", "-c", script],
            stdin=subprocess.PIPE,
            start_new_session=True,
            **PIPES,
        )
        if self._holder.stdout.readline() != "ready\n":
            raise RuntimeError(f"no namespaces: {self._holder.communicate()[1]}")
        self.pid = psutil.Process(self._holder.pid).children()[0].pid

    def start(self, command, **variables):
        """`command` is a line for the shell, or a list of arguments."""
        line = command if isinstance(command, str) else f"exec {shlex.join(map(str, command))}"
        line = f"cd {shlex.quote(self.environment['HOME'])}; {line}"
        return subprocess.Popen(
            ["nsenter", f"--target={self.pid}", *self._kinds, "bash", "-c", line],
            env=self.environment | variables,
            stdin=subprocess.DEVNULL,
            **PIPES,
        )

    def attempt(self, command, timeout=240, **variables):
        process = self.start(command, **variables)
        output, errors = process.communicate(timeout=timeout)
        return subprocess.CompletedProcess(command, process.returncode, output, errors)

    def run(self, command, timeout=240, **variables):
        done = self.attempt(command, timeout, **variables)
        if done.returncode:
            raise RuntimeError(f"{command} gave {done.returncode}:\n{done.stdout}\n{done.stderr}")
        return done.stdout

    def end(self):
        """When the first process of a PID namespace ends, the kernel kills all the others."""
        if self._holder.returncode is None:
            self._holder.communicate()


class Machine(Namespaces):
    """Has its own address, host name, processes, /tmp/ray and home. Other files are shared.

    `home` is where its home is seen from outside; inside, all machines have it at the same path.
    """

    def __init__(self, network, name, address, environment):
        self.name, self.address = name, address
        folder = network.folder / name
        self.home = folder / "home"
        self.home.mkdir(parents=True)
        (folder / "ray").mkdir()
        # Without this file, Ray asks the clouds' metadata addresses where it runs.
        (self.home / "ray_bootstrap_config.yaml").write_text("{}\n")
        mounts = {
            self.home: network.home,
            folder / "ray": "/tmp/ray",
            network.folder / "hosts": "/etc/hosts",
        }
        setup = [
            "mount -t proc proc /proc",
            "mkdir -p /tmp/ray",
            *(shlex.join(["mount", "--bind", str(a), str(b)]) for a, b in mounts.items()),
            f"echo {name} > /proc/sys/kernel/hostname",
            "ip link set lo up",
        ]
        super().__init__(["--net", "--pid", "--mount", "--uts"], "; ".join(setup), environment)

    def ray_processes(self):
        """Those that have ended and wait to be reaped have no command line."""
        lines = self.run("cat /proc/[0-9]*/cmdline || true")
        return re.findall(r"raylet/raylet|gcs/gcs_server|ray::|log_monitor", lines)


class Network(ExitStack):
    def __init__(self):
        super().__init__()
        self.folder = Path(self.enter_context(tempfile.TemporaryDirectory(prefix="cluster-")))
        self.home = self.folder / "home"
        self.home.mkdir()
        (self.folder / "hosts").write_text("127.0.0.1 localhost\n")
        self._environment = {
            "PATH": os.environ["PATH"],
            "HOME": str(self.home),
            "LANG": "C.UTF-8",
            "RAY_USAGE_STATS_ENABLED": "0",
        }
        setup = f"ip link add name switch up type bridge; nft {shlex.quote(FIREWALL)}"
        self._switch = Namespaces(["--net"], setup, self._environment)
        self.callback(self._switch.end)

    def add(self, name, address, **variables):
        # With no default route, Ray finds a node's address through its host name.
        with (self.folder / "hosts").open("a") as hosts:
            hosts.write(f"{address} {name}\n")
        machine = Machine(self, name, address, self._environment | variables)
        self.callback(machine.end)
        self._switch.run(
            f"ip link add name {name} up master switch type veth peer name eth0 netns {machine.pid}"
        )
        machine.run(f"ip address add {address}/24 dev eth0 && ip link set eth0 up")
        return machine

    def cut_off(self, machine):
        self._switch.run(["nft", f'add element bridge faults cut {{ "{machine.name}" }}'])
