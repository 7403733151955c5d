"""Operators on tours through clusters: the generalized TSP."""
