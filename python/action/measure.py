"""The action's second part: it measures the base and the change, checks, and compares.

Its inputs are those of action.yml. It needs no token and writes only to the runner's own files,
so it works the same on a pull request from a fork.
"""

import sys
import tempfile
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import repository
import signals
import time_gate
import words
from budget import Budget
from commands import Finished, cut, starbench
from sides import NoBase, Sides
from workflow import annotate, append_to, read_input, temporary_folder, write_output
from workspace import Base, NotRestored


class Job:
    def __init__(self) -> None:
        self.experiment = read_input("experiment") or "experiment.yaml"
        self.results = Path(tempfile.mkdtemp(prefix="starbench-", dir=temporary_folder()))
        self.sides = Sides(self.experiment, self.results)
        self.sections: list[str] = []
        self.failures: list[str] = []

    def run(self, cleanup: ExitStack) -> None:
        budget = Budget()
        is_gated = words.has_option(words.of_input("compare-options"), time_gate.OPTION)
        # The base goes first, so that the workspace is left as the change's setup made it.
        base, why_no_base = None, ""
        try:
            base = self.sides.find_base()
            cleanup.callback(base.close)
            self.sides.measure_base(base, 1, lambda: is_gated and budget.take_retry())
        except NoBase as reason:
            base, why_no_base = None, str(reason)
        change = self.sides.measure("change")
        self.add("The change", change.summary(), passed=change.status == 0)
        if not self.sides.has_report("change"):
            return
        for arguments in self.checks():
            self.check(arguments)
        if base is None:
            self.add("No comparison", why_no_base)
            return
        if base.conflicts:
            self.note_conflicts(base.conflicts)
        done = self.compare_with(base, budget)
        text = cut(done.output) if done.has_verdict() else done.summary()
        self.add("Comparison", text, passed=done.status == 0)

    def checks(self) -> list[list[str]]:
        if lines := read_input("check"):
            checks = [words.split(line, "check") for line in lines.splitlines() if line.strip()]
            return [] if lines == "none" else checks
        suite = self.sides.manifest("change")["suite"]
        return [[self.experiment]] if suite == "star" and Path(self.experiment).is_file() else []

    def check(self, arguments: list[str]) -> None:
        if not words.has_option(arguments, "--out"):
            kept = self.results / f"counter-example-{len(self.sections)}.json"
            arguments = [*arguments, "--out", str(kept)]
        done = starbench("check", *arguments)
        self.add("Check", done.summary(), passed=done.status == 0)

    def compare_with(self, base: Base, budget: Budget) -> Finished:
        """Compares the sides. For a gate on time, it measures more pairs until they settle it."""
        options = words.of_input("compare-options")
        first = self.sides.compare(1, options)
        if not words.has_option(options, time_gate.OPTION) or not first.has_verdict():
            return first
        # No further pair can save a change that fails for another reason than time.
        ungated = words.without_option(options, time_gate.OPTION)
        if first.status != 0 and self.sides.compare(1, ungated).status != 0:
            return first
        if budget.has_room(time_gate.FEWEST_PAIRS_FOR_A_CONTROL):
            self.sides.add_control()
        latest, pairs = first, 1
        for pair in range(2, budget.most_pairs + 1):
            if not self.measure_pair(base, pair, budget):
                break
            compare = partial(self.sides.compare, pair)
            with_this_pair = compare(options)
            if not with_this_pair.has_verdict():
                self.note_missing_pair(pair, with_this_pair.summary())
                break
            pairs = len(self.sides.comparable_pairs(pair))
            # One pair beside an added control is no more than a start.
            if pairs == 1:
                continue
            latest = with_this_pair
            # A failure that came from a noisy first pair gets every chance to be overturned.
            if time_gate.still_stands(first, latest, pairs):
                continue
            if time_gate.is_settled(pairs, latest, options, compare):
                break
        return time_gate.verdict(first, latest, pairs)

    def measure_pair(self, base: Base, pair: int, budget: Budget) -> bool:
        """Measures both sides once more. If that gives no pair, the summary says why."""
        if not budget.start_pair():
            limit = f"`max-minutes`, which is {budget.most_minutes:g}"
            self.note_missing_pair(pair, f"It was left out, as it would have ended after {limit}.")
            return False
        try:
            self.sides.measure_base(base, pair, budget.take_retry)
        except NoBase as reason:
            self.note_missing_pair(pair, str(reason))
        # This runs in any case, because its setup undoes that of the base.
        change = self.sides.measure("change", pair)
        if change.status != 0 or not self.sides.has_report("change", pair):
            self.add(f"Run {pair} of the change", change.summary(), passed=False)
            return False
        return self.sides.has_report("base", pair)

    def note_conflicts(self, names: set[str]) -> None:
        warning = "Some edits by earlier steps do not fit the base, which kept its own files."
        annotate("warning", f"{warning} The job's summary lists them.")
        listing = Finished(0, "\n".join(sorted(names)), "").summary()
        self.add("Edits left out of the base", f"{warning}\n\n{listing}")

    def note_missing_pair(self, pair: int, reason: str) -> None:
        warning = f"Pair {pair} of runs could not be used, so the gate on time is less sensitive."
        annotate("warning", warning)
        self.add("Too few pairs", f"{warning}\n\n{reason}")

    def add(self, title: str, text: str, passed: bool = True) -> None:
        # What `compare` prints has a heading of its own.
        heading = "" if text.startswith("#") else f"## {title}{'' if passed else ' failed'}\n\n"
        self.sections.append(f"{heading}{text}\n")
        if not passed:
            self.failures.append(title)


def main() -> int:
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    signals.listen()
    job = Job()
    write_output("results", job.results)
    try:
        with ExitStack() as cleanup:
            job.run(cleanup)
    except (repository.GitError, NotRestored, signals.Stopped, OSError, ValueError) as error:
        annotate("error", str(error))
        job.add("The action", Finished.of(error).summary(), passed=False)
    verdict = "failed" if job.failures else "passed"
    append_to("GITHUB_STEP_SUMMARY", "\n".join([f"# starbench: {verdict}\n", *job.sections]))
    for title in job.failures:
        annotate("error", f"{title} failed. The job's summary says why.")
    return 1 if job.failures else 0


if __name__ == "__main__":
    sys.exit(main())
