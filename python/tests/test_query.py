"""`query` on files, data frames and a saved index."""

import json
from pathlib import Path

import pandas
import polars
import pytest
from support import command_line

import starbench

SIZE = (640, 480)
EXAMPLE = ("tracks", 0, 2, ["a,b", 7])


def tracks() -> dict[str, list[object]]:
    """Two cars side by side, of which one is out of place in frame 4."""
    rows = [
        (frame, id, x + 10 * frame, 400 if (frame, id) == (4, "7") else 50, 20, 20, "car")
        for frame in range(8)
        for id, x in [("a,b", 10), ("7", 200)]
    ]
    names = ["frame", "id", "left", "top", "width", "height", "class"]
    return {name: [row[at] for row in rows] for at, name in enumerate(names)}


def test_every_kind_of_data_gives_what_the_command_line_does() -> None:
    frame = pandas.DataFrame(tracks())
    frame.to_csv("tracks.csv", index=False)
    words = ["tracks.csv", "--example", r"tracks:0-2:a\,b,7", "--frame-size", "640x480", "-k", "4"]
    expected, _ = json.JSONDecoder().raw_decode(command_line("query", *words, "--json"))
    assert [(hit["start"], hit["score"]) for hit in expected["hits"]] == [
        (0, 3),
        (1, 3),
        (5, 3),
        (2, 2),
    ]
    in_polars = polars.DataFrame(tracks())
    indexed = frame.set_index(["frame", "id"])
    for data in [Path("tracks.csv"), frame, indexed, in_polars, in_polars.lazy()]:
        assert starbench.query(data, example=EXAMPLE, frame_size=SIZE, k=4) == expected["hits"]

    command_line("index", "tracks.csv", "--frame-size", "640x480", "--out", "saved")
    assert starbench.query("saved", example=EXAMPLE, k=4) == expected["hits"]


def test_reading_options_and_the_ranking_are_passed_on() -> None:
    plain = pandas.DataFrame(tracks())
    odd = plain.rename(columns={"frame": "Zeit", "id": "Spur"}).assign(**{"class": 2})
    hits = starbench.query(
        odd,
        example=EXAMPLE,
        frame_size=SIZE,
        columns={"frame": "Zeit", "id": "Spur"},
        class_names={2: "car"},
        keep_classes=["car", "bus"],
    )
    assert hits == starbench.query(plain, example=EXAMPLE, frame_size=SIZE)

    graded = starbench.query(plain, example=EXAMPLE, frame_size=SIZE, ranking="motion")
    assert isinstance(graded[0]["score"], float)
    assert graded[0].keys() >= hits[0].keys()


def test_a_sketch_may_be_a_dict() -> None:
    objects = {"left": {"at": (10, 50)}, "right": {"path": {0: (200, 50), 2: (200, 50)}}}
    sketch = {"frame_size": "640x480", "objects": objects}
    hits = starbench.query(
        pandas.DataFrame(tracks()), sketch=sketch, frame_size=SIZE, distinct=True
    )
    assert [(hit["start"], hit["objects"]) for hit in hits] == [
        (0, ["a,b", "7"]),
        (5, ["a,b", "7"]),
    ]


def test_an_error_names_the_cure_and_no_scratch_folder() -> None:
    with pytest.raises(starbench.StarbenchError, match="--frame-size") as error:
        starbench.query(pandas.DataFrame(tracks()), example=EXAMPLE)
    assert "starbench-" not in str(error.value)
    with pytest.raises(TypeError, match="a path or a data frame"):
        starbench.query(tracks(), example=EXAMPLE)
