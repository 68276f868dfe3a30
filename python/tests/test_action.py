"""The action's scripts, on scratch git repositories that are checked out as GitHub does it."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import pytest
from support import MINE, REPOSITORY, command_line, write_experiment

COUNTING = 'starbench.count("windows_scored")'


class Job(NamedTuple):
    status: int
    summary: str
    results: Path


def git(*arguments: str, folder: str = "origin") -> str:
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
    return subprocess.check_output(["git", *identity, *arguments], cwd=folder, text=True).strip()


def commit() -> str:
    git("add", "--all")
    git("commit", "--allow-empty", "--message", "A change")
    return git("rev-parse", "HEAD")


def add_project(folder: str = "origin") -> None:
    command_line("new", folder)
    mine = {**MINE, "command": ["python3", "strategy.py"]}
    write_experiment(f"{folder}/experiment.yaml", strategies=[mine])


def edit_strategy(old: str, new: str) -> None:
    path = Path("origin/strategy.py")
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


@pytest.fixture(autouse=True)
def origin(empty_folder: None) -> None:
    Path("origin").mkdir()
    git("init", "--initial-branch", "main")
    commit()


def open_pull_request() -> dict[str, object]:
    """Commits the working tree as a fork would: on no branch of the repository."""
    base = git("rev-parse", "main")
    git("checkout", "--detach")
    head = commit()
    git("checkout", "main")
    return {"pull_request": {"base": {"sha": base}, "head": {"sha": head}}}


def check_out(event: dict[str, object]) -> None:
    """Fetches one commit, as actions/checkout does: for a pull request, its merge into main."""
    git("checkout", "--detach", "main")
    if isinstance(pull_request := event.get("pull_request"), dict):
        git("merge", "--no-ff", "--no-edit", pull_request["head"]["sha"])
    git("update-ref", "refs/pull/1/merge", "HEAD")
    Path("workspace").mkdir()
    git("init", folder="workspace")
    git("remote", "add", "origin", Path("origin").absolute().as_uri(), folder="workspace")
    git("fetch", "--depth=1", "origin", "refs/pull/1/merge", folder="workspace")
    git("checkout", "FETCH_HEAD", folder="workspace")


def run_script(*words: str, source: Path = REPOSITORY, folder: str = ".", **inputs: str) -> int:
    runner = {"GITHUB_EVENT_PATH": "event", "GITHUB_OUTPUT": "output", "RUNNER_TEMP": "."}
    runner["GITHUB_STEP_SUMMARY"] = "summary"
    environment = {name: os.path.abspath(path) for name, path in runner.items()}
    environment |= {f"INPUT_{name.upper()}": value for name, value in inputs.items()}
    command = [sys.executable, str(source / "python/action" / words[0]), *words[1:]]
    return subprocess.call(command, cwd=folder, env={**os.environ, **environment})


def outputs() -> dict[str, str]:
    return dict(line.split("=", 1) for line in Path("output").read_text().splitlines())


def run_action(event: dict[str, object], folder: str = "workspace", **inputs: str) -> Job:
    check_out(event)
    Path("event").write_text(json.dumps(event))
    change = git("rev-parse", "HEAD", folder="workspace")
    inputs = {"check": "experiment.yaml --cases 0", **inputs}
    status = run_script("measure.py", source=REPOSITORY, folder=folder, **inputs)
    assert git("rev-parse", "HEAD", folder="workspace") == change
    assert git("status", "--porcelain", folder="workspace") == ""
    return Job(status, Path("summary").read_text(encoding="utf-8"), Path(outputs()["results"]))


def test_the_pull_request_that_adds_the_experiment_passes() -> None:
    add_project("origin/bench")
    job = run_action(open_pull_request(), folder="workspace/bench", check="")
    assert job.status == 0
    assert "does not have this experiment" in job.summary
    assert "mine is right on" in job.summary
    assert (job.results / "change/report.html").exists()


def test_more_work_fails_the_comparison() -> None:
    add_project()
    commit()
    edit_strategy(COUNTING, COUNTING.replace(")", ", 2)"))
    job = run_action(open_pull_request())
    assert job.status == 1
    assert re.findall("## (.*) failed", job.summary) == ["Comparison"]
    assert (job.results / "base/report.html").exists()


def test_a_change_is_not_blamed_for_later_commits_on_its_base_branch() -> None:
    add_project()
    commit()
    event = open_pull_request()
    edit_strategy(COUNTING, COUNTING.replace(")", ", 2)"))
    commit()
    job = run_action(event, setup="git rev-parse HEAD >> ../measured")
    assert (job.status, "## Comparison" in job.summary) == (0, True)
    assert Path("measured").read_text().split() == [git("rev-parse", r) for r in ("main", "HEAD")]


def test_a_wrong_answer_fails_and_keeps_a_counter_example() -> None:
    add_project()
    commit()
    edit_strategy("return hits\n", "return hits[1:]\n")
    job = run_action(open_pull_request())
    assert job.status == 1
    assert "## Check failed" in job.summary
    assert list(job.results.glob("counter-example*.json"))


@pytest.mark.parametrize("broken", ["strategy.py", "experiment.yaml"])
def test_a_broken_base_does_not_block_the_change_that_mends_it(broken: str) -> None:
    add_project()
    path = Path("origin", broken)
    right = path.read_text()
    path.write_text("```[")
    commit()
    path.write_text(right)
    job = run_action(open_pull_request())
    assert job.status == 0
    assert ("could not be measured" in job.summary) == (broken == "experiment.yaml")


@pytest.mark.parametrize("is_first", [True, False])
def test_a_push_is_compared_with_the_commit_before_it(is_first: bool) -> None:
    add_project()
    before = commit()
    commit()
    job = run_action({"before": "0" * 40 if is_first else before}, check="none")
    assert (job.status, "## Comparison" in job.summary) == (0, not is_first)
    assert "## Check" not in job.summary


def test_a_built_in_experiment_takes_a_strategy_that_the_base_lacks() -> None:
    add_project()
    options = "--set p_n=1 --set repeats=1 --with 'mine=python3 strategy.py'"
    inputs = {"run_options": options, "check": "'python3 strategy.py' --cases 0\nsieve --cases 0"}
    job = run_action(open_pull_request(), "workspace", experiment="trial", **inputs)
    assert (job.status, "## Comparison" in job.summary) == (0, True)
    assert job.summary.count("is right on") == 2


@pytest.mark.parametrize("inputs", [{"base": "nowhere"}, {"experiment": "nowhere.yaml"}])
def test_a_bad_input_fails_and_is_named(inputs: dict[str, str]) -> None:
    add_project()
    job = run_action(open_pull_request(), "workspace", **inputs)
    assert (job.status, "nowhere" in job.summary) == (1, True)


def test_the_cache_key_follows_the_source_and_not_its_place() -> None:
    keys = []
    for folder, code in [("a", "old"), ("b", "old"), ("c", "new")]:
        shutil.copytree(REPOSITORY / "python/action", f"{folder}/python/action")
        Path(folder, "harness").mkdir()
        Path(folder, "harness/main.rs").write_text(code)
        assert run_script("install.py", "key", source=Path(folder)) == 0
        keys.append(outputs()["key"])
    assert keys[0] == keys[1] != keys[2]


def test_the_action_hands_the_scripts_every_input_that_they_read() -> None:
    scripts = "".join(path.read_text() for path in (REPOSITORY / "python/action").glob("*.py"))
    read = set(re.findall(r'read_input\("(.*?)"\)', scripts))
    action = (REPOSITORY / "action.yml").read_text()
    given = re.findall(r"INPUT_(\w+): \$\{\{ inputs\.(\S+) \}\}", action)
    assert sorted(given) == sorted((name.upper().replace("-", "_"), name) for name in read)


@pytest.mark.parametrize("language", [[], ["--rust"]])
def test_a_new_workflow_passes_actionlint_with_the_action(language: list[str]) -> None:
    # As a local action, action.yml is read too, and the workflow's inputs are checked against it.
    command_line("new", "origin", "--repository", "owner/name@v1", *language)
    shutil.copy(REPOSITORY / "action.yml", "origin")
    workflow = Path("origin/.github/workflows/benchmark.yml")
    assert "uses: owner/name@v1\n" in workflow.read_text()
    workflow.write_text(workflow.read_text().replace("owner/name@v1", "./"))
    subprocess.run(["actionlint"], cwd="origin", check=True)
