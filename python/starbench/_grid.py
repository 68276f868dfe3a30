"""From two centres to an angle and a distance bucket, as `Grid` in Rust does it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._tracks import Video

EDGE = np.dtype([(name, np.int32) for name in ("frame", "source", "target", "angle", "distance")])

# Sends a value on a boundary to the upper bucket, however the last bit of it was rounded.
NUDGE = 1e-9
# `edges` works on about this many pairs at a time, which bounds its temporary arrays.
PAIRS_AT_ONCE = 1 << 18


@dataclass(frozen=True)
class Grid:
    """Everything that decides the bucket of an edge."""

    angles: int = 8
    distances: int = 10
    distance_unit: Literal["diagonal", "width+height"] = "diagonal"

    def __post_init__(self) -> None:
        if self.distance_unit not in ("diagonal", "width+height"):
            raise ValueError(f"{self.distance_unit!r} is no unit; write diagonal or width+height")
        if min(self.angles, self.distances) < 1:
            raise ValueError("a grid needs at least one bucket of each kind")

    @classmethod
    def from_json(cls, config: Mapping[str, str]) -> "Grid":
        """Reads the `config` of the protocol's `build` message."""
        angles, distances = map(int, config["granularity"].split("x"))
        return cls(angles, distances, config["distance_unit"])  # type: ignore[arg-type]

    def bucket(
        self, dx: ArrayLike, dy: ArrayLike, width: float, height: float
    ) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
        """The angle and distance buckets of edges that run `dx` to the right and `dy` down.

        `dx` and `dy` are numbers or arrays, in a frame of `width` by `height` pixels. An edge
        starts at the centre with the lower `(x, y)`, so a negative `dx` is an error.
        """
        across, down = np.asarray(dx, np.float64), np.asarray(dy, np.float64)
        if (across < 0).any():
            raise ValueError("dx is negative; an edge starts at the centre with the lower (x, y)")
        unit = math.hypot(width, height) if self.distance_unit == "diagonal" else width + height
        # `abs` only clears the sign of a negative zero, which arctan2 would read as leftwards.
        angle = np.arctan2(down, np.abs(across)) / np.pi + 0.5
        return _index(angle, self.angles), _index(np.hypot(across, down) / unit, self.distances)

    def edges(self, video: Video) -> NDArray[np.void]:
        """Every edge of a video in the order of frames, as a structured array.

        Its fields are `frame`, the objects `source` and `target`, `angle` and `distance`. Two
        objects in a frame have one edge, or one each way if their centres coincide.
        """
        pairs_so_far = np.cumsum(np.diff(video.frame_starts) ** 2)
        cuts = np.flatnonzero(np.diff(pairs_so_far // PAIRS_AT_ONCE)) + 1
        bounds = [0, *cuts.tolist(), video.frame_count]
        spans = zip(bounds, bounds[1:], strict=False)
        return np.concatenate([self._edges_between(video, *span) for span in spans])

    def _edges_between(self, video: Video, first: int, end: int) -> NDArray[np.void]:
        starts, boxes = video.frame_starts, video.boxes
        rows = np.arange(starts[first], starts[end])
        frames = boxes["frame"][rows]
        # Pair each box with all boxes of its frame. Within each run of one source, the targets
        # count up from the frame's first row.
        sizes = starts[frames + 1] - starts[frames]
        sources = np.repeat(rows, sizes)
        run_starts = np.cumsum(sizes) - sizes
        targets = np.arange(len(sources)) + np.repeat(starts[frames] - run_starts, sizes)

        dx, dy = (boxes[axis][targets] - boxes[axis][sources] for axis in "xy")
        is_edge = (sources != targets) & ((dx > 0) | ((dx == 0) & (dy >= 0)))
        sources, targets = sources[is_edge], targets[is_edge]
        edges = np.empty(len(sources), EDGE)
        edges["frame"] = boxes["frame"][sources]
        edges["source"], edges["target"] = boxes["object"][sources], boxes["object"][targets]
        buckets = self.bucket(dx[is_edge], dy[is_edge], video.width, video.height)
        edges["angle"], edges["distance"] = buckets
        return edges


def _index(share: NDArray[np.float64], buckets: int) -> NDArray[np.int32]:
    return np.minimum(share * buckets + NUDGE, buckets - 1).astype(np.int32)
