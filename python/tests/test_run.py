"""`run`, `load`, and how the binary is found."""

import csv
import html
import io
import json
import sys
from importlib import metadata
from pathlib import Path

import pandas
import polars
import pytest
from support import command_line, write_experiment

import starbench
from starbench import StarbenchError


def test_both_libraries_give_the_stored_rows_with_text_as_text() -> None:
    scene = {"synthetic": "drtrain", "frames": 120}
    names = ["2024.10", "=NA", "NA"]
    run = starbench.run(write_experiment(datasets=dict.fromkeys(names, scene)), out="-my run")
    assert run.path == Path("-my run").absolute()
    in_polars = starbench.load("-my run", library="polars")
    assert isinstance(run.measurements, pandas.DataFrame)
    assert isinstance(in_polars.measurements, polars.DataFrame)
    stored = list(csv.DictReader(Path("-my run/measurements.csv").read_text().splitlines()))
    for loaded in (run, in_polars):
        assert sorted(loaded.builds["dataset"]) == names
        assert list(loaded.measurements.columns) == list(stored[0])
        assert list(loaded.measurements["seconds"]) == [float(row["seconds"]) for row in stored]
        assert list(loaded.measurements["k"]) == [10] * 12
        assert loaded.measurements["synthetic"].all()


def test_the_library_is_whichever_is_installed(monkeypatch: pytest.MonkeyPatch) -> None:
    path = starbench.run(write_experiment()).path
    monkeypatch.setitem(sys.modules, "pandas", None)
    assert isinstance(starbench.load(path).builds, polars.DataFrame)
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(ImportError, match="pandas or polars"):
        _ = starbench.load(path).builds


def test_an_interrupted_row_is_ignored_and_damage_is_named() -> None:
    path = starbench.run(write_experiment()).path
    rows = path / "measurements.csv"
    rows.write_bytes(rows.read_bytes() + "half,a,rö".encode()[:-1])
    assert len(starbench.load(path).measurements) == 4
    rows.write_bytes(rows.read_bytes()[:-1] + b"\n")
    with pytest.raises(StarbenchError, match="row 6 has 3 cells"):
        _ = starbench.load(path).measurements

    for text, message in [(json.dumps({"format_version": 99}), "upgrade"), ("[", "damaged")]:
        (path / "manifest.json").write_text(text)
        with pytest.raises(StarbenchError, match=message):
            starbench.load(path)
    with pytest.raises(StarbenchError, match="nowhere"):
        starbench.load("nowhere")


def test_a_notebook_gets_the_whole_report_and_the_progress(
    capsys: pytest.CaptureFixture[str],
) -> None:
    run = starbench.run(write_experiment())
    assert "Measuring" in capsys.readouterr().err
    page = run._repr_html_().partition('srcdoc="')[2].partition('"')[0]
    assert html.unescape(page) == run.report.read_text(encoding="utf-8")


@pytest.mark.skipif(sys.platform == "win32", reason="Windows cannot ask a process to end")
def test_an_interrupted_cell_leaves_no_temporary_file(monkeypatch: pytest.MonkeyPatch) -> None:
    class Interrupting(io.StringIO):
        def write(self, text: str) -> int:
            if text.startswith("Measuring"):
                raise KeyboardInterrupt
            return len(text)

    monkeypatch.setattr(sys, "stderr", Interrupting())
    with pytest.raises(KeyboardInterrupt):
        starbench.run(write_experiment(repeats=10000), out="run")
    assert list(Path("run").glob(".*")) == []


def test_bad_input_raises_with_the_harness_message() -> None:
    with pytest.raises(StarbenchError, match="did you mean `quick`") as error:
        starbench.run("quik")
    assert f"error: {error.value}\n" == command_line("run", "quik", status=2)
    with pytest.raises(StarbenchError, match="--colour"):
        starbench.run("quick", colour="red")


def test_the_wheel_finds_its_own_binary_with_no_path(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("PATH", "")
    assert command_line("--version") == f"starbench {metadata.version('starbench')}\n"
    monkeypatch.setenv("STARBENCH_BINARY", "missing")
    with pytest.raises(StarbenchError, match="STARBENCH_BINARY names missing"):
        starbench.run("quick")
