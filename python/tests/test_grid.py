"""The bucket function against the Rust one, and the arrays that a strategy gets."""

import csv
import itertools
import math
import random
from pathlib import Path

import numpy as np
import pytest
from support import write_experiment

import starbench
from starbench import Grid, Query, Tracks, _grid

WIDTH, HEIGHT = 800, 600


def awkward_offsets() -> list[tuple[float, float]]:
    """Offsets on, just beside and far from the boundaries of buckets."""
    rng = random.Random(1)
    offsets = [(x * 50.0, y * 50.0) for x in range(13) for y in range(-12, 13)]
    for buckets, error in itertools.product([7, 8, 12], [0, 1e-12, -1e-12, 1e-8, -1e-8]):
        for step in range(1, buckets):
            angle, length = math.pi * (step / buckets - 0.5) + error, 100 * step * (1 + error)
            offsets.append((length * math.cos(angle), length * math.sin(angle)))
    offsets += [(rng.uniform(0, 1500), rng.uniform(-900, 900)) for _ in range(400)]
    return [(dx, abs(dy) if dx == 0 else dy) for dx, dy in offsets]


def test_buckets_equal_those_of_the_harness() -> None:
    # One query spans the whole video, so the manifest has Rust's bucket for each offset.
    offsets = awkward_offsets()
    rows = ["frame,id,x1,y1,x2,y2"]
    for frame, (dx, dy) in enumerate(offsets):
        rows += [f"{frame},1,0,0,0,0", f"{frame},2,{dx!r},{dy!r},{dx!r},{dy!r}"]
    Path("pairs.csv").write_text("\n".join(rows) + "\n")
    granularities, units = ["1x1", "7x3", "df2", "df4", "1000x30"], ["diagonal", "width+height"]
    experiment = write_experiment(
        datasets={"pairs": {"path": "pairs.csv", "frame_size": f"{WIDTH}x{HEIGHT}"}},
        defaults={"p_n": 1, "p_d": len(offsets), "p_o": 2, "k": 1},
        sweeps=[{"granularity": granularities, "distance_unit": units}],
    )
    points = starbench.run(experiment).manifest["points"]
    assert len(points) == len(granularities) * len(units)
    for point in points:
        query = Query.from_json(point["queries"][0]["query"])
        in_rust = [(graph.edges[0].angle, graph.edges[0].distance) for _, graph in query.graphs()]
        dx, dy = np.array(offsets).T
        angles, distances = Grid.from_json(point["values"]).bucket(dx, dy, WIDTH, HEIGHT)
        assert list(zip(angles.tolist(), distances.tolist(), strict=True)) == in_rust


def test_a_leftward_edge_is_refused_but_a_negative_zero_is_not() -> None:
    assert list(map(int, Grid().bucket(-0.0, 0.0, WIDTH, HEIGHT))) == [4, 0]
    with pytest.raises(ValueError, match="dx is negative"):
        Grid().bucket([3, -3], [0, 0], WIDTH, HEIGHT)


def read_tracks(boxes: list[tuple[int, int, int, float, float]]) -> Tracks:
    """Two videos of 30 frames and 6 objects, in the tables that the harness would write."""
    tables: dict[str, list[list[object]]] = {
        "videos.csv": [[0, 'a, "b"\nc', 30, WIDTH, HEIGHT], [1, "NA", 30, WIDTH, HEIGHT]],
        "objects.csv": [[video, at, f"0{at}"] for video in (0, 1) for at in range(6)],
        "labels.csv": [[0, 1, "car"], [0, 1, "color=red"], [0, 2, "car"]],
        "boxes.csv": [[*box, 9, 9] for box in boxes],
    }
    headers = ["video,name,frames,width,height", "video,object,id", "video,object,label"]
    headers.append("video,frame,object,x,y,width,height")
    for (name, rows), header in zip(tables.items(), headers, strict=True):
        with open(name, "w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header.split(","), *rows])
    return Tracks.read(".")


def test_names_stay_text_and_data_may_have_no_boxes() -> None:
    first, second = read_tracks([]).videos
    assert (first.name, second.name, first.ids[1]) == ('a, "b"\nc', "NA", "01")
    assert first.has_labels(["car"]).tolist() == [False, True, True, False, False, False]
    assert first.has_labels("color=red").sum() == 1
    assert len(first.boxes_in(29)) == len(Grid().edges(first)) == 0


@pytest.mark.parametrize("pairs_at_once", [1, 40, 1 << 18])
def test_edges_equal_a_plain_loop(pairs_at_once: int, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setattr(_grid, "PAIRS_AT_ONCE", pairs_at_once)
    rng, grid = random.Random(2), Grid()
    # A coarse lattice makes vertical edges and coincident centres common.
    boxes = [
        (video, frame, at, 90.0 * rng.randrange(3), 90.0 * rng.randrange(3))
        for video, frame in itertools.product((0, 1), range(30))
        for at in sorted(rng.sample(range(6), rng.randrange(7)))
    ]
    for position, video in enumerate(read_tracks(boxes).videos):
        expected = [
            (u[1], u[2], v[2], *map(int, grid.bucket(v[3] - u[3], v[4] - u[4], WIDTH, HEIGHT)))
            for u, v in itertools.permutations(boxes, 2)
            if u[:2] == v[:2] and u[0] == position and u[3:] <= v[3:]
        ]
        assert grid.edges(video).tolist() == expected
        in_frame = [box[2] for box in boxes if box[:2] == (position, 7)]
        assert video.boxes_in(7)["object"].tolist() == in_frame
