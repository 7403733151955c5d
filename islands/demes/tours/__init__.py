"""The algorithms for tours."""
