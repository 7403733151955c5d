"""Sections of a TSPLIB file that name nodes by their ids."""

import numpy as np
from numpy.typing import NDArray

from problems.distances import Floats
from problems.formats.sections import Entry


class NodeSections:
    """The file's ids in rising order, which is the order of a matrix's rows."""

    def __init__(self, dimension: Entry | None) -> None:
        self.size = dimension.count() if dimension else None
        self.ids: NDArray[np.int64] | None = None

    def values(self, section: Entry, widths: tuple[int, ...]) -> Floats:
        """A section of one row a node, in the nodes' order and without the ids."""
        rows = section.rows(widths)
        width = rows.shape[1]
        ids = section.whole(rows[:, 0], width)
        order = np.argsort(ids, kind="stable")
        for row in order[1:][np.diff(ids[order]) == 0][:1]:
            raise section.token_error(f"node {ids[row]} is repeated in {section.key}", row * width)
        if self.size is not None and len(rows) != self.size:
            hint = "; is the file cut off?" if len(rows) < self.size else ""
            cause = f"{section.key} has {len(rows)} rows, but the DIMENSION is {self.size}{hint}"
            raise section.error(cause)
        if self.ids is None:
            self.ids, self.size = ids[order], len(ids)
        self.indices(section, ids, np.arange(len(ids)) * width)
        return rows[order, 1:]

    def indices(
        self, section: Entry, ids: NDArray[np.int64], tokens: NDArray[np.intp]
    ) -> list[int]:
        """`tokens` are the places of `ids` among the section's numbers."""
        assert self.ids is not None
        found = np.searchsorted(self.ids, ids).clip(max=len(self.ids) - 1)
        for index in np.flatnonzero(self.ids[found] != ids)[:1]:
            cause = f"{section.key} names node {ids[index]}, which the file does not have"
            raise section.token_error(cause, tokens[index])
        return list(found.tolist())

    def listed(self, section: Entry) -> list[int]:
        """A section that lists nodes, and may close with -1."""
        ids = section.whole_numbers()
        ids = ids[:-1] if len(ids) and ids[-1] == -1 else ids
        return self.indices(section, ids, np.arange(len(ids)))

    def quantities(self, section: Entry) -> Floats:
        values = self.values(section, (2,))[:, 0]
        for index in np.flatnonzero(section.numbers()[1::2] < 0)[:1]:
            raise section.token_error(f"{section.key} holds a negative amount", 2 * index)
        return values
