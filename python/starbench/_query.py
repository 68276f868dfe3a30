"""One search, in files or in a data frame of tracks."""

import json
import os
import tempfile
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, TypedDict

from ._binary import StarbenchError, call
from ._flags import flags, plain

Example = tuple[object, int, int, Iterable[object]]


class Clip(TypedDict):
    """One hit of `query`, in the data's own names, frame numbers and track ids."""

    video: str
    start: int
    end: int
    score: float
    objects: list[str | None]
    frames: list[int]


def query(
    data: object,
    *,
    example: str | Example | None = None,
    sketch: str | os.PathLike[str] | Mapping[str, object] | None = None,
    **options: object,
) -> list[Clip]:
    """Finds the clips in which objects move as in an example or a sketch, best first.

    `data` is a path to annotations or to a saved index, or a pandas or polars data frame with the
    columns of a tracks table. A frame with no `video` column is one video, named `tracks`.
    `example` is `"VIDEO:FIRST-LAST:ID,ID"` or `(video, first, last, ids)`. `sketch` is a file, a
    built-in name, or the content of a sketch file as a dict.

    The other keyword arguments are the flags of `starbench query`, such as `k=10`,
    `distinct=True`, `ranking="motion"` or `frame_size=(1920, 1080)`.
    """
    with tempfile.TemporaryDirectory(prefix="starbench-") as scratch:
        if isinstance(sketch, Mapping):
            text = json.dumps(sketch, ensure_ascii=False, default=plain)
            sketch = Path(scratch, "sketch.yaml")
            sketch.write_text(text, encoding="utf-8")
        if _is_data_frame(data):
            data = _write_tracks(data, Path(scratch, "data"))
        if not isinstance(data, str | os.PathLike):
            raise TypeError(f"data must be a path or a data frame, not a {type(data).__name__}")
        for keyword, value in options.items():
            if _is_data_frame(value):
                options[keyword] = _write_tracks(value, Path(scratch, keyword))
        options |= {"example": _example_text(example), "sketch": sketch, "json": True}
        try:
            output = call(["query", *flags(options), "--", os.fspath(data)])
        except StarbenchError as error:
            # The scratch folder is about to go, and its name would only mislead.
            raise StarbenchError(str(error).replace(scratch + os.sep, "")) from None
    if not output.passed:
        raise StarbenchError(output.text.strip() or "the query failed; see the messages above")
    clips: list[Clip] = json.loads(output.text)["hits"]
    return clips


def _example_text(example: str | Example | None) -> str | None:
    if example is None or isinstance(example, str):
        return example
    video, first, last, ids = example
    escaped = (_id_text(id).replace("\\", "\\\\").replace(",", "\\,") for id in ids)
    return f"{video}:{int(first)}-{int(last)}:{','.join(escaped)}"


def _id_text(id: object) -> str:
    # pandas turns whole numbers into floats at the first gap, and the reader takes 3.0 for 3.
    return str(int(id)) if isinstance(id, float) and id.is_integer() else str(id)


def _is_data_frame(value: object) -> bool:
    return any(hasattr(value, method) for method in ("to_csv", "write_csv", "sink_csv"))


def _write_tracks(frame: Any, folder: Path) -> Path:
    """Writes CSV, which both libraries can without further packages, and without rounding."""
    folder.mkdir()
    path = folder / "tracks.csv"
    if hasattr(frame, "to_csv"):
        # A named index, such as (frame, id), holds columns. An unnamed one only counts rows.
        named = [name for name in frame.index.names if name and name not in frame.columns]
        (frame.reset_index(named) if named else frame).to_csv(path, index=False)
    else:
        frame.lazy().collect().write_csv(path)
    return path
