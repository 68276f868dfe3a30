"""A ranking for the `relevance` suite, as a program that needs only Python.

It compares the distances between the objects at the start and at the end of a clip. It tries every
assignment in every window, so it suits small data and few objects.
"""

import csv
import itertools
import json
import math
import sys
from collections import defaultdict
from pathlib import Path
from typing import Any

Box = dict[str, float]
# For each video and frame, the box of each object.
Frames = dict[tuple[int, int], dict[int, Box]]


def read_frames(folder: Path) -> Frames:
    frames: Frames = defaultdict(dict)
    with (folder / "boxes.csv").open(newline="", encoding="utf-8") as file:
        for row in csv.DictReader(file):
            box = {name: float(row[name]) for name in ("x", "y", "height")}
            frames[int(row["video"]), int(row["frame"])][int(row["object"])] = box
    return dict(frames)


def distances(boxes: list[Box]) -> list[float]:
    """The distance between each two boxes, in box heights."""
    return [
        math.hypot(a["x"] - b["x"], a["y"] - b["y"]) / max((a["height"] + b["height"]) / 2, 1)
        for a, b in itertools.combinations(boxes, 2)
    ]


def search(frames: Frames, query: dict[str, Any]) -> list[dict[str, Any]]:
    tracks = [[box for box in item["boxes"] if box] for item in query["objects"]]
    wanted = distances([track[0] for track in tracks]) + distances([track[-1] for track in tracks])
    span = len(query["objects"][0]["boxes"]) - 1
    best: dict[tuple[int, frozenset[int]], dict[str, Any]] = {}
    for (video, start), first in frames.items():
        if video == query["skip_video"]:
            continue
        last = frames.get((video, start + span), {})
        for objects in itertools.permutations(sorted(first.keys() & last.keys()), len(tracks)):
            found = distances([first[o] for o in objects]) + distances([last[o] for o in objects])
            hit = {"video": video, "start": start, "end": start + span, "objects": objects}
            hit["score"] = score = -math.dist(wanted, found)
            # An event counts once, so a second clip of the same objects would waste a rank.
            key = video, frozenset(objects)
            if key not in best or score > best[key]["score"]:
                best[key] = hit
    hits = sorted(best.values(), key=lambda hit: -hit["score"])
    # Hits that tie with the k-th stay, so that their order in the data decides nothing.
    least = hits[query["k"] - 1]["score"] if len(hits) > query["k"] else -math.inf
    return [hit for hit in hits if hit["score"] >= least]


def main() -> None:
    frames: Frames = {}
    for line in sys.stdin:
        message = json.loads(line)
        reply: dict[str, Any] = {"type": "hello", "protocol": 1}
        if message["type"] == "build":
            frames = read_frames(Path(message["data"]))
            reply = {"type": "built"}
        elif message["type"] == "query":
            hits = search(frames, message["query"])
            reply = {"type": "answer", "id": message["id"], "answer": hits}
        print(json.dumps(reply), flush=True)


if __name__ == "__main__":
    main()
