"""The largest inputs that are accepted. They keep every sum of costs inside 64 bits."""

MAX_NODES = 1_000_000
MAX_MATRIX_NODES = 10_000
MAX_DISTANCE = 10**12
