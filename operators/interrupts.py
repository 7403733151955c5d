"""Ctrl-C and SIGTERM as a request to stop in order."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def catching_interrupts() -> Iterator[threading.Event]:
    """Sets the event on a signal. Only the main thread gets signals; elsewhere it stays unset."""
    interrupted = threading.Event()
    in_main = threading.current_thread() is threading.main_thread()
    signals = (signal.SIGINT, signal.SIGTERM) if in_main else ()
    before = {number: signal.signal(number, lambda *_: interrupted.set()) for number in signals}
    try:
        yield interrupted
    finally:
        for number, handler in before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)


@contextmanager
def postponing_interrupts() -> Iterator[None]:
    """For C code that calls back into Python, where the exception would be printed and lost."""
    with catching_interrupts() as interrupted:
        yield
    if interrupted.is_set():
        signal.raise_signal(signal.SIGINT)
