"""Small random problems, and exact answers that use none of the kernels."""

from itertools import pairwise, product

import numpy as np

import islands
from operators.clusters.space import ClusterSpace

# "ties" and "directed" break the triangle inequality.
KINDS = ("plane", "ties", "directed")


def problem_of(kind, sizes, seed):
    """Nodes are numbered by cluster, as the kernels number them."""
    rng, size = np.random.default_rng(seed), int(sum(sizes))
    clusters = np.repeat(np.arange(len(sizes)), sizes).tolist()
    if kind == "plane":
        points = rng.integers(0, 1000, (size, 2))
        weights = np.rint(np.linalg.norm(points[:, None] - points, axis=2))
    elif kind == "ties":
        weights = np.triu(rng.integers(0, 6, (size, size)))
        weights = weights + weights.T
    else:
        weights = rng.integers(0, 10**9, (size, size))
    return islands.gtsp(distances=weights, clusters=clusters)


class Sample:
    def __init__(self, problem, seed=0):
        self.rng = np.random.default_rng(seed)
        self.space = ClusterSpace(problem)
        self.costs, self.clusters = self.space.costs, self.space.clusters
        self.weights = problem.distances.weights.astype(np.int64)
        self.members = np.split(np.arange(problem.size), self.clusters.first[1:-1])

    @classmethod
    def drawn(cls, kind, count, seed, widest=3):
        sizes = np.random.default_rng(seed).integers(1, widest + 1, count)
        return cls(problem_of(kind, sizes, seed), seed)

    def tour(self):
        order = self.rng.permutation(len(self.members))
        return np.array([self.rng.choice(self.members[cluster]) for cluster in order], np.int32)

    def order(self, tour):
        return self.clusters.of[tour].tolist()

    def cost(self, tour):
        assert sorted(self.order(tour)) == list(range(len(self.members)))
        return int(self.weights[tour, np.roll(tour, -1)].sum())

    def by_enumeration(self, order):
        tours = np.array(list(product(*(self.members[cluster] for cluster in order))))
        return int(self.weights[tours, np.roll(tours, -1, axis=1)].sum(axis=1).min())

    def by_products(self, order):
        """The same answer from (min, +) products of matrices, for orders too long to enumerate."""
        layers = [self.members[cluster] for cluster in (*order, order[0])]
        paths = self.weights[np.ix_(layers[0], layers[1])]
        for here, there in pairwise(layers[1:]):
            paths = (paths[:, :, None] + self.weights[np.ix_(here, there)]).min(axis=1)
        return int(paths.diagonal().min())


def rotated(order, first):
    return order[order.index(first) :] + order[: order.index(first)]
