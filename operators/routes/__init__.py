"""Operators on sets of routes from a depot: the CVRP, the VRPB and the AMTSPB."""
