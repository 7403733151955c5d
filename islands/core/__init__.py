"""What every other part builds on: demes, settings, messages and the record of a run."""
