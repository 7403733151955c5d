"""The units that tables state, in a heading or beside a number."""

import re

# What one of each unit is in seconds, in kilometres, in kilograms and in cubic metres.
SECONDS = {"s": 1.0, "min": 60.0, "h": 3600.0}
KILOMETRES = {"km": 1.0, "m": 0.001, "mi": 1.609344}
KILOGRAMS = {"kg": 1.0, "g": 0.001, "t": 1000.0, "lb": 0.45359237}
CUBIC_METRES = {"m3": 1.0, "l": 0.001, "ft3": 0.028316846592}

_SPELLINGS = {
    "s": "sec secs second seconds sek sekunden",
    "min": "mins minute minutes minuten minutos",
    "h": "hr hrs hour hours std stunden",
    "km": "kms kilometre kilometres kilometer kilometers",
    "m": "metre metres meter meters",
    "mi": "mile miles",
    "kg": "kgs kilo kilos kilogram kilograms",
    "g": "gram grams",
    "t": "ton tons tonne tonnes tonnen",
    "lb": "lbs pound pounds",
    "m3": "m³ cbm",
    "l": "litre litres liter liters ltr",
    "ft3": "ft³ cuft",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in (unit, *words.split())}
_QUANTITY = re.compile(r"([-+\d.,' \xa0\u202f]*\d)\s*([^\W\d]+3?)\.?")


def unit_named(word: str) -> str:
    """`Minutes` gives `min`, and what is no unit gives nothing."""
    return _UNITS.get(word.lower(), "")


def split_quantity(text: str) -> tuple[str, str]:
    """`1,5 kg` gives `1,5` and `kg`. Any other text stays whole, without a unit."""
    found = _QUANTITY.fullmatch(text)
    return (found[1], unit) if found and (unit := unit_named(found[2])) else (text, "")


def factor(given: str, wanted: str) -> float | None:
    """How many of the `wanted` unit one `given` is; None if they measure different things."""
    if given == wanted or not given or not wanted:
        return 1.0
    given, wanted = (
        "min" if one == "m" and other in SECONDS else one
        for one, other in ((given, wanted), (wanted, given))
    )
    for sizes in (SECONDS, KILOMETRES, KILOGRAMS, CUBIC_METRES):
        if given in sizes and wanted in sizes:
            return sizes[given] / sizes[wanted]
    return None
