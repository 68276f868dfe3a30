"""Measures an experiment, and opens the run directory that it leaves."""

import html
import json
import os
from functools import cached_property
from pathlib import Path
from typing import Any

from ._binary import CheckFailed, StarbenchError, call
from ._flags import flags
from ._table import LIBRARIES, Library, read_table

FORMAT_VERSION = 1
REPORT_LINE = "Report: "


class Run:
    """A run directory. As the last value of a notebook cell, it shows its report."""

    path: Path
    manifest: dict[str, Any]
    """The experiment, the queries, the versions and the machine."""

    def __init__(self, path: str | os.PathLike[str], library: Library | None = None) -> None:
        if library not in (None, *LIBRARIES):
            raise ValueError(f"unknown library {library!r}; write pandas or polars")
        self.path = Path(path).absolute()
        self.manifest = _read_manifest(self.path / "manifest.json")
        self._library = library

    @cached_property
    def measurements(self) -> Any:
        """A data frame with a row for each timed query.

        `recall_at_k` is the share of the exact answer that was found. For STAR, `recall` is only an
        older name of `source_found`: whether the query's own clip is among the hits.
        """
        return self._table("measurements.csv")

    @cached_property
    def builds(self) -> Any:
        """A data frame with a row for each timed index build."""
        return self._table("builds.csv")

    @property
    def report(self) -> Path:
        """The report's HTML file."""
        return self.path / "report.html"

    def _table(self, name: str) -> object:
        metrics = self.manifest.get("metrics", [])
        fractional = {metric["name"] for metric in metrics if metric["kind"] != "counter"}
        fractional.discard("answer_size")
        return read_table(self.path / name, fractional, self._library)

    def __repr__(self) -> str:
        return f"Run({str(self.path)!r})"

    def _repr_html_(self) -> str:
        if not self.report.exists():
            advice = f"This run has no report yet. Write it with: starbench report {self.path}"
            return f"<p>{html.escape(advice)}</p>"
        # A frame keeps the report's styles apart from the notebook's. The page goes into the cell
        # itself, so that it also shows on a remote server and in a saved notebook.
        page = html.escape(self.report.read_text(encoding="utf-8"))
        style = "width: 100%; height: 800px; border: 0"
        return f'<iframe title="starbench report" style="{style}" srcdoc="{page}"></iframe>'


def load(path: str | os.PathLike[str], *, library: Library | None = None) -> Run:
    """Opens a run directory. Its tables use `library`: by default pandas, or else polars."""
    return Run(path, library)


def run(
    experiment: str | os.PathLike[str], *, library: Library | None = None, **options: object
) -> Run:
    """Measures an experiment, given as a YAML file or a built-in name, and opens its run.

    The keyword arguments are the flags of `starbench run`, such as `data="tracks/"`, `out="run"`,
    `set={"p_n": 50}` or `with_={"mine": "python3 mine.py"}`.

    Raises `CheckFailed` on a wrong answer or a crash, and `StarbenchError` on bad input.
    """
    output = call(["run", *flags(options), "--", os.fspath(experiment)])
    summary, found, report = f"\n{output.text}".rpartition(f"\n{REPORT_LINE}")
    if not found:
        raise StarbenchError(f"nothing was measured:\n{output.text}")
    result = Run(Path(report.splitlines()[0]).parent, library)
    if not output.passed:
        error = CheckFailed(f"{summary.strip()}\n\n{REPORT_LINE}{result.report}")
        error.path = result.path
        raise error
    return result


def _read_manifest(path: Path) -> dict[str, Any]:
    try:
        manifest: dict[str, Any] = json.loads(path.read_bytes())
        is_newer = manifest["format_version"] > FORMAT_VERSION
    except OSError as error:
        raise StarbenchError(
            f"cannot read {path}: {error.strerror}; give a directory that `starbench run` wrote"
        ) from error
    except (ValueError, LookupError, TypeError) as error:
        raise StarbenchError(f"{path} is damaged ({error}); restore it or run again") from error
    if is_newer:
        raise StarbenchError(f"{path} has format {manifest['format_version']}; upgrade starbench")
    return manifest
