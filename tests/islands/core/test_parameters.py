from dataclasses import dataclass
from typing import Any, Literal

import pytest

import islands
from islands.core.parameters import override


def test_text_sets_a_parameter_of_any_simple_type():
    @dataclass(frozen=True)
    class Knobs:
        mood: Literal["calm", "wild"] = "calm"
        depth: Literal[1, 2] | None = None
        label: Any = None

    assert override(Knobs(), {"mood": "wild", "depth": "2", "label": "x"}) == Knobs("wild", 2, "x")
    with pytest.raises(islands.InputError, match="mood must be one of calm, wild"):
        override(Knobs(), {"mood": "sad"})
