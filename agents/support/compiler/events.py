"""Hear when Numba starts to compile."""

import contextlib
from collections.abc import Callable


def on_compiling(tell: Callable[[], None]) -> contextlib.AbstractContextManager[object]:
    """Call `tell` before each compilation inside the block, if this Numba announces them."""
    try:
        from numba.core.event import Listener, install_listener
    except ImportError:
        return contextlib.nullcontext()

    class Teller(Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            tell()

        def on_end(self, _: object) -> None:
            pass

    listening: contextlib.AbstractContextManager[object]
    listening = install_listener("numba:compile", Teller())
    return listening
