"""A strategy that uses the `starbench` package as it was released. It tries every assignment."""

from itertools import permutations

import starbench
from starbench import Grid, Hit, Query, QueryGraph, Tracks


class Exhaustive:
    def build(self, data: Tracks, grid: Grid, stride: int = 1) -> None:
        self.videos, self.stride = data.videos, stride
        self.edges = [set(grid.edges(video).tolist()) for video in data.videos]
        self.index_bytes = 20 * sum(map(len, self.edges))

    def search(self, query: Query, keep: int | None = None) -> list[Hit]:
        if any(len(video.ids) > 8 for video in self.videos):
            raise starbench.Declined("there are too many objects to try")
        hits = []
        with starbench.phase("match"):
            for position, video in enumerate(self.videos):
                for start in range(0, video.frame_count - len(query.frames) + 1, self.stride):
                    starbench.count("windows_scored")
                    hits.append(self.best_hit(query, position, start))
        hits.sort(key=lambda hit: -hit.score)
        return [hit for hit in hits if hit.score > 0][: keep or query.k]

    def best_hit(self, query: Query, video: int, start: int) -> Hit:
        allowed = [self.videos[video].has_labels(labels) for labels in query.labels]
        best = Hit(video, start, 0, ())
        for objects in permutations(range(len(self.videos[video].ids)), len(allowed)):
            if all(fits[chosen] for fits, chosen in zip(allowed, objects, strict=True)):
                score = sum(
                    self.matches(graph, video, start + offset, objects)
                    for offset, graph in query.graphs()
                )
                if score > best.score:
                    best = Hit(video, start, score, objects)
        return best

    def matches(self, graph: QueryGraph, video: int, frame: int, objects: tuple[int, ...]) -> bool:
        anchor = objects[graph.anchor]
        return all(
            (frame, anchor, objects[edge.target], edge.angle, edge.distance) in self.edges[video]
            for edge in graph.edges
        )


if __name__ == "__main__":
    starbench.serve(Exhaustive, version="1")
