"""The CPU quota that Linux's control groups give this process, as in a container."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

PROCESS = Path("/proc/self")


def cpu_quota(process: Path = PROCESS) -> float:
    """In cores, and infinite if there is none. A group is also bound by those around it."""
    with suppress(OSError, ValueError):
        return min(map(_quota, cpu_groups(process)), default=math.inf)
    return math.inf


def cpu_groups(process: Path = PROCESS) -> Iterator[Path]:
    """The folders of the process's own group and of those around it, from the inside out."""
    # The one hierarchy of version 2 names no controllers.
    entries = (line.split(":", 2) for line in _text(process / "cgroup").splitlines())
    own = {name: PurePosixPath(path) for _, names, path in entries for name in names.split(",")}
    for line in _text(process / "mountinfo").splitlines():
        _, _, _, root, mounted_at, *_, system, _, options = map(_unescaped, line.split(" "))
        has_cpu = system == "cgroup" and "cpu" in options.split(",")
        group = own.get("cpu") if has_cpu else own.get("") if system == "cgroup2" else None
        # A container may be shown only its own part of the hierarchy.
        if group is not None and group.is_relative_to(root):
            inner = group.relative_to(root)
            yield from (Path(mounted_at, each) for each in (inner, *inner.parents))


def _quota(group: Path) -> float:
    """No limit is written as "max" in version 2, and as -1 in version 1."""
    for files in (["cpu.max"], ["cpu.cfs_quota_us", "cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = (int(word) for name in files for word in _text(group / name).split())
            if quota > 0:
                return quota / period
    return math.inf


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="surrogateescape")


def _unescaped(field: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda octal: chr(int(octal[1], 8)), field)
