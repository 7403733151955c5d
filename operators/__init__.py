"""How a solution changes: compiled crossovers, mutations and searches."""
