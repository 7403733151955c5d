"""The study of IGA, MAIPA and the topologies. See docs/benchmarks/topologies.md."""
