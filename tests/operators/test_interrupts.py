import signal

import pytest

from operators.interrupts import postponing_interrupts


def test_an_interrupt_is_raised_once_the_block_is_done():
    done = []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt), postponing_interrupts():
            signal.raise_signal(signal.SIGINT)
            done.append(True)
    finally:
        signal.signal(signal.SIGINT, before)
    assert done
