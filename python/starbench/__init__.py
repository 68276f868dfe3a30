"""Write a video search strategy in Python, and run the starbench harness from Python.

A strategy is a class with `build` and `search`, handed to `serve`. `run` measures an experiment,
`load` opens a stored run, and `query` searches tracks.
"""

from ._binary import CheckFailed, StarbenchError, find_binary
from ._grid import Grid
from ._probe import count, phase
from ._query import Clip, query
from ._run import Run, load, run
from ._serve import Declined, LimitReached, Strategy, serve
from ._star import Hit, Query, QueryEdge, QueryGraph
from ._tracks import Tracks, Video

__all__ = [
    "CheckFailed",
    "Clip",
    "Declined",
    "Grid",
    "Hit",
    "LimitReached",
    "Query",
    "QueryEdge",
    "QueryGraph",
    "Run",
    "StarbenchError",
    "Strategy",
    "Tracks",
    "Video",
    "count",
    "find_binary",
    "load",
    "phase",
    "query",
    "run",
    "serve",
]
