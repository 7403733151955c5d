"""Brings the contents of an older checkpoint up to the current format, one version at a time.

To change the format, append a step to `STEPS`, which raises the version. Keep files written by
the release before as tests. A new field whose default changes nothing needs no step.
"""

from collections.abc import Callable, Sequence
from typing import Any

from islands.checkpoints.saved_run import SavedIsland, SavedRun, run_as_pieces, run_from_pieces
from islands.checkpoints.spool import Piece
from islands.core.detached import detach
from islands.core.messages import pack, unpack

# `problem`, `request` and `run` as plain data, laid out as in version 1 whatever the file's pieces,
# and with each island's `snapshot` unpacked too.
Contents = dict[str, Any]


def _into_pieces(contents: Contents) -> None:
    """Version 2 holds the same contents in more pieces."""


# The first step changes version 1 into 2, in place, the next 2 into 3, and so on. A step uses
# only plain data, since the classes move on. All that it leaves is validated afterwards.
STEPS: list[Callable[[Contents], None]] = [_into_pieces]


def current_version() -> int:
    return len(STEPS) + 1


def upgraded(pieces: Sequence[Piece], version: int) -> Sequence[Piece]:
    """The pieces of a file of `version`, as the current version would hold them."""
    if version == current_version():
        return pieces
    contents = contents_of(pieces, version)
    for step in STEPS[version - 1 :]:
        step(contents)
    return pieces_of(contents)


def contents_of(pieces: Sequence[Piece], version: int) -> Contents:
    problem, request, run = map(_unpacked, pieces[:3])
    if version > 1:
        saved = run_from_pieces(pieces[2:])
        islands = [
            island._asdict() | {"journal": list(map(_unpacked, island.journal))}
            for island in saved.islands
        ]
        run = saved._asdict() | {"coordinator": saved.coordinator.unpacked(), "islands": islands}
    for island in run["islands"]:
        if island["snapshot"] is not None:
            island["snapshot"] = _unpacked(island["snapshot"])
    return {"problem": problem, "request": request, "run": run}


def pieces_of(contents: Contents) -> list[Piece]:
    run = contents["run"]
    islands = [
        SavedIsland(
            None if island["snapshot"] is None else pack(island["snapshot"]),
            [pack(order) for order in island["journal"]],
            island["restarts"],
        )
        for island in run["islands"]
    ]
    saved = SavedRun(**run | {"coordinator": detach(run["coordinator"]), "islands": islands})
    return [pack(contents["problem"]), pack(contents["request"]), *run_as_pieces(saved)]


def _unpacked(piece: Piece) -> Any:
    return unpack(bytes(piece))
