"""Kernels are compiled once on each computer, and whoever waits for that is told."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

MESSAGE = "Preparing fast code for this computer. That takes some seconds, usually just once."

under_way = threading.Event()
_hearers: list[Callable[[str], None]] = []


@contextmanager
def announced(hear: Callable[[str], None]) -> Iterator[None]:
    """`hear` is called on the thread that compiles."""
    _hearers.append(hear)
    try:
        yield
    finally:
        _hearers.remove(hear)


def compiled(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """`numba.njit`, kept on disk wherever numba finds a folder that it can write to."""
    import numba

    _listen()

    def decorate(function: Callable[..., Any]) -> Any:
        try:
            return numba.njit(cache=True, **options)(function)
        except RuntimeError:  # Neither the installation nor the user's home can be written to.
            return numba.njit(**options)(function)

    return decorate


@cache
def _listen() -> None:
    from numba.core import event

    class Listener(event.Listener):
        """numba compiles under one lock, and a kernel's parts within the kernel."""

        depth = 0

        def on_start(self, _: object) -> None:
            under_way.set()
            for hear in _hearers * (not self.depth):
                hear(MESSAGE)
            self.depth += 1

        def on_end(self, _: object) -> None:
            self.depth -= 1
            if not self.depth:
                under_way.clear()

    event.register("numba:compile", Listener())
