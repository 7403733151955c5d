"""`auto` for routes."""
