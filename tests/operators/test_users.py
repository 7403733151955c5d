"""What a user's function may call."""

from enum import IntEnum
from types import ModuleType

import numba
import pytest
from numba import types
from numba.experimental import jitclass
from numba.extending import overload, register_jitable

from operators.users import OwnFunction

pytestmark = pytest.mark.slow


def compiled(function):
    own = OwnFunction("the function", function)
    return own.compiled("test", own.checked, types.int64)


def test_a_helper_in_a_module_sees_its_globals_as_they_are_now():
    module = ModuleType("helpers")
    exec("import numba\n@numba.njit\ndef add(x): return x + STEP\nSTEP = 1", vars(module))
    assert module.add(0) == compiled(lambda x: module.add(x))(0) == 1
    module.STEP = 2
    assert compiled(lambda x: module.add(x))(0) == 2


class Level(IntEnum):
    HIGH = 7


@numba.njit("int64(int8)")
def narrowed(x):
    return x


@register_jitable
def doubled(x):
    return 2 * x


def factorial(x):
    return 1 if x < 2 else x * factorial(x - 1)


def test_helpers_of_each_kind_keep_their_meaning(caplog):
    function = compiled(lambda x: (narrowed(x + 256), doubled(x), factorial(x), Level.HIGH.value))
    assert function(4) == (4, 8, 24, 7)
    assert "again" not in caplog.text


def stub(x):
    raise NotImplementedError


@overload(stub)
def _stub(x):
    return lambda x: x + 1


@jitclass([("size", types.int64)])
class Box:
    def __init__(self, size):
        self.size = size + 1


def by_objmode(x):
    with numba.objmode(size="int64"):
        size = digits(x)
    return size


def digits(x):
    return len("{:b}".format(x)) + 2  # noqa: UP032


@pytest.mark.filterwarnings("ignore:Code running in object mode")
@pytest.mark.parametrize(
    ("function", "name"),
    [(lambda x: stub(x), "stub"), (lambda x: Box(x).size, "Box"), (by_objmode, "objmode")],
)
def test_what_may_change_unseen_is_compiled_but_not_cached(function, name, caplog):
    assert compiled(function)(4) == 5
    assert f"again, because a change in {name}" in caplog.text
