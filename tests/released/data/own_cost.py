"""The problem behind permutation.jsonl, which holds a digest of this file: do not edit it."""

import islands


@islands.problem(9)
def displacement(order):
    total = 0
    for place in range(len(order)):
        total += abs(order[place] - place * 4 % 9)
    return total
