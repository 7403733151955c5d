"""The `vrp` problem: windows, depots, mixed vehicles, optional stops and shipments."""
