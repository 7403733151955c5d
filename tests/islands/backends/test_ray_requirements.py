import json
import socket
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

import islands
from islands.backends import open_backend, ray_proxy, ray_requirements
from tests.support import ROOT

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="Windows is refused first")


@pytest.fixture
def installed(monkeypatch, tmp_path):
    """Puts the record of a release of Ray ahead of the real one. No Ray may be started."""

    def install(release):
        (record := tmp_path / f"ray-{release}.dist-info").mkdir()
        (record / "METADATA").write_text(f"Name: ray\nVersion: {release}\n")
        monkeypatch.syspath_prepend(tmp_path)

    monkeypatch.delattr(ray_proxy.RayProxy, "_start_child")
    return install


@posix_only
@pytest.mark.parametrize("release", ["2.44.0", "2.51.2", "2.9.3"])
def test_a_ray_without_tokens_is_not_started(installed, release):
    installed(release)
    with pytest.raises(islands.InputError, match=f"needs a token .* Ray {release} has none"):
        open_backend(print, "ray", None, 1)
    assert open_backend(print, None, None, 1).name == "local"


@posix_only
def test_a_ray_that_leaves_loopback_is_not_started(installed):
    installed("2.52.0")
    with pytest.raises(islands.InputError, match="must keep to loopback"):
        open_backend(print, "ray", None, 1)


@posix_only
@pytest.mark.parametrize("release", ["2.54.0", "2.100.0", "3.0.0.dev0"])
def test_a_ray_with_tokens_may_be_started(installed, release):
    installed(release)
    assert ray_requirements.require_ray(None) is None


@posix_only
def test_a_ray_without_tokens_may_join_a_cluster(installed):
    installed("2.44.0")
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(islands.InputError, match="no Ray cluster can be reached"):
            open_backend(print, None, f"127.0.0.1:{unused.getsockname()[1]}", 1)


@pytest.mark.parametrize("address", [None, "auto"])
def test_windows_is_told_what_to_do(installed, monkeypatch, address):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(islands.InputError, match=r"on Windows, .* local backend.* under WSL"):
        open_backend(print, "ray", address, 1)


@posix_only
@pytest.mark.slow
def test_without_ray_the_islands_run_on_threads(tmp_path):
    venv.create(tmp_path / "env", symlinks=True)
    (libraries,) = tmp_path.glob("env/lib/*/site-packages")
    for library in Path(sysconfig.get_path("purelib")).iterdir():
        if library.name.partition("-")[0] != "ray":
            (libraries / library.name).symlink_to(library)

    def python(*arguments):
        command = [tmp_path / "env/bin/python", *arguments]
        return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)

    assert "No module named 'ray'" in python("-c", "import ray").stderr
    solve = ["-m", "islands", "solve", "examples/data/board.tsp", "--generations", "2", "--json"]
    assert json.loads(python(*solve).stdout)["backend"] == "local"
    refused = python(*solve, "--backend", "ray")
    assert refused.returncode == 2
    assert "error: the ray backend needs Ray, which is not installed" in refused.stderr
