"""Classes and data frames go into a run, and tracks and queries come out as objects."""

import importlib
import multiprocessing
import os
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
from support import command_line, write_experiment

import starbench
from starbench import Hit, Query, StarbenchError
from starbench._frames import LIBRARIES, Library
from starbench.prop import Prop

SCENE = "synthetic:drtrain:120"
HELPER = """
import enum, functools, typing
from os import environ
from random import shuffle
from starbench.prop import Prop

T = typing.TypeVar("T")
LABEL_SETS = {frozenset(["car", "red"]), frozenset(["bus", "van"]), frozenset(["truck"])}
WANTED = KEPT = 10

class Kind(enum.Enum):
    ANY = 1

@functools.lru_cache
def is_usual(label: T) -> bool:
    return label in {"car", "bus", "van", "truck"} and bool(LABEL_SETS and Kind.ANY)

def cut(hits):
    return hits[:KEPT] if is_usual("car") else []

class Mine(Prop):
    device = "an imaginary GPU"

    @functools.cached_property
    def settings(self):
        import helper
        return helper

    def search(self, query):
        self.settings.KEPT = self.settings.WANTED
        return cut(super().search(query))
"""
SCRIPT = """
import helper, starbench, sys
helper.WANTED = int(sys.argv[1])
frame = starbench.tracks("synthetic:drtrain:120").to_frame().drop(columns="synthetic")
starbench.run("e.yaml", data=frame, with_={"mine": helper.Mine}, approximate="mine", out="a/run")
"""
FOLDER_SCRIPT = """
import lab.parts.settings, starbench
from starbench.prop import Prop

class Mine(Prop):
    def search(self, query):
        from lab import late
        return super().search(query)[late.FIRST : lab.parts.settings.KEPT]

lab.parts.settings.KEPT = 5
starbench.run("e.yaml", with_=Mine, approximate="Mine", out="run")
"""


@pytest.mark.parametrize("library", LIBRARIES)
def test_tracks_survive_the_way_through_a_data_frame(library: Library) -> None:
    rows = ["video,frame,id,class,left,top,width,height,color,brand"]
    rows += [f"NA,{frame},007,car,{frame}.1,5,20,10,red,1.50" for frame in (11, 12, 14)]
    rows += ["b,3,x,bus,1,1,4,4,,"]
    Path("t.csv").write_text("\n".join(rows))
    read = starbench.tracks("t.csv", frame_size=(640, 480), label_columns="brand")
    assert list(read.videos[0].frame_numbers) == [11, 12, 13, 14]
    frame = read.to_frame(library)
    assert list(frame["frame"]) == [11, 12, 14, 3] and "synthetic" not in frame.columns

    ends = ["v,1,1,bus,1,1,4,4,,", "v,3,2,car,1,1,4,4,,", "v,5,1,bus,1,1,4,4,,"]
    Path("ends.csv").write_text("\n".join([rows[0], *ends]))
    command_line("index", SCENE, "--out", "saved.sbi")
    only_cars = starbench.tracks("ends.csv", frame_size=(640, 480), keep_classes="car")
    assert (len(only_cars.boxes), only_cars.videos[0].frame_count) == (1, 5)
    saved = starbench.tracks("saved.sbi")
    for before in (read, only_cars, saved):
        after = starbench.tracks(before.to_frame(library))
        assert np.array_equal(after.boxes, before.boxes)
        assert after.synthetic == before.synthetic == (before is saved)
        for old, new in zip(before.videos, after.videos, strict=True):
            assert (new.name, new.width, new.ids) == (old.name, old.width, old.ids)
            assert (new.labels, new.frame_numbers) == (old.labels, old.frame_numbers)


def test_a_class_and_a_frame_are_measured_and_can_be_measured_again() -> None:
    class Shortened(Prop):
        def search(self, query: Query, keep: int = 1) -> list[Hit]:
            return super().search(query)[:keep]

    experiment = write_experiment(sweeps=[{"k": [5, 10]}, {"p_o": 2}, {"measure": "builds"}])
    mine = {"strategy": Shortened, "exact": False, "search": {"keep": [2, 4]}}
    frame = starbench.tracks(SCENE).to_frame()
    run = starbench.run(experiment, data=frame, with_={"mine": mine, "numpy": Prop})
    assert set(run.measurements.status) == {"ok"} and run.measurements.synthetic.all()
    rows = run.sweep("k")
    assert set(rows.p_o) == {3} and len(rows) == 2 * 4 * 4
    assert list(rows[rows.k == 10].groupby("param_keep").recall_at_k.mean()) == [0.2, 0.4]
    assert len(starbench.load(run, library="polars").sweep(run.sweeps[1])) == 4 * 4
    assert "build_seconds" in run.sweep(run.sweeps[2]).columns
    with pytest.raises(StarbenchError, match="choose from: k, "):
        run.sweep("p_d")

    again = starbench.run(run, out="again")
    assert again.manifest["fingerprint"] == run.manifest["fingerprint"]
    command_line("compare", str(run.path), str(again.path))


def test_a_script_resumes_until_its_class_changes_and_its_run_can_be_published() -> None:
    write_experiment()
    Path("script.py").write_text(SCRIPT)
    Path("helper.py").write_text(HELPER)

    def run_script(kept: str) -> str:
        command = [sys.executable, "script.py", kept]
        return subprocess.run(command, capture_output=True, encoding="utf-8").stderr

    assert "Measuring into a/run" in run_script("5")
    assert os.environ["PATH"].encode() not in next(Path().rglob("*.pickle")).read_bytes()
    assert "run is complete" in run_script("5")
    assert "other strategies or code" in run_script("6")

    # What is published is enough, wherever it goes, and is the class as the script changed it.
    Path("helper.py").unlink()
    run = starbench.run(Path("a").rename("published") / "run", out="again")
    rows = run.measurements
    assert set(rows[rows.strategy == "mine"].recall_at_k) == {0.5} and rows.synthetic.all()
    prop, mine = run.manifest["strategies"]
    assert (prop["language"], mine["language"]) == ("Rust", "Python")
    assert (mine["libraries"]["numpy"], mine["device"]) == (np.__version__, "an imaginary GPU")


def test_a_worker_never_reads_a_loaded_module_afresh(monkeypatch: pytest.MonkeyPatch) -> None:
    Path("own_settings.py").write_text("KEPT = 10")
    monkeypatch.syspath_prepend(Path.cwd())
    vars(importlib.import_module("own_settings"))["KEPT"] = 5

    class Late(Prop):
        def search(self, query: Query) -> list[Hit]:
            return super().search(query)[: importlib.import_module("own_settings").KEPT]

    with pytest.raises(starbench.CheckFailed, match="your module own_settings afresh"):
        starbench.run(write_experiment(), with_=Late, approximate="Late")
    del sys.modules["own_settings"]


def test_a_package_needs_no_init_file() -> None:
    write_experiment()
    Path("lab/parts").mkdir(parents=True)
    Path("lab/parts/settings.py").write_text("KEPT = 10")
    Path("lab/late.py").write_text("FIRST = 0")
    Path("script.py").write_text(FOLDER_SCRIPT)
    subprocess.run([sys.executable, "script.py"], check=True)
    rows = starbench.load("run").measurements
    assert set(rows[rows.strategy == "Mine"].recall_at_k) == {0.5}


def test_a_lock_between_processes_is_refused_with_the_cure() -> None:
    class Locked(Prop):
        lock = multiprocessing.Lock()

    with pytest.raises(StarbenchError, match=r"Locked cannot be sent .* inside `build`"):
        starbench.run(write_experiment(), with_=Locked)


def test_generated_tracks_are_known_without_their_column() -> None:
    frame = starbench.tracks(SCENE).to_frame().drop(columns="synthetic")
    assert starbench.tracks(frame).synthetic


def test_a_stored_query_has_the_data_that_it_was_put_to_and_a_right_answer() -> None:
    command_line("convert", SCENE, "--out", "data/t.csv")
    datasets = {"demo": {"path": "data/t.csv"}}
    run = starbench.run(write_experiment(datasets=datasets, sweeps=[{"sample_rate": [100, 50]}]))
    assert {(q.point, q.id) for q in run.queries} == set(
        zip(run.measurements.point, run.measurements["query"], strict=True)
    )
    for asked in (run.queries[0], run.queries[-1]):
        frames = sum(video.frame_count for video in asked.data.videos)
        assert frames == 120 * int(asked.settings["sample_rate"]) // 100
        strategy = Prop()
        strategy.build(asked.data, asked.grid)
        scores = [hit.score for hit in asked.right_answer()]
        assert scores and [hit.score for hit in strategy.search(asked.query)] == scores

    Path("data").rename("moved")
    with pytest.raises(StarbenchError, match="the dataset demo"):
        starbench.load(run).queries[0].right_answer()
    assert starbench.load(run, data="moved").queries[0].right_answer()
    command_line("convert", "synthetic:drtrain:119", "--out", "data/t.csv")
    with pytest.raises(StarbenchError, match="demo differs"):
        starbench.load(run).queries[0].right_answer()


def test_errors_are_plain_words(monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.setenv("CLICOLOR_FORCE", "1")
    with pytest.raises(StarbenchError, match="^unexpected argument '--colour' found"):
        starbench.run("trial", colour="red")
    with pytest.raises(TypeError, match="a path or a data frame, not a list"):
        starbench.run("trial", data=[1])
    with pytest.raises(TypeError, match="a class or a command, not a int"):
        starbench.run("trial", with_={"mine": 3})
    with pytest.raises(TypeError, match="under 'strategy', not under 'class'"):
        starbench.run("trial", with_={"mine": {"class": Prop}})

    class Crashes(Prop):
        def search(self, query: Query) -> list[Hit]:
            raise KeyError("on purpose")

    with pytest.raises(starbench.CheckFailed, match="failure is of Crashes, crash: .*on purpose"):
        starbench.run(write_experiment(), with_=Crashes)
    lock = threading.Lock()

    class Locked(Prop):
        held = lock

    with pytest.raises(StarbenchError, match="Locked cannot be sent to a worker"):
        starbench.run("trial", with_=Locked)


def test_a_very_long_cell_is_loaded() -> None:
    path = starbench.run(write_experiment()).path / "measurements.csv"
    path.write_text(path.read_text().replace(",complete,", f",{'x' * 200_000},"))
    assert len(starbench.load(path.parent).measurements.checked[0]) == 200_000
