"""Brings the contents of an older checkpoint up to the current format, one version at a time.

To change the format, append a step to `STEPS`, which raises the version. Keep files written by
the release before as tests. A new field whose default changes nothing needs no step.
"""

from collections.abc import Callable
from typing import Any

from islands.core.messages import pack, unpack

# `problem`, `request` and `run` as plain data, with each island's `snapshot` unpacked too.
Contents = dict[str, Any]

# The first step changes version 1 into 2, in place, the next 2 into 3, and so on. A step uses
# only plain data, since the classes move on. All that it leaves is validated afterwards.
STEPS: list[Callable[[Contents], None]] = []


def current_version() -> int:
    return len(STEPS) + 1


def upgraded(parts: dict[str, bytes], version: int) -> dict[str, bytes]:
    """The packed parts of a file of `version`, as the current version would hold them."""
    if version == current_version():
        return parts
    contents = {name: unpack(part) for name, part in parts.items()}
    _convert_snapshots(contents, unpack)
    for step in STEPS[version - 1 :]:
        step(contents)
    _convert_snapshots(contents, pack)
    return {name: pack(part) for name, part in contents.items()}


def _convert_snapshots(contents: Contents, convert: Callable[[Any], Any]) -> None:
    for island in contents["run"]["islands"]:
        if island["snapshot"] is not None:
            island["snapshot"] = convert(island["snapshot"])
