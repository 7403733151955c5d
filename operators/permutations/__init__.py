"""The space of a problem that a user gives by its cost function."""
