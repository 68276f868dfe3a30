"""The example minimal.py, made a quarter slower."""

import runpy
import time
from pathlib import Path
from typing import Any

minimal = runpy.run_path(str(Path(__file__).parents[2] / "examples/python/minimal.py"))
search = minimal["Index"].search


def slower_search(index: object, query: object) -> Any:
    # Processor time is counted, so that a busy machine delays the added quarter like the rest.
    start = time.thread_time()
    hits = search(index, query)
    end = start + 1.25 * (time.thread_time() - start)
    while time.thread_time() < end:
        pass
    return hits


minimal["Index"].search = slower_search
minimal["main"]()
