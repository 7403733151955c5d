import pytest

from problems.units import Units


@pytest.mark.parametrize(
    ("loads", "text"),
    [
        (("kg", "pallets"), "1 of 10 kg + 6 of 10 pallets"),
        (("", "volume"), "load 1 of 10, volume 6 of 10"),
        (("1", "2"), "1 of 10 (kind 1) + 6 of 10 (kind 2)"),
    ],
)
def test_several_kinds_of_load_in_words(loads, text):
    assert Units("km", loads, clock=False).load([1, 6], [10, 10]) == text
