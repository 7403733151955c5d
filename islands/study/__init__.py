"""Repeated runs, their statistics and their reports."""
