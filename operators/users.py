"""Compiles a user's function once for each version of it, and names it when it fails."""

import hashlib
import logging
import re
import threading
import uuid
from collections.abc import Callable
from functools import cache, cached_property
from pathlib import Path
from typing import Any
from weakref import WeakSet

import numba
from numba.core import event

from operators.checked_copies import checked_copy, overloaded
from operators.compiler.cache import cache_on_disk
from operators.compiler.sources import all_source_keys
from operators.fingerprints import fingerprint, plain
from problems.errors import InputError, note, quoted

Function = Callable[..., Any]
# For a function that only compiled code calls: the entry for Python takes longest to compile.
NO_ENTRY = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

log = logging.getLogger("islands")
# Each holds a numba function, whose address stays good, or why there is none.
_compiled: dict[tuple[Any, ...], Any] = {}
# Python may change its globals, so such a function is tried again and again, but announced once.
_refused: WeakSet[Function] = WeakSet()
_thread = threading.local()


class NotCompiledError(Exception):
    """numba cannot compile a user's function. The message says why."""


class OwnFunction:
    """A user's function as it is now. `title` is, say, "the crossover pmx"."""

    def __init__(self, title: str, function: Function) -> None:
        self.title, self.plain = title, plain(function)
        self.found = found = fingerprint(function)
        objmode = ["objmode"] if "objmode" in found.names else []
        self._unseen = [*found.opaque, *overloaded(found.functions), *objmode]
        self._key = _digest(title, found.digest, _our_sources(), *map(id, self._unseen))

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnFunction, (self.title, self.plain)

    @property
    def tag(self) -> int:
        """A number above 0 by which compiled code can say whose turn it is."""
        return 1 + int(self._key[:15], 16)

    def checked(self, **options: Any) -> Function:
        return checked_copy(self.found, self._suffix, **options)  # type: ignore[no-any-return]

    def compiled(self, role: str, make: Callable[[], Function], *argument_types: Any) -> Any:
        """The numba function that `make` builds around this one, from a cache if it is there."""
        entry = (self._key, role, argument_types)
        if entry not in _compiled:
            # The ids of the unseen objects are in the key, so those must not be used again.
            _compiled.setdefault(entry, (self._compile(role, make, argument_types), self._unseen))
        outcome = _compiled[entry][0]
        if isinstance(outcome, str):
            raise NotCompiledError(outcome)
        return outcome

    @cached_property
    def _suffix(self) -> str:
        return uuid.uuid4().hex if self._unseen else self._key

    def _compile(self, role: str, make: Callable[[], Any], argument_types: tuple[Any, ...]) -> Any:
        _thread.compiling = True
        try:
            with event.install_listener("numba:compile", Announcer(self._announce)):
                jitted = make()
                jitted.py_func.__qualname__ = f"{role}_{self._suffix}"
                if not self._unseen:
                    cache_on_disk(jitted, self._key)
                jitted.compile(argument_types)
        except Exception as error:
            _refused.add(self.plain)
            return _cause(error)
        finally:
            _thread.compiling = False
        if self._unseen:
            first = self._unseen[0]
            name = first if isinstance(first, str) else getattr(first, "__name__", quoted(first))
            self._say_uncached(f"a change in {name}, which it uses, could go unseen")
        elif jitted.overloads[argument_types].library.has_dynamic_globals:
            self._say_uncached("it reads an array of over 1 MB, or hands a function to another")
        return jitted

    def _announce(self) -> None:
        if self.plain not in _refused:
            _say_once(f"Compiling {self.title}.", self._key)

    def _say_uncached(self, cause: str) -> None:
        _say_once(f"Each new process compiles {self.title} again, because {cause}.", self._key)


def is_compiling_own() -> bool:
    """Whether this thread is at work on a user's function, which has a message of its own."""
    return getattr(_thread, "compiling", False)


def failure(title: str, error: BaseException) -> InputError:
    return InputError(f"{title} failed: {type(error).__name__}: {error}")


def note_python(title: str, cause: str) -> None:
    note(
        f"{title} runs as Python, since numba cannot compile it ({cause}); expect it to be tens "
        "to hundreds of times slower, and to use several cores only on the backend ray"
    )


class Announcer(event.Listener):  # type: ignore[misc]
    """Calls `announce` whenever numba starts to compile on the thread that made it."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce, self._thread = announce, threading.get_ident()

    def on_start(self, _: object) -> None:
        if threading.get_ident() == self._thread:
            self._announce()

    def on_end(self, _: object) -> None: ...


@cache
def _say_once(message: str, key: str) -> None:
    log.warning("%s", message)


@cache
def _our_sources() -> str:
    """A user's function may call any of our kernels."""
    return _digest(*sorted(all_source_keys()))


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _cause(error: Exception) -> str:
    """The line of numba's long message that says what is wrong, and the user's line of code."""
    text = re.sub(r"\x1b\[\d+m", "", str(error))
    lines = [line.strip() for line in text.splitlines()]
    causes = [line for line in lines if line and not line.startswith("Failed in nopython")]
    cause = causes[0] if causes else type(error).__name__
    if call := re.search(r"^No implementation of .*\s+>>> (.*)", "\n".join(causes)):
        cause = f"it has no {call[1]}"
    libraries = Path(__file__).parent, Path(numba.__file__).parent
    for file, line in re.findall(r'File "(.+)", line (\d+)', text):
        if not any(map(Path(file).resolve().is_relative_to, libraries)):
            return f"{Path(file).name}, line {line}: {cause.rstrip('.')}"
    return cause.rstrip(".")
