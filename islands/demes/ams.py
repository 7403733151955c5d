"""The public names of `islands.demes.tours.ams`."""

from islands.demes.tours.ams import MOST_TOURS, AmsDeme, AmsParameters, plan

__all__ = ["MOST_TOURS", "AmsDeme", "AmsParameters", "plan"]
