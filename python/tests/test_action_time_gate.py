"""How the action measures pairs of runs for a gate on time, and what it makes of them."""

import json
from pathlib import Path

import pytest
from support import MINE, REPOSITORY, write_experiment
from test_action_support import (
    COUNTING,
    Job,
    add_project,
    check_out,
    commit,
    edit_strategy,
    load_script,
    open_pull_request,
    run_action,
    run_in_workspace,
)
from test_action_support import origin as origin

UNCLEAR = "cannot tell whether slower"


def table(drift: str = "unknown", **changes: str) -> str:
    lines = ["| Dataset | Strategy | Time, new / old (95% interval) | Drift | Changes |", "| --- |"]
    lines += [
        f"| demo | {name} | 1 (0 to 2) | {drift} | {text} |" for name, text in changes.items()
    ]
    return "\n".join(lines)


def add_timed_project(seconds: str) -> None:
    """A strategy that sleeps, so that the machine's speed has no say in a verdict."""
    program = (REPOSITORY / "harness/examples/python/minimal.py").read_text()
    search = 'hits = index.search(message["query"])'
    assert search in program
    Path("origin/mine.py").write_text(program.replace(search, f"{search}; time.sleep({seconds})"))
    queries = {"p_n": 8, "p_d": 2, "p_o": 2}
    data = {"demo": {"synthetic": "drtrain", "frames": 10}}
    write_experiment("origin/experiment.yaml", strategies=[MINE], datasets=data, defaults=queries)


def run_time_gate(
    options: str = "--max-slowdown 10", fails: str = "0", **inputs: str
) -> tuple[Job, list[str]]:
    """Returns the job, and the side of each run in their order.

    The setup fails in the runs whose numbers match the pattern `fails`.
    """
    setup = "if [ -e changed ]; then echo change; else echo base; fi >> ../sides"
    setup += f"; case $(grep -c . ../sides) in {fails}) exit 1;; esac"
    Path("origin/changed").touch()
    inputs = {"check": "none", "compare_options": options, "setup": setup, **inputs}
    job = run_action(open_pull_request(), "workspace", **inputs)
    return job, Path("sides").read_text().split()


def test_a_time_gate_measures_alternating_pairs_up_to_the_most() -> None:
    add_timed_project("0.02")
    commit()
    # By turns, the change is far faster and far slower, which no number of pairs can settle.
    add_timed_project("0.02 * 4 ** (len(open('../sides').readlines()) % 4 - 1)")
    job, sides = run_time_gate("--unchanged mine --max-slowdown=10", max_pairs="4")
    assert sides == ["base", "change"] * 4
    assert (job.status, "cannot tell" in job.summary) == (0, True)
    assert (job.results / "change-4/report.html").exists()


def test_a_time_gate_stops_measuring_once_it_is_settled() -> None:
    add_timed_project("0.02")
    commit()
    add_timed_project("0.2")
    job, sides = run_time_gate(max_pairs="8")
    assert (job.status, sides) == (1, ["base", "change"] * 3)
    assert "sieve" not in job.summary


def test_a_lone_program_gets_a_control_in_the_further_pairs() -> None:
    add_timed_project("0.02")
    commit()
    add_timed_project("0.2")
    job, sides = run_time_gate()
    assert (job.status, sides) == (1, ["base", "change"] * 4)
    assert "over 3 pairs of runs" in job.summary and "it is the control" in job.summary
    assert "sieve" not in (job.results / "change/measurements.csv").read_text()


@pytest.mark.parametrize(
    ("pairs", "changes", "is_settled"),
    [(4, "", False), (5, "", True), (5, UNCLEAR, False)],
)
def test_a_near_miss_settles_a_time_gate_from_the_fifth_pair(
    pairs: int, changes: str, is_settled: bool, monkeypatch: pytest.MonkeyPatch
) -> None:
    finished = load_script("commands.py", monkeypatch)["Finished"]

    def compare(options: list[str]) -> object:
        assert options == ["--allow-stops", "--max-slowdown=21"]
        return finished(0, table(mine=changes), "")

    undecided = finished(0, table(mine=UNCLEAR), "")
    options = ["--max-slowdown", "10%", "--allow-stops"]
    decide = load_script("time_gate.py", monkeypatch)["is_settled"]
    assert decide(pairs, undecided, options, compare) == is_settled


def test_a_time_gate_measures_no_further_pair_after_another_failure() -> None:
    add_project()
    commit()
    edit_strategy(COUNTING, COUNTING.replace(")", ", 2)"))
    job, sides = run_time_gate()
    assert (job.status, sides) == (1, ["base", "change"])


def test_a_time_gate_says_so_if_a_side_is_never_built_the_same() -> None:
    add_timed_project("0.02")
    commit()
    event = open_pull_request()
    check_out(event)
    setup = "echo >> ../builds; cat ../builds >> mine.py"
    gate = {"compare_options": "--max-slowdown 10", "max_pairs": "4"}
    job = run_in_workspace(event, check="none", setup=setup, **gate)
    assert (job.status, "Pair 2 of runs could not be used" in job.summary) == (0, True)
    assert "## Comparison" in job.summary


@pytest.mark.parametrize(
    ("drift", "mine", "status"),
    [("1 by control", UNCLEAR, 1), ("1 by control", "", 0), ("unknown", UNCLEAR, 0)],
)
def test_only_a_sure_finding_overturns_one_that_a_control_supports(
    drift: str, mine: str, status: int, monkeypatch: pytest.MonkeyPatch
) -> None:
    finished = load_script("commands.py", monkeypatch)["Finished"]
    first = finished(1, table(drift, mine="slower", control=""), "")
    later = finished(0, table(mine=mine, control=UNCLEAR), "")
    assert load_script("time_gate.py", monkeypatch)["verdict"](first, later, 24).status == status


def test_a_sure_failure_outlasts_pairs_that_cannot_tell() -> None:
    add_timed_project("0.02")
    commit()
    add_timed_project("0.2 if len(open('../sides').readlines()) == 2 else 0.02")
    job, _ = run_time_gate(max_pairs="2")
    assert (job.status, "could not overturn" in job.summary) == (1, True)


def test_a_later_failure_of_the_change_fails_the_job() -> None:
    add_timed_project("0.01")
    commit()
    job, sides = run_time_gate(fails="4")
    assert (job.status, len(sides)) == (1, 4)
    assert "## Run 2 of the change failed" in job.summary


@pytest.mark.parametrize(("fails", "order"), [("1", "bbcbc"), ("3", "bcbbc"), ("3|4|5", "bcbbbc")])
def test_a_base_that_fails_is_tried_again_twice(fails: str, order: str) -> None:
    add_timed_project("0.01")
    commit()
    job, sides = run_time_gate("--max-slowdown 500", fails, max_pairs="2")
    assert (job.status, "".join(side[0] for side in sides)) == (0, order)
    assert ("Too few pairs" in job.summary) == (fails == "3|4|5")


def test_a_strategy_without_times_asks_for_no_further_pairs() -> None:
    add_timed_project("0.01")
    program = Path("origin/mine.py").read_text()
    answer = '"type": "answer",'
    Path("origin/no.py").write_text(program.replace(answer, '"type": "declined", "reason": "no",'))
    experiment = Path("origin/experiment.yaml")
    settings = json.loads(experiment.read_text())
    settings["strategies"].append({"name": "declines", "command": ["python3", "no.py"]})
    experiment.write_text(json.dumps(settings))
    commit()
    job, sides = run_time_gate("--max-slowdown 5000", max_pairs="5")
    assert "too few timed queries" in job.summary
    assert (job.status, len(sides)) == (0, 6)


def test_no_pair_starts_that_would_end_too_late() -> None:
    add_timed_project("0.01")
    commit()
    job, sides = run_time_gate("--max-slowdown 500", max_minutes="0.001")
    assert (job.status, sides) == (0, ["base", "change"])
    assert "`max-minutes`" in job.summary
