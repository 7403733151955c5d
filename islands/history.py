"""The public names of `islands.core.history`."""

from islands.core.history import (
    MAX_IMPROVEMENTS,
    MAX_MIGRATIONS,
    MAX_SAMPLES,
    MAX_TRAFFIC_ISLANDS,
    History,
    Improvement,
    Migration,
    Sample,
)

__all__ = [
    "MAX_IMPROVEMENTS",
    "MAX_MIGRATIONS",
    "MAX_SAMPLES",
    "MAX_TRAFFIC_ISLANDS",
    "History",
    "Improvement",
    "Migration",
    "Sample",
]
