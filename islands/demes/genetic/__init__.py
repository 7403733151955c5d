"""The genetic algorithms: GA, AMCPA, IGA and MAIPA."""
