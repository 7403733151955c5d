"""How busy a comparison keeps the cores.

python -m benchmarks.busy INSTANCE_FOLDER
"""

import argparse
import json
import subprocess
import sys
import time
from pathlib import Path

import psutil

from benchmarks.tables import print_table
from islands.reports.tables import fixed

INSTANCE = "tsplib/kroA100.tsp"


def busy(folder: Path, backend: str) -> dict[str, str]:
    """Times the command itself. Its first and last progress lines enclose the runs."""
    command = [sys.executable, "-m", "islands", "compare", folder / INSTANCE, "--json"]
    command += ["--topologies", "broadcast,ring,none", "--runs", "20", "--backend", backend]
    marks = [_now()]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, text=True, **pipes) as process:
        for line in process.stdout:
            if line.startswith(("0 of 120 runs", "120 of 120 runs")):
                marks.append(_now())
    started, first, last, ended = *marks, _now()
    searched = sum(run["seconds"] for run in json.loads(line)["runs"])
    seconds = ended[0] - started[0]
    return {
        "backend": backend,
        "seconds": fixed(seconds, 1),
        "busy, whole command": _busy_share(started, ended),
        "busy, during the runs": _busy_share(first, last),
        "searching, whole command": f"{searched / psutil.cpu_count() / seconds:.0%}",
    }


def _now() -> tuple[float, float]:
    times = psutil.cpu_times()
    return time.perf_counter(), times.user + times.nice + times.system  # Ray's workers are nice


def _busy_share(start: tuple[float, float], end: tuple[float, float]) -> str:
    return f"{(end[1] - start[1]) / (end[0] - start[0]) / psutil.cpu_count():.0%}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", type=Path)
    folder = parser.parse_args().instances
    print_table("busy", [busy(folder, backend) for backend in ("local", "ray")])


if __name__ == "__main__":
    main()
