"""How a strategy reports its work during `search`.

A strategy's process answers one query at a time, so the totals can belong to this module, and any
function of the strategy can add to them. Outside `serve`, nothing reads them.
"""

import operator
import time
from collections.abc import Iterator
from contextlib import contextmanager

counters: dict[str, int] = {}
phases: dict[str, float] = {}
_open_phase: str | None = None
_open_since = 0.0


def count(counter: str, amount: int = 1) -> None:
    """Adds to a work counter. The same query on the same data must give the same counts."""
    counters[counter] = counters.get(counter, 0) + operator.index(amount)


@contextmanager
def phase(name: str) -> Iterator[None]:
    """Adds the time of a `with` block to a phase, less the time of any phase inside it."""
    outer = _open_phase
    _switch_to(name)
    try:
        yield
    finally:
        _switch_to(outer)


def reset() -> None:
    """Starts the totals of the next query."""
    _switch_to(None)
    counters.clear()
    phases.clear()


def _switch_to(name: str | None) -> None:
    global _open_phase, _open_since
    now = time.perf_counter()
    if _open_phase is not None:
        phases[_open_phase] = phases.get(_open_phase, 0.0) + now - _open_since
    _open_phase, _open_since = name, now
