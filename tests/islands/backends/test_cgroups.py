import math
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

from islands.backends import base
from islands.backends.cgroups import cpu_groups, cpu_quota

VERSION_1 = "cgroup cgroup rw,cpu,cpuacct"
VERSION_2 = "cgroup2 cgroup2 rw,nsdelegate"
QUOTA_FILES = ("cpu.cfs_quota_us", "cpu.max")


@pytest.fixture
def quota_of(tmp_path):
    def read(groups, system, files, root="/"):
        top = tmp_path / "control groups"
        for name, text in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{text}\n")
        escaped = top.as_posix().replace(" ", r"\040")
        mounts = "20 1 8:1 / / rw - ext4 /dev/sda1 rw\n"
        mounts += f"30 20 0:26 {root} {escaped} rw,nosuid shared:4 master:1 - {system}\n"
        (tmp_path / "mountinfo").write_text(mounts, encoding="utf-8")
        (tmp_path / "cgroup").write_text(f"{groups}\n")
        return cpu_quota(tmp_path)

    return read


def version_1(group, quota):
    return {f"{group}/cpu.cfs_quota_us": quota, f"{group}/cpu.cfs_period_us": 100_000}


def test_a_container_that_sees_its_group_as_the_top(quota_of):
    assert quota_of("0::/", VERSION_2, {"cpu.max": "250000 100000"}) == 2.5


def test_a_container_that_is_shown_only_its_part_of_the_hierarchy(quota_of):
    groups = "5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/"
    assert quota_of(groups, VERSION_1, version_1(".", 50_000), root="/docker/abc") == 0.5


@pytest.mark.parametrize(("outer", "inner"), [(300_000, 400_000), (400_000, 300_000)])
def test_the_least_quota_of_nested_groups_counts(quota_of, outer, inner):
    files = {"pod/cpu.max": f"{outer} 100000", "pod/app/cpu.max": f"{inner} 100000"}
    files |= {"pod/app/task/cpu.max": "max 100000", "other/cpu.max": "100000 100000"}
    assert quota_of("0::/pod/app/task", VERSION_2, files) == 3
    files = version_1("a", outer) | version_1("a/b", inner) | version_1("a/b/c", -1)
    assert quota_of("1:cpu:/a/b/c", VERSION_1, files) == 3


def test_what_is_unlimited_or_unreadable_is_no_quota(quota_of, tmp_path):
    assert cpu_quota(tmp_path) == math.inf
    assert quota_of("0::/", VERSION_2, {"cpu.max": "max 100000"}) == math.inf
    assert quota_of("1:cpu:/", VERSION_1, version_1(".", -1)) == math.inf
    assert quota_of("nonsense", VERSION_2, {"cpu.max": "100000 100000"}) == math.inf


@pytest.mark.parametrize(("quota", "cores"), [(0.2, 1), (2.0, 2), (2.5, 3), (99, 8), (math.inf, 8)])
def test_a_quota_is_rounded_up_to_cores_that_exist(monkeypatch, quota, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    monkeypatch.setattr(base, "cpu_quota", lambda: quota)
    assert base.available_cores() == cores


@pytest.fixture
def group_inside_half_a_core():
    with ExitStack() as made:
        try:
            files = (group / name for group in cpu_groups() for name in QUOTA_FILES)
            own = next(filter(Path.exists, files), None)
            if own is None:
                pytest.skip("no control group here has a CPU controller")
            outer = own.with_name(f"route-islands-{os.getpid()}")
            for group in (outer, outer / "inner"):
                group.mkdir()
                made.callback(group.rmdir)
            (outer / own.name).write_text("50000")
        except OSError as error:
            pytest.skip(f"no control group can be made here: {error.strerror}")
        yield outer / "inner"


@pytest.mark.linux
def test_the_default_workers_follow_a_real_quota(group_inside_half_a_core):
    program = (
        "import os, pathlib, sys\n"
        "from islands.backends import cgroups, open_backend\n"
        "pathlib.Path(sys.argv[1], 'cgroup.procs').write_text(str(os.getpid()))\n"
        "print(cgroups.cpu_quota(), open_backend(print, None, None, None).workers())"
    )
    command = [sys.executable, "-c", program, group_inside_half_a_core]
    assert subprocess.check_output(command, text=True).split() == ["0.5", "1"]
