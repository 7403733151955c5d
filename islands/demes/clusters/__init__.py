"""The algorithms for the generalized TSP."""
