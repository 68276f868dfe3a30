"""Measures the base or the change, each time into a run directory of its own."""

import json
import shutil
from collections.abc import Callable
from pathlib import Path
from typing import Any

import repository
import words
from commands import Finished, execute, starbench
from workflow import annotate, read_input
from workspace import Base

CONTROL = "sieve"


class NoBase(Exception):
    """There is no run of the base to compare with. The text says why, in Markdown."""


class Sides:
    def __init__(self, experiment: str, results: Path) -> None:
        self.experiment = experiment
        self.results = results
        self.control: list[str] = []

    def directory(self, side: str, pair: int = 1) -> Path:
        return self.results / (side if pair == 1 else f"{side}-{pair}")

    def has_report(self, side: str, pair: int = 1) -> bool:
        return (self.directory(side, pair) / "report.html").exists()

    def manifest(self, side: str) -> Any:
        return json.loads((self.directory(side) / "manifest.json").read_bytes())

    def add_control(self) -> None:
        """Adds `sieve` to the further pairs, if nothing else can measure the machine's drift."""
        base, change = self.manifest("base"), self.manifest("change")
        strategies = base["strategies"] + change["strategies"]
        # A strategy without a hash of its own is in the executable.
        has_one = any(not entry["code"] or entry["family"] == CONTROL for entry in strategies)
        is_one_executable = base["harness"]["code"] == change["harness"]["code"]
        if change["suite"] == "star" and is_one_executable and not has_one:
            self.control = ["--with", CONTROL]

    def comparable_pairs(self, last: int) -> range:
        """The first pair lacks an added control, so it cannot be compared with the further ones."""
        return range(2 if self.control and last > 1 else 1, last + 1)

    def measure(self, side: str, pair: int = 1) -> Finished:
        if setup := read_input("setup"):
            done = execute(["bash", "-e", "-o", "pipefail", "-c", setup])
            if done.status != 0:
                return Finished(done.status, "The setup commands failed.", done.output + done.log)
        out = str(self.directory(side, pair))
        options = [*words.of_input("run-options"), *self.control]
        return starbench("run", self.experiment, "--out", out, *options)

    def find_base(self) -> Base:
        revision = read_input("base") or repository.base_of_event()
        if not revision:
            raise NoBase("This event has no base commit. Name one with the input `base`.")
        try:
            commit = repository.fetch(revision)
        except repository.GitError as error:
            raise lost_base("fetched", Finished.of(error)) from error
        is_in_repository = repository.has_path("HEAD", self.experiment)
        if not repository.has_path(commit, self.experiment if is_in_repository else "."):
            raise NoBase("The base does not have this experiment yet.")
        try:
            return Base(commit)
        except (repository.GitError, OSError) as error:
            raise lost_base("measured", Finished.of(error)) from error

    def measure_base(self, base: Base, pair: int, may_retry: Callable[[], bool]) -> None:
        while True:
            # A base that is wrong or broken must not block the change that mends it.
            try:
                with base.visit():
                    done = self.measure("base", pair)
            except (repository.GitError, OSError) as error:
                done = Finished.of(error)
            if self.has_report("base", pair):
                return
            if not may_retry():
                raise lost_base("measured", done)
            # The next attempt would otherwise resume this one, and mix times from both.
            shutil.rmtree(self.directory("base", pair), ignore_errors=True)

    def compare(self, last: int, options: list[str]) -> Finished:
        numbers = self.comparable_pairs(last)
        runs = [self.directory(side, pair) for pair in numbers for side in ("base", "change")]
        return starbench("compare", *map(str, runs), *options)


def lost_base(step: str, done: Finished) -> NoBase:
    annotate("warning", f"The base could not be {step}. The job's summary says why.")
    return NoBase(f"The base could not be {step}.\n\n{done.summary()}")
