"""Where the islands and the coordinator run."""
