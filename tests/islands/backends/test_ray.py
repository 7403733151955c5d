import json
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import textwrap
import time
import venv

import psutil
import pytest

import islands
from islands.backends.placement import ACTOR_BYTES
from islands.backends.ray_environment import new_folder, private_environment
from islands.core.settings import MAX_ISLANDS
from tests.support import COMMAND, ROOT, essence, make, start, write_tsp


def session_of_driver(parent):
    """The processes of the Ray that `parent` has started."""
    (driver,) = [
        child for child in parent.children() if "backends.ray_driver" in str(child.cmdline())
    ]
    return [driver, *driver.children(recursive=True)]


def alive(processes):
    return [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.mark.ray
def test_a_run_that_loses_an_actor_and_its_coordinator_equals_one_on_threads(tmp_path):
    request = {"algorithm": "maipa", "generations": 150_000, "migrate_every": 1500, "seed": 5}
    problem, path = make("cvrp", 40), tmp_path / "run.ckpt"
    processes = []

    def sabotage(progress):
        if not processes and progress.islands[1].generations:
            processes.extend(session_of_driver(psutil.Process()))
            os.kill(progress.islands[1].pid, signal.SIGKILL)
            assert progress.coordinator.pid != os.getpid()
            os.kill(progress.coordinator.pid, signal.SIGKILL)

    on_ray = islands.solve(problem, backend="ray", progress=sabotage, checkpoint=path, **request)
    assert essence(on_ray) == essence(islands.solve(problem, **request))
    assert [island.restarts for island in on_ray.islands] == [0, 1, 0, 0]
    assert on_ray.coordinator.restarts == 1
    assert len({island.pid for island in on_ray.islands} - {os.getpid()}) == 4
    assert alive(processes) == []
    assert islands.resume(path, generations=10).islands[1].restarts == 1


@pytest.mark.ray
@pytest.mark.linux
def test_the_private_ray_keeps_to_loopback_and_leaves_nothing_behind(tmp_path):
    tools = all(map(shutil.which, ("strace", "unshare", "ip")))
    if not (tools and os.geteuid() == 0) and "CI" not in os.environ:
        pytest.skip("watching Ray in a network namespace needs root, strace and iproute2")
    # A default route that leads nowhere: Ray finds an address other than loopback to be tempted by.
    script = """set -e
        ip link set lo up; ip link add near type veth peer name far
        ip address add 10.99.0.1/24 dev near; ip link set near up; ip link set far up
        ip route add default via 10.99.0.2
        strace -f --seccomp-bpf -qq -e trace=bind,connect,sendto,sendmsg,sendmmsg -o "$0" "$@"
    """
    trace = tmp_path / "trace"
    flags = ["--algorithm", "maipa", "--generations", "500", "--backend", "ray", "--json"]
    command = [*COMMAND, "solve", write_tsp(tmp_path / "a.tsp"), *flags, "--islands", "2"]
    # strace itself ends only when every process that it follows has.
    done = subprocess.run(
        ["unshare", "--net", "bash", "-c", script, trace, *command],
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["backend"] == "ray"
    addresses = set(re.findall(r'inet_(?:addr\(|pton\(AF_INET6, )"([^"]+)"', trace.read_text()))
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}


@pytest.mark.parametrize("name", ["SIGTERM", "SIGKILL"])
@pytest.mark.ray
def test_a_signal_leaves_no_ray_running(name, tmp_path):
    path = tmp_path / "run.ckpt"
    flags = ["--algorithm", "maipa", "--islands", 1, "--time", 600, "--backend", "ray", "--json"]
    with start("solve", write_tsp(tmp_path / "a.tsp"), *flags, "--checkpoint", path) as process:
        while not path.exists() and process.poll() is None:
            time.sleep(0.05)
        processes = session_of_driver(psutil.Process(process.pid))
        home = processes[0].environ()["HOME"]
        assert processes[0].environ()["RAY_AUTH_MODE"] == "token"
        process.send_signal(signal.Signals[name])
        printed, _ = process.communicate(timeout=60)
    if name == "SIGTERM":
        assert (process.returncode, json.loads(printed)["stop"]) == (130, "interrupted")
    else:
        psutil.wait_procs(processes[:1], timeout=20)
    assert alive(processes) == []
    assert not os.path.exists(home)  # noqa: PTH110


@pytest.mark.ray
def test_every_algorithm_gives_its_result_on_a_ray_that_the_program_started(tmp_path):
    program = """
        import os, sys, ray, islands
        from tests.support import ALGORITHMS, essence, make

        ray.init(address="local", num_cpus=2, include_dashboard=False, _temp_dir=os.environ["HOME"])
        for algorithm, kind, generations in ALGORITHMS:
            if algorithm in ("iga", "amcpa", "ga") or kind == "atsp":
                continue
            request = dict(algorithm=algorithm, generations=generations, seed=1, islands=2)
            request["migrate_every"] = max(1, generations // 4)
            whole = islands.solve(make(kind), **request)
            islands.solve(make(kind), checkpoint=sys.argv[1], progress=lambda _: True, **request)
            on_ray = islands.resume(sys.argv[1], backend="ray")
            assert essence(on_ray) == essence(whole), algorithm
            assert on_ray.islands[0].pid != os.getpid()
        print(ray.get(ray.remote(lambda: "still running").remote()))
        ray.shutdown()
    """
    home = new_folder()
    try:
        done = subprocess.run(
            [sys.executable, "-c", textwrap.dedent(program), tmp_path / "run.ckpt"],
            env=private_environment(home),
            cwd=ROOT,
            capture_output=True,
            text=True,
            timeout=500,
        )
    finally:
        shutil.rmtree(home, ignore_errors=True)
    assert done.stdout.strip().endswith("still running"), done.stderr


@pytest.mark.ray
def test_an_address_where_nothing_listens_is_refused():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unused.getsockname()[1]}"
        with pytest.raises(islands.InputError, match=f"no Ray cluster can be reached at {address}"):
            islands.solve(make("tsp"), algorithm="maipa", address=address)


@pytest.mark.ray
def test_libraries_on_pythonpath_and_a_users_file_named_like_our_package(tmp_path):
    """As after `module load`: Python itself has no packages."""
    venv.create(tmp_path / "bare", symlinks=True)
    (tmp_path / "modules").symlink_to(sysconfig.get_path("purelib"))
    (tmp_path / "operators.py").write_text("raise SystemExit('not the package')")
    (tmp_path / "problems").mkdir()
    write_tsp(tmp_path / "problems" / "a.tsp")
    flags = ["--algorithm", "maipa", "--generations", "50", "--islands", "1", "--backend", "ray"]
    done = subprocess.run(
        ["bare/bin/python", "-P", "-m", "islands", "solve", "problems/a.tsp", *flags, "--json"],
        env=os.environ | {"PYTHONPATH": f"{ROOT}:{tmp_path / 'modules'}"},
        cwd=tmp_path,
        capture_output=True,
        text=True,
        timeout=240,
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)["backend"] == "ray"


@pytest.mark.ray
def test_actors_that_cannot_fit_in_memory_are_refused_with_the_numbers():
    if psutil.virtual_memory().total > MAX_ISLANDS * ACTOR_BYTES:
        pytest.skip("this machine has the memory for any number of islands")
    message = r"10,000 actors need about 1000.0 GB .* have [\d.]+ GB, which holds"
    with pytest.raises(islands.InputError, match=message):
        islands.solve(make("tsp"), algorithm="maipa", backend="ray", islands=MAX_ISLANDS)
