"""The action's second part: it measures the base and the change, checks, and compares.

Its inputs are those of action.yml. It needs no token and writes only to the runner's own files,
so it works the same on a pull request from a fork.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import NamedTuple

import repository
from workflow import annotate, append_to, read_input, temporary_folder, write_output

FAILED_CHECK = 1
# GitHub drops a job summary of more than 1 MiB, so each section is cut at this many characters.
LONGEST_SECTION = 50_000
LOG_LINES_SHOWN = 20


class Finished(NamedTuple):
    status: int
    output: str
    log: str

    def summary(self) -> str:
        """The output as Markdown, with the end of the log where that must explain a failure."""
        is_explained = self.status == 0 or (self.status == FAILED_CHECK and self.output)
        log = [] if is_explained else self.log.splitlines()[-LOG_LINES_SHOWN:]
        text = cut("\n".join([self.output, *log]).strip())
        # The fence is longer than any run of backticks in the text, which therefore stays text.
        fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
        return f"{fence}text\n{text}\n{fence}"


def cut(text: str) -> str:
    return text if len(text) <= LONGEST_SECTION else f"{text[:LONGEST_SECTION]}\n\n(cut here)"


def execute(command: list[str]) -> Finished:
    """Runs a command, and shows its progress in the job's log while it runs."""
    print(f"$ {shlex.join(command)}", flush=True)
    # Python trusts a compiled file whose source has the same size and second, and the two sides'
    # versions of a module could have both.
    environment = {**os.environ, "PYTHONDONTWRITEBYTECODE": "1"}
    command = [shutil.which(command[0]) or command[0], *command[1:]]
    log = []
    with tempfile.TemporaryFile() as file:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=file, stderr=subprocess.PIPE, env=environment
        ) as process:
            for line in process.stderr or ():
                log.append(line.decode("utf-8", "replace"))
                print(log[-1], end="", flush=True)
        file.seek(0)
        output = file.read().decode("utf-8", "replace")
    print(output, end="", flush=True)
    return Finished(process.returncode, output.strip(), "".join(log))


def starbench(*arguments: str) -> Finished:
    command = shlex.split(read_input("command")) or [sys.executable, "-m", "starbench"]
    return execute([*command, *arguments])


class Job:
    def __init__(self) -> None:
        self.experiment = read_input("experiment") or "experiment.yaml"
        self.results = Path(tempfile.mkdtemp(prefix="starbench-", dir=temporary_folder()))
        self.base, self.change = self.results / "base", self.results / "change"
        self.sections: list[str] = []
        self.failures: list[str] = []

    def run(self) -> None:
        # The base goes first, so that a compiled strategy is built only once for each side.
        why_no_base = self.measure_base()
        change = self.measure(self.change)
        self.add("The change", change.summary(), passed=change.status == 0)
        if not has_report(self.change):
            return
        for arguments in self.checks():
            self.check(arguments)
        if why_no_base:
            self.add("No comparison", why_no_base)
        else:
            self.compare()

    def measure(self, out: Path) -> Finished:
        if setup := read_input("setup"):
            done = execute(["bash", "-e", "-o", "pipefail", "-c", setup])
            if done.status != 0:
                return Finished(done.status, "The setup commands failed.", done.output + done.log)
        options = shlex.split(read_input("run-options"))
        return starbench("run", self.experiment, "--out", str(out), *options)

    def measure_base(self) -> str | None:
        """Returns the reason, if there is no run of the base to compare with."""
        revision = read_input("base") or repository.base_of_event()
        if not revision:
            return "This event has no base commit. Name one with the input `base`."
        commit = repository.fetch(revision)
        is_in_repository = repository.has_path("HEAD", self.experiment)
        if not repository.has_path(commit, self.experiment if is_in_repository else "."):
            return "The base does not have this experiment yet."
        with repository.checked_out(commit):
            done = self.measure(self.base)
        # A base that is wrong or broken must not block the change that mends it.
        if has_report(self.base):
            return None
        annotate("warning", "The base could not be measured, so nothing was compared.")
        return f"The base could not be measured.\n\n{done.summary()}"

    def checks(self) -> list[list[str]]:
        if lines := read_input("check"):
            return (
                [] if lines == "none" else list(filter(None, map(shlex.split, lines.split("\n"))))
            )
        suite = json.loads((self.change / "manifest.json").read_bytes())["suite"]
        return [[self.experiment]] if suite == "star" and Path(self.experiment).is_file() else []

    def check(self, arguments: list[str]) -> None:
        if not any(word.partition("=")[0] == "--out" for word in arguments):
            kept = self.results / f"counter-example-{len(self.sections)}.json"
            arguments = [*arguments, "--out", str(kept)]
        done = starbench("check", *arguments)
        self.add("Check", done.summary(), passed=done.status == 0)

    def compare(self) -> None:
        options = shlex.split(read_input("compare-options"))
        done = starbench("compare", str(self.base), str(self.change), *options)
        is_markdown = done.status in (0, FAILED_CHECK) and done.output
        self.add(
            "Comparison", cut(done.output) if is_markdown else done.summary(), done.status == 0
        )

    def add(self, title: str, text: str, passed: bool = True) -> None:
        # What `compare` prints has a heading of its own.
        heading = "" if text.startswith("#") else f"## {title}{'' if passed else ' failed'}\n\n"
        self.sections.append(f"{heading}{text}\n")
        if not passed:
            self.failures.append(title)


def has_report(run: Path) -> bool:
    return (run / "report.html").exists()


def main() -> int:
    sys.stdout.reconfigure(encoding="utf-8")  # type: ignore[union-attr]
    job = Job()
    write_output("results", job.results)
    try:
        job.run()
    except (repository.GitError, OSError, ValueError) as error:
        annotate("error", str(error))
        job.add("The action", Finished(0, str(error), "").summary(), passed=False)
    verdict = "failed" if job.failures else "passed"
    append_to("GITHUB_STEP_SUMMARY", "\n".join([f"# starbench: {verdict}\n", *job.sections]))
    for title in job.failures:
        annotate("error", f"{title} failed. The job's summary says why.")
    return 1 if job.failures else 0


if __name__ == "__main__":
    sys.exit(main())
