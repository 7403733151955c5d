"""Runs `ray up cluster.yaml`, unchanged, against sshd on machines made of namespaces.

As root: python -m tests.cluster.ray_up WHEEL_FOLDER

The machines have no route out, so pip first gathers the wheels they need in that folder.
"""

import json
import os
import shutil
import signal
import subprocess
import sys
import time
import tomllib
from pathlib import Path

from tests.cluster.namespaces import TOOLS, Network, obstacle
from tests.cluster.nodes import CONFIG, LAPTOP_IP, NODES, PINS, until
from tests.support import ROOT

RAY = Path(sys.executable).with_name("ray")
KEY = CONFIG["auth"]["ssh_private_key"]
JOIN_SECONDS = 150
SOLVE = (
    "islands solve route-islands/examples/data/board.tsp --address auto "
    "--algorithm maipa --time 2 --output result.json"
)


def gather_wheels(folder):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    wanted = [*project["project"]["dependencies"], *project["build-system"]["requires"]]
    pip = [sys.executable, "-m", "pip", "download", "--quiet", "--dest", folder]
    subprocess.run([*pip, *wanted, *PINS, "uv"], check=True)


def machine_with_login(network, name, address):
    """On it, root goes by the name in cluster.yaml, and ssh finds the machine's own home."""
    machine = network.add(name, address)
    login = f"{CONFIG['auth']['ssh_user']}:*:0:0::{network.home}:/bin/bash\n"
    (machine.home / "passwd").write_text(login + Path("/etc/passwd").read_text())
    machine.run("mount --bind passwd /etc/passwd")
    return machine


def bare_machine(network, name, address, public_key, wheels):
    """It has Python and sshd, and neither Ray nor a token."""
    machine = machine_with_login(network, name, address)
    files = {
        ".ssh/authorized_keys": public_key,
        ".bashrc": f"export PATH={sys.base_prefix}/bin:$PATH\n",
        ".config/pip/pip.conf": f"[install]\nno-index = 1\nfind-links = {wheels}\ncompile = 0\n",
    }
    for path, text in files.items():
        (machine.home / path).parent.mkdir(parents=True, exist_ok=True)
        (machine.home / path).write_text(text)
    machine.run(
        "mount -t tmpfs tmpfs /run && mkdir -m 755 /run/sshd && "
        f"ssh-keygen -q -t ed25519 -N '' -f host_key && {shutil.which('sshd')} -f /dev/null "
        "-h ~/host_key -E ~/sshd.log -o StrictModes=no -o PasswordAuthentication=no"
    )
    return machine


def launcher(laptop, command, *arguments):
    line = ["env", "--chdir", ROOT, RAY, command, "cluster.yaml", *arguments]
    return laptop.run(line, timeout=JOIN_SECONDS, TMPDIR=laptop.environment["HOME"])


def await_workers(head):
    cores = f"/{len(NODES) * os.cpu_count()}.0 CPU"
    deadline = time.monotonic() + JOIN_SECONDS
    ask = "RAY_AUTH_MODE=token route-islands/.venv/bin/ray status"
    while cores not in (status := head.attempt(ask).stdout):
        if time.monotonic() > deadline:
            log = head.run("tail -n 40 /tmp/ray/session_latest/logs/monitor.*")
            raise RuntimeError(f"the workers did not join:\n{status}\n{log}")
        time.sleep(4)


def main(wheels):
    if reason := obstacle((*TOOLS, "rsync", "ssh", "sshd")):
        sys.exit(reason)
    gather_wheels(wheels)
    began = time.monotonic()

    def passed(step):
        print(f"{time.monotonic() - began:4.0f} s  {step}", flush=True)

    with Network() as network:
        laptop = machine_with_login(network, "laptop", LAPTOP_IP)
        public_key = laptop.run(
            f"mkdir .ssh; ssh-keygen -q -t ed25519 -N '' -f {KEY}; cat {KEY}.pub"
        )
        machines = [bare_machine(network, *node, public_key, wheels) for node in NODES.items()]
        head = machines[0]
        launcher(laptop, "up", "--yes")
        passed("the head is up")
        await_workers(head)
        passed("the workers have joined")

        tokens = {(one.home / ".ray" / "auth_token").read_text() for one in [laptop, *machines]}
        assert len(tokens) == 1
        assert ":8265 " not in head.run("ss --listening --tcp --numeric")
        passed("all nodes have the token, and there is no dashboard")

        assert all(any(one.home.glob(".cache/route-islands/**/*.kernel")) for one in machines)
        passed("all nodes have compiled")

        launcher(laptop, "exec", SOLVE)
        launcher(laptop, "rsync-down", "~/result.json", network.home)
        result = json.loads((laptop.home / "result.json").read_text())
        assert result["feasible"]
        assert {island["host"] for island in result["islands"]} == set(NODES)
        passed(f"all nodes ran islands: cost {result['cost']}")

        machines[1].run("route-islands/.venv/bin/pip uninstall --yes route-islands")
        refused = head.attempt(f"route-islands/.venv/bin/{SOLVE}")
        assert "route-islands is not installed on one" in refused.stderr, refused.stderr
        passed("a node without the package is named")

        assert all(machine.ray_processes() for machine in machines)
        launcher(laptop, "down", "--yes")
        until(lambda: not any(machine.ray_processes() for machine in machines))
        passed("all nodes are down")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    main(Path(sys.argv[1]).resolve())
