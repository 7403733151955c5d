"""One module for each way that a population evolves."""
