"""Island-model solvers for routing problems."""
