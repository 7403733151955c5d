"""Ruin and recreate for the `vrp` problem, on routes that keep their order."""
