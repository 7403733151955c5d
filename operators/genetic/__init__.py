"""The parts of the genetic algorithms GA, AMCPA, IGA and MAIPA."""
