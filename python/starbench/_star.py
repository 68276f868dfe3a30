"""The queries and hits of the `star` suite."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple


class QueryEdge(NamedTuple):
    """The buckets that the edge from a frame's anchor to the query object `target` must have."""

    target: int
    angle: int
    distance: int


class QueryGraph(NamedTuple):
    """One frame of a query: a star of edges from the query object `anchor` to each other one."""

    anchor: int
    edges: tuple[QueryEdge, ...]


class Query(NamedTuple):
    """Asks for the `k` windows in which one assignment of objects matches the most frames."""

    k: int
    labels: tuple[frozenset[str], ...]
    """For each query object, the labels that a data object needs to stand for it."""
    frames: tuple[QueryGraph | None, ...]
    """A star for each frame, or `None` where fewer than two objects are present."""

    def graphs(self) -> Iterator[tuple[int, QueryGraph]]:
        """The frames that have a star, each with its offset from the window's first frame."""
        return ((offset, graph) for offset, graph in enumerate(self.frames) if graph)

    @classmethod
    def from_json(cls, query: Mapping[str, Any]) -> "Query":
        """Reads the `query` of a protocol message, or one from a run's manifest."""

        def graph(frame: Mapping[str, Any]) -> QueryGraph:
            edges = [QueryEdge(e["target"], e["angle"], e["distance"]) for e in frame["edges"]]
            return QueryGraph(frame["anchor"], tuple(edges))

        frames = tuple(frame and graph(frame) for frame in query["frames"])
        return cls(query["k"], tuple(map(frozenset, query["labels"])), frames)


class Hit(NamedTuple):
    """One window of an answer. Hits come by falling score, with ties in any order."""

    video: int
    start: int
    """The position of the window's first frame in its video."""
    score: int
    """How many of the query's frames `objects` matches."""
    objects: Sequence[int | None]
    """The data object for each query object, or `None` for one that is in no matched frame."""
