"""The settings of `auto` for routes."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnnealingParameters:
    hot: float = 0.3
    cold: float = 0.03
    shape: float = 1.0
    removed: float = 10.0
    longest: float = 10.0
    split: float = 0.3
    tails: float = 0.1
    reach: int = 10
    thorough: float = 0.03
    outward: float = 0.3
    blink: float = 0.01
    rate: float = 0.002
    steps: float = 30.0
    tolerance: float = 0.3
    strict: float = 0.6
    floor: float = 1.0
    ramp: float = 30.0
    weight: float = 3.0
    repeats: int = 8
    cycle: float = 1e9
    cycles: int = 0
    breeding: float = 0.3
    warm: float = 0.2
    reheat: float = 0.7
    child: float = 50.0
    child_weight: float = 5.0
    child_tolerance: float = 0.0
    exchanged: int = 12
    p_c: float = 0.8
