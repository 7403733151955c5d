"""`auto` for real fleets."""
