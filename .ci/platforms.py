"""Checks that pip finds a wheel of every dependency, on each system and Python of the README."""

import json
import subprocess
import sys
import tomllib
from functools import cache
from itertools import product
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

PYTHONS = ("3.11", "3.12", "3.13")
# os_name, sys_platform, platform_system and platform_machine, and the tags of the wheels.
SYSTEMS = {
    "Windows": ("nt", "win32", "Windows", "AMD64", ("win_amd64",)),
    "Apple silicon": ("posix", "darwin", "Darwin", "arm64", ("macosx_14_0_arm64",)),
    "Intel Mac": ("posix", "darwin", "Darwin", "x86_64", ("macosx_13_0_x86_64",)),
    "Windows on ARM": ("nt", "win32", "Windows", "ARM64", ("win_arm64",)),
}
TARGETS = [*product(("Windows", "Apple silicon", "Intel Mac"), PYTHONS), ("Windows on ARM", "3.13")]
MARKERS = ("os_name", "sys_platform", "platform_system", "platform_machine")
LINUX = ("manylinux2014_x86_64", *(f"manylinux_2_{minor}_x86_64" for minor in range(17, 35)))


def applying(requirements: list[str], markers: dict[str, str]) -> set[str]:
    """Without their markers, which pip would evaluate for the Python that runs it."""
    return {
        text.partition(";")[0].strip()
        for text in requirements
        if (marker := Requirement(text).marker) is None or marker.evaluate(markers)
    }


@cache
def resolve(wanted: frozenset[str], python: str, tags: tuple[str, ...]) -> list[dict]:
    command = [sys.executable, "-m", "pip", "install", "--quiet", "--dry-run", "--report=-"]
    command += ["--ignore-installed", "--only-binary=:all:", "--target=unused"]
    command += [f"--python-version={python}", *(f"--platform={tag}" for tag in tags)]
    report = json.loads(subprocess.check_output([*command, *sorted(wanted)]))
    return [each["metadata"] for each in report["install"]]


def versions(found: list[dict]) -> dict[str, str]:
    return {canonicalize_name(each["name"]): each["version"] for each in found}


def check(requirements: list[str], system: str, python: str) -> bool:
    *values, tags = SYSTEMS[system]
    markers = dict(zip(MARKERS, values, strict=True))
    markers |= {"python_version": python, "python_full_version": f"{python}.0", "extra": ""}
    wanted = applying(requirements, markers)
    while True:
        found = resolve(frozenset(wanted), python, tags)
        chosen = versions(found)
        needs = [need for each in found for need in each.get("requires_dist", ())]
        lacking = {
            need
            for need in applying(needs, markers)
            if canonicalize_name(Requirement(need).name) not in chosen
        }
        if not lacking:
            break
        wanted |= lacking
    # A user's pip takes a newer release even if it must compile it. Linux has wheels of those.
    # Ray publishes no source.
    same_ray = {f"ray=={chosen['ray']}"} if "ray" in chosen else set()
    newest = versions(resolve(frozenset(wanted | same_ray), python, LINUX))
    compiled = [name for name in chosen if newest.get(name, chosen[name]) != chosen[name]]
    main = ", ".join(f"{name} {chosen.get(name, 'left out')}" for name in ("numba", "numpy", "ray"))
    fault = "".join(f"; no wheel of {name} {newest[name]}" for name in compiled)
    print(f"{system}, Python {python}: {main}{fault}", flush=True)
    return not compiled


if __name__ == "__main__":
    with (Path(__file__).parents[1] / "pyproject.toml").open("rb") as file:
        dependencies = tomllib.load(file)["project"]["dependencies"]
    passed = [check(dependencies, system, python) for system, python in TARGETS]
    sys.exit(not all(passed))
