"""Single-precision coordinates, from which many distances are estimated at once."""

import numpy as np

from operators.arrays import Nodes, frozen
from operators.routes.lanes import Rows
from problems.distances import Distances, Points


def build_coordinates(distances: Distances, nodes: Nodes, scale: float) -> Rows:
    """A row for each node, in the kernels' units; no rows unless costs are plane distances."""
    if not (
        isinstance(distances, Points)
        and distances.metric == "euclidean"
        and distances.rounding in ("nearest", "none")
        and distances.coordinates.shape[1] == 2
    ):
        return frozen(np.zeros((0, 2), np.float32))
    places = distances.coordinates[nodes]
    return frozen(((places - np.median(places, axis=0)) * scale).astype(np.float32))
