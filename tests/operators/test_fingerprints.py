import random
import sys
from types import ModuleType

import pytest

from operators.fingerprints import fingerprint

CELL = """
import numba, numpy as np
from collections import namedtuple
from functools import partial
from random import randrange
RATE, TABLE, PAIR = 0.5, np.arange(5000), namedtuple("Pair", "low high")(1, 2)
unrelated = rng = 1

@numba.njit(fastmath=False)
def jitted(x):
    return x + 3

def helper(x, step=4):
    return jitted(x) + step + (helper(x - 1) if x else 0)

def make(bound):
    def function(tools):
        base = helper(RATE) + PAIR.low + library.LIMIT + tools.rng
        return [base + TABLE[k] + bound for k in (6,)]
    return function
function = make(7)
"""


def defined(cell, file="cell", limit=8):
    names = {"library": ModuleType("library"), "__name__": "__main__"}
    names["library"].LIMIT = limit
    exec(compile(cell, file, "exec"), names)
    return names["function"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("0.5", "0.25"),
        ("np.arange(5000)", "np.where(np.arange(5000) == 2500, 0, np.arange(5000))"),
        ("np.arange(5000)", "np.arange(5000).view(float)"),
        ("(1, 2)", "(1.0, 2)"),
        ("low high", "high low"),
        ("x + 3", "x - 3"),
        ("fastmath=False", "fastmath=True"),
        ("step=4", "step=5"),
        ("(6,)", "(7,)"),
        ("make(7)", "make(8)"),
    ],
)
def test_whatever_a_function_reads_or_calls_changes_it(old, new):
    assert fingerprint(defined(CELL.replace(old, new))).digest != fingerprint(defined(CELL)).digest


def test_a_value_in_a_module_changes_it():
    assert fingerprint(defined(CELL, limit=9)).digest != fingerprint(defined(CELL)).digest


def test_a_users_file_that_is_named_like_a_standard_module_is_entered(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "colorsys", module := ModuleType("colorsys"))
    module.__file__, module.LIMIT = str(tmp_path / "colorsys.py"), 1
    before = fingerprint(lambda: module.LIMIT).digest
    module.LIMIT = 2
    assert fingerprint(lambda: module.LIMIT).digest != before


def test_another_cell_with_the_same_function_does_not():
    moved = defined("# a remark\n\n" + CELL.replace("rng = 1", "rng = object()"), "other cell")
    found = fingerprint(moved)
    assert (found.digest, found.opaque) == (fingerprint(defined(CELL)).digest, [])


def test_a_partial_function_is_seen_through():
    cells = (f"{CELL}function = partial(helper, step={step})" for step in (1, 2))
    one, other = (fingerprint(defined(cell)) for cell in cells)
    assert one.digest != other.digest and not one.opaque


def test_an_object_is_opaque_but_its_methods_count(monkeypatch):
    monkeypatch.setitem(sys.modules, "__main__", ModuleType("__main__"))
    cell = "class Rule:\n def __call__(self): return {}\nfunction = Rule()"
    one, other = (fingerprint(defined(cell.format(value))) for value in (1, 2))
    assert one.digest != other.digest and len(one.opaque) == 1


@pytest.mark.parametrize(
    ("body", "draws"),
    [("np.random.rand()", True), ("randrange(3)", True), ("np.sqrt(helper(2))", False)],
)
def test_whether_it_may_draw(body, draws):
    assert fingerprint(defined(f"{CELL}function = lambda: {body}")).may_draw == draws


def reading(value):
    return fingerprint(lambda: value)


def test_a_value_that_cannot_be_walked_is_opaque():
    class Options:
        def __getattr__(self, name):
            raise KeyError(name)

    nested = []
    for _ in range(5000):
        nested = [nested]
    assert reading(Options()).opaque
    assert reading(nested).opaque


def test_the_state_of_a_generator_is_left_out():
    assert reading(random.Random()).digest == reading(random.Random()).digest


@pytest.mark.parametrize(
    "member",
    ["STEP = {}", "@staticmethod\n def step(): return {}", "step = property(lambda _: {})"],
)
def test_what_a_class_holds_counts(member):
    cell = f"class Options:\n {member}\ndef function(): return Options"
    one, again, other = (fingerprint(defined(cell.format(value))).digest for value in (1, 1, 2))
    assert one == again != other
