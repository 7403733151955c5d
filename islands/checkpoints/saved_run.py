"""The state of a run, and how it is spread over the pieces of a checkpoint."""

from collections.abc import Sequence
from typing import NamedTuple

from islands.checkpoints.spool import Piece
from islands.core.detached import Detached, detach, genes_as_bytes, genes_from_bytes
from islands.core.messages import pack, unpack
from islands.core.states import restored_float, restored_int
from operators.arrays import Nodes


class SavedIsland(NamedTuple):
    """`journal` holds the packed orders that the island has run since its snapshot."""

    snapshot: Piece | None
    journal: list[Piece]
    restarts: int


class SavedRun(NamedTuple):
    seconds: float
    coordinator: Detached
    coordinator_restarts: int
    islands: list[SavedIsland]


def fresh_run(islands: int) -> SavedRun:
    return SavedRun(0.0, detach({}), 0, [SavedIsland(None, [], 0)] * islands)


def run_as_pieces(run: SavedRun) -> list[Piece]:
    """The first piece names the others by their place after it."""
    pieces: list[Piece] = []

    def add(piece: Piece) -> int:
        pieces.append(piece)
        return len(pieces) - 1

    index = {
        "seconds": run.seconds,
        "coordinator": add(run.coordinator.packed),
        "genes": {number: add(_Genes(genes)) for number, genes in run.coordinator.genes.items()},
        "coordinator_restarts": run.coordinator_restarts,
        "islands": [
            {
                "snapshot": None if island.snapshot is None else add(island.snapshot),
                "journal": [add(order) for order in island.journal],
                "restarts": island.restarts,
            }
            for island in run.islands
        ],
    }
    return [pack(index), *pieces]


def run_from_pieces(pieces: Sequence[Piece]) -> SavedRun:
    index = unpack(bytes(pieces[0]))

    def piece(place: int) -> Piece:
        return pieces[1 + restored_int(place)]

    genes = {number: genes_from_bytes(bytes(piece(at))) for number, at in index["genes"].items()}
    islands = [
        SavedIsland(
            None if island["snapshot"] is None else piece(island["snapshot"]),
            [piece(place) for place in island["journal"]],
            restored_int(island["restarts"]),
        )
        for island in index["islands"]
    ]
    return SavedRun(
        restored_float(index["seconds"], 0, 1e9),
        Detached(bytes(piece(index["coordinator"])), genes),
        restored_int(index["coordinator_restarts"]),
        islands,
    )


class _Genes:
    """A piece that is copied only while it is written."""

    def __init__(self, genes: Nodes) -> None:
        self._genes = genes

    def __len__(self) -> int:
        return 4 * self._genes.size

    def __bytes__(self) -> bytes:
        return genes_as_bytes(self._genes)
