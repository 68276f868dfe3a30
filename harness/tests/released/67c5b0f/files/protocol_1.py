"""A STAR strategy on the standard library alone: right, short and slow.

Try it with:  starbench check 'python3 minimal.py'
"""

import csv
import json
import math
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations, product
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Match = dict[int, int]  # query object -> data object
Frame = tuple[int, int]  # video, position


def rows(folder: str, name: str) -> Iterator[dict[str, str]]:
    with open(Path(folder, name), newline="", encoding="utf-8") as file:
        yield from csv.DictReader(file)


class Index:
    """For each bucket and frame, the edges as start -> ends."""

    def __init__(self, folder: str, config: Json) -> None:
        angles, distances = map(int, config["granularity"].split("x"))
        videos = list(rows(folder, "videos.csv"))
        self.lengths = [int(video["frames"]) for video in videos]
        sizes = [(int(video["width"]), int(video["height"])) for video in videos]
        diagonal = config["distance_unit"] == "diagonal"
        units = [math.hypot(w, h) if diagonal else w + h for w, h in sizes]

        self.labels: dict[tuple[int, int], set[str]] = defaultdict(set)
        for row in rows(folder, "labels.csv"):
            self.labels[int(row["video"]), int(row["object"])].add(row["label"])
        boxes = defaultdict(list)
        for row in rows(folder, "boxes.csv"):
            box = (int(row["object"]), float(row["x"]), float(row["y"]))
            boxes[int(row["video"]), int(row["frame"])].append(box)

        self.edges: dict[tuple[int, int], dict[Frame, dict[int, list[int]]]]
        self.edges = defaultdict(lambda: defaultdict(dict))
        for frame, present in boxes.items():
            for (u, ux, uy), (v, vx, vy) in permutations(present, 2):
                if (ux, uy) <= (vx, vy):
                    dx, dy = abs(vx - ux), vy - uy
                    angle = (math.atan2(dy, dx) / math.pi + 0.5) * angles
                    distance = math.hypot(dx, dy) / units[frame[0]] * distances
                    bucket = (
                        min(angles - 1, int(angle + 1e-9)),
                        min(distances - 1, int(distance + 1e-9)),
                    )
                    self.edges[bucket][frame].setdefault(u, []).append(v)

    def matches(self, star: Json, labels: list[list[str]]) -> Iterator[tuple[Frame, Match]]:
        """Every way in which any frame matches one star of the query."""
        roles = [star["anchor"]] + [edge["target"] for edge in star["edges"]]
        tables = [self.edges.get((e["angle"], e["distance"]), {}) for e in star["edges"]]
        for frame, starts in tables[0].items():
            for anchor in starts:
                ends = [table.get(frame, {}).get(anchor, []) for table in tables]
                for objects in product([anchor], *ends):
                    match = dict(zip(roles, objects, strict=True))
                    if len(set(objects)) == len(objects) and all(
                        self.labels[frame[0], o].issuperset(labels[r]) for r, o in match.items()
                    ):
                        yield frame, match

    def search(self, query: Json) -> list[Json]:
        windows: dict[Frame, list[tuple[int, Match]]] = defaultdict(list)
        for offset, star in enumerate(query["frames"]):
            for (video, position), match in self.matches(star, query["labels"]) if star else ():
                start = position - offset
                if 0 <= start <= self.lengths[video] - len(query["frames"]):
                    windows[video, start].append((offset, match))
        hits: list[Json] = []
        for (video, start), found in windows.items():
            score, objects = best_assignment(found, [], len(query["labels"]))
            hits.append({"video": video, "start": start, "score": score, "objects": objects})
        hits.sort(key=lambda hit: -hit["score"])
        return hits[: query["k"]]


def best_assignment(
    found: list[tuple[int, Match]], chosen: list[int | None], size: int
) -> tuple[int, list[int | None]]:
    """Completes `chosen` so that it agrees with matches at the most offsets."""
    role = len(chosen)
    if role == size:
        return len({offset for offset, _ in found}), chosen
    best = (-1, chosen)
    options = {match[role] for _, match in found if role in match}.difference(chosen)
    for option in [*sorted(options), None]:
        agreeing = [(offset, m) for offset, m in found if m.get(role, option) == option]
        if len({offset for offset, _ in agreeing}) > best[0]:
            result = best_assignment(agreeing, [*chosen, option], size)
            best = result if result[0] > best[0] else best
    return best


def main() -> None:
    for line in sys.stdin:
        message = json.loads(line)
        start = time.perf_counter()
        reply: Json
        if message["type"] == "hello":
            reply = {"type": "hello", "protocol": 1, "version": "1"}
        elif message["type"] == "build":
            index = Index(message["data"], message["config"])
            reply = {"type": "built"}
        else:
            hits = index.search(message["query"])
            reply = {"type": "answer", "id": message["id"], "answer": hits}
        reply["seconds"] = time.perf_counter() - start
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
