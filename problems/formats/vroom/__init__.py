"""The JSON of VROOM: its requests as a `vrp`, and plans in its solution format."""
