"""Start tours by the nearest-neighbour rule."""

from operators.arrays import Nodes, fill
from operators.clusters.shortest_tour import NEVER
from operators.clusters.space import Clusters
from operators.compiler import kernel
from operators.costs import Costs, distance
from operators.rng import Rng, random_below


@kernel
def nearest_neighbour_tour(
    costs: Costs, clusters: Clusters, near: Nodes, visited: Nodes, tour: Nodes, rng: Rng
) -> None:
    """Goes on to the nearest of a random node from each unvisited neighbour, or else anywhere."""
    fill(visited, 0)
    spare = random_below(rng, len(tour))
    for place in range(len(tour)):
        while visited[spare]:
            spare = (spare + 1) % len(tour)
        best = NEVER
        for rank in range(-1, near.shape[1] if place else 0):
            cluster = spare if rank < 0 else near[clusters.of[tour[place - 1]], rank]
            if not visited[cluster]:
                low, high = clusters.first[cluster], clusters.first[cluster + 1]
                node = low + random_below(rng, high - low)
                cost = distance(costs, tour[place - 1], node) if place else 0
                if cost < best:
                    best, tour[place] = cost, node
        visited[clusters.of[tour[place]]] = 1
