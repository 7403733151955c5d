"""Operators on tours: the TSP and the ATSP."""
