"""Where no variant is better, a test finds a difference at most 5% of the time."""

from itertools import combinations

import pytest

from benchmarks import error_rates
from islands.study.statistics import rank_test

TRIALS = 2000
# Two standard errors of a simulated rate of 5%.
LIMIT = 0.05 + 2 * (0.05 * 0.95 / TRIALS) ** 0.5


@pytest.mark.parametrize("costs", [range(12), [0] * 7 + [1] * 5, [0] * 6 + [1, 1, 1, 2, 3, 3]])
def test_over_all_ways_to_deal_the_runs(costs):
    errors = [
        rank_test([costs[k] for k in half], [costs[k] for k in range(12) if k not in half]).p < 0.05
        for half in combinations(range(12), 6)
    ]
    assert 0 < sum(errors) <= 0.05 * len(errors)


@pytest.mark.slow
@pytest.mark.parametrize("optimal", error_rates.OPTIMAL_SHARES)
def test_in_a_seeded_simulation(optimal):
    rates = error_rates.two_variants(optimal, 20, TRIALS)
    rates |= error_rates.over_instances(optimal, 12, TRIALS)
    for name in ("rank test", "signed-rank test", "Friedman's test", "critical difference"):
        assert 0.01 < rates[name] <= LIMIT, name
