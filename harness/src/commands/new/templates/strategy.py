"""A STAR strategy to start from. It is exact, and written to be read rather than to be fast.

starbench check experiment.yaml    tests it against the oracle on small, awkward cases
starbench run experiment.yaml      times it beside the built-in strategies
"""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

import starbench
from starbench import Grid, Hit, Query, QueryGraph, Tracks

# For each query object, the data object that stands for it, if one does.
Assignment = tuple[int | None, ...]
# A video's position in the data, and a frame's position in that video.
Frame = tuple[int, int]


class Strategy:
    def build(self, data: Tracks, grid: Grid) -> None:
        """Lists the edges by bucket, and then by the box that they start at."""
        self.videos = data.videos
        self.targets: dict[tuple[int, int], dict[tuple[Frame, int], list[int]]]
        self.targets = defaultdict(lambda: defaultdict(list))
        for position, video in enumerate(data.videos):
            for frame, source, target, angle, distance in grid.edges(video).tolist():
                self.targets[angle, distance][(position, frame), source].append(target)

    def search(self, query: Query, windows: int | None = None) -> list[Hit]:
        """The best `query.k` windows. With the parameter `windows`, it scores only that many."""
        # For each window, the ways to match each of the query's frames there.
        matches: dict[Frame, dict[int, list[Assignment]]] = defaultdict(lambda: defaultdict(list))
        with starbench.phase("retrieve"):
            for offset, graph in query.graphs():
                for (video, frame), assignment in self.match_frames(graph, query):
                    start = frame - offset
                    if 0 <= start <= self.videos[video].frame_count - len(query.frames):
                        matches[video, start][offset].append(assignment)
        starbench.count("windows_generated", len(matches))

        # A window's score is at most the number of its frames that match in any way. So the
        # search takes windows by that bound, and stops when the rest cannot enter the list.
        hits: list[Hit] = []
        with starbench.phase("match"):
            for window in sorted(matches, key=lambda window: -len(matches[window]))[:windows]:
                if len(hits) == query.k and hits[-1].score >= len(matches[window]):
                    break
                starbench.count("windows_scored")
                hits.append(Hit(*window, *best_assignment(matches[window], len(query.labels))))
                hits = sorted(hits, key=lambda hit: -hit.score)[: query.k]
        return hits

    def match_frames(self, graph: QueryGraph, query: Query) -> Iterator[tuple[Frame, Assignment]]:
        """Every way in which any frame of the data matches one frame of the query."""
        buckets = {e.target: self.targets.get((e.angle, e.distance), {}) for e in graph.edges}
        for box in set.intersection(*map(set, buckets.values())):
            frame, anchor = box
            labels = self.videos[frame[0]].labels
            if not query.labels[graph.anchor] <= labels[anchor]:
                continue
            choices: list[list[int | None]] = [[None]] * len(query.labels)
            choices[graph.anchor] = [anchor]
            for target, bucket in buckets.items():
                choices[target] = [o for o in bucket[box] if query.labels[target] <= labels[o]]
            for assignment in product(*choices):
                if len({*assignment} - {None}) == len(graph.edges) + 1:  # No object serves twice.
                    yield frame, assignment


def best_assignment(matches: dict[int, list[Assignment]], size: int) -> tuple[int, Assignment]:
    """The most frames of a window that one assignment matches, and that assignment."""
    scores: dict[Assignment, int] = Counter(m for in_frame in matches.values() for m in in_frame)
    # Counting is enough unless objects are absent from some frames. Then matches must be merged.
    if any(None in assignment for assignment in scores):
        scores = {(None,) * size: 0}
        for in_frame in matches.values():
            for (so_far, score), match in product(list(scores.items()), in_frame):
                if merged := merge(so_far, match):
                    scores[merged] = max(scores.get(merged, 0), score + 1)
    best = max(scores, key=scores.__getitem__)
    return scores[best], best


def merge(first: Assignment, second: Assignment) -> Assignment | None:
    """Both assignments as one, unless they disagree or would use an object twice."""
    merged = list(first)
    for at, chosen in enumerate(second):
        if chosen is not None and chosen != first[at]:
            if first[at] is not None or chosen in first:
                return None
            merged[at] = chosen
    return tuple(merged)


if __name__ == "__main__":
    starbench.serve(Strategy)
