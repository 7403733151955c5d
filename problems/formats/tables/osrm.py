"""Distances and durations from the user's OSRM server, in blocks that are kept for a day."""

import hashlib
import io
import logging
import time
from contextlib import suppress
from itertools import product
from pathlib import Path

import numpy as np

from problems.cache import cache_folder
from problems.distances import Floats
from problems.errors import InputError, note, quoted
from problems.formats.files import write_atomically
from problems.formats.osrm_client import MOST_PLACES, Refusal, ask
from problems.formats.tables.legs import Legs, Roads
from problems.limits import MAX_MATRIX_NODES
from problems.time_text import DAY

LOG = logging.getLogger("islands.osrm")
_FAR_METRES = 500
_PROGRESS_SECONDS = 2.0
# The layers of a table: metres, seconds, and each origin's metres to the nearest road.
_DISTANCE, _DURATION, _OFF_ROAD = range(3)


def fetch_roads(server: str, latlon: Floats, names: list[str]) -> Roads:
    if len(latlon) > MAX_MATRIX_NODES:
        raise InputError(f"--osrm serves at most {MAX_MATRIX_NODES:,} stops")
    places, at = np.unique(latlon.round(6), axis=0, return_inverse=True)
    if len(places) == 1:  # the server takes no table of one
        places = places[[0, 0]]
    distances, durations, off_road = _Tables(server).whole(places)
    far = np.flatnonzero(off_road[at] > _FAR_METRES)
    for stop in far[:10]:
        note(
            f"{quoted(names[stop])} lies {off_road[at[stop]] / 1000:,.1f} km from the nearest road"
        )
    if len(far) > 10:
        note(f"{len(far) - 10} more stops lie far from any road; does the server's map cover them?")
    pairs = np.ix_(at, at)
    return Roads(Legs(distances[pairs] / 1000, unit="km"), Legs(durations[pairs], unit="s"))


class _Tables:
    def __init__(self, server: str) -> None:
        self.server, self.folder = server, cache_folder() / "osrm"
        self.cached = 0
        for path in self.folder.glob("*.npy"):
            with suppress(OSError):
                if path.stat().st_mtime < time.time() - DAY:
                    path.unlink()

    def whole(self, places: Floats) -> tuple[Floats, Floats, Floats]:
        """A server that takes fewer places than usual is asked again for half as many."""
        limit = MOST_PLACES
        while True:
            try:
                return self._in_blocks(places, limit if len(places) <= limit else limit // 2)
            except Refusal as refusal:
                if refusal.code != "TooBig" or limit < 4:
                    raise
                limit = min(limit, len(places)) // 2

    def _in_blocks(self, places: Floats, size: int) -> tuple[Floats, Floats, Floats]:
        distances, durations = np.zeros((2, len(places), len(places)))
        off_road = np.zeros(len(places))
        blocks = list(product([slice(k, k + size) for k in range(0, len(places), size)], repeat=2))
        shown = time.monotonic()
        for done, (rows, columns) in enumerate(blocks):
            if time.monotonic() > shown + _PROGRESS_SECONDS:
                LOG.info(f"Roads from OSRM: {done} of {len(blocks)} blocks")
                shown = time.monotonic()
            block = self._block(places[rows], places[columns])
            distances[rows, columns], durations[rows, columns] = block[[_DISTANCE, _DURATION]]
            off_road[rows] = block[_OFF_ROAD, :, 0]
        kept = f", {self.cached} of them from the cache in {self.folder}" if self.cached else ""
        LOG.info(f"Roads from OSRM: {len(blocks)} of {len(blocks)} blocks{kept}")
        return distances, durations, off_road

    def _block(self, origins: Floats, destinations: Floats) -> Floats:
        key = repr((self.server, origins.tolist(), destinations.tolist())).encode()
        path = self.folder / f"{hashlib.sha256(key).hexdigest()[:32]}.npy"
        with suppress(OSError, ValueError, EOFError):
            block: Floats = np.load(path)
            self.cached += 1
            return block
        block = self._fetched(origins, destinations)
        _keep(path, block)
        return block

    def _fetched(self, origins: Floats, destinations: Floats) -> Floats:
        query, places = "annotations=distance,duration", origins
        if len(origins) == 1 or not np.array_equal(origins, destinations):
            places = np.vstack([origins, destinations])
            numbers = [str(k) for k in range(len(places))]
            query += f"&sources={';'.join(numbers[: len(origins)])}"
            query += f"&destinations={';'.join(numbers[len(origins) :])}"
        answer = ask(self.server, "table", places, query)
        block = np.zeros((3, len(origins), len(destinations)))
        try:
            block[_DISTANCE], block[_DURATION] = answer["distances"], answer["durations"]
            block[_OFF_ROAD] = [[source.get("distance", 0)] for source in answer["sources"]]
        except (KeyError, TypeError, ValueError, AttributeError):
            raise InputError("the OSRM server's table lacks distances or durations") from None
        # No route is null, and two points on one street may come out a little below 0.
        return np.where(np.isnan(block), np.inf, block.clip(min=0))


def _keep(path: Path, block: Floats) -> None:
    """A cache that cannot be written only costs time."""
    np.save(data := io.BytesIO(), block)
    with suppress(OSError, InputError):
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, data.getvalue())
