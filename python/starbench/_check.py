"""Holds a strategy to the oracle in this very process, where debuggers and profilers can see it.

The binary makes the cases, judges the answers and shrinks a failure. It sends each case here.
"""

import bdb
import copy
import os
import traceback
from dataclasses import dataclass
from pathlib import Path

from ._binary import CheckFailed, converse
from ._flags import flags
from ._grid import Grid
from ._serve import Json, Server, StrategySource, encode, name_of
from ._star import Hit, Query
from ._tracks import Tracks


@dataclass(frozen=True)
class Case:
    """A case on which a strategy fails."""

    name: str
    data: Tracks
    grid: Grid
    query: Query
    expected: list[Hit]
    """A right answer. Another may break ties in another way."""


def check(
    strategy: StrategySource,
    *,
    replay: str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] = "counter-example.json",
    **options: object,
) -> None:
    """Tests a STAR strategy, given as a class or an instance, on edge cases and random ones.

    On a wrong answer or an exception it raises `CheckFailed`, whose `case` is the smallest failing
    case found. That is also written to `out`, and `replay=` tries such a file alone. The other
    keyword arguments are the flags of `starbench check`, such as `cases=50`, `approximate=True` or
    `search={"keep": [0.5, 1]}`. No time limit applies.
    """
    name = name_of(strategy)
    # An instance would keep the index of the last case, and take it along into a later run.
    answerer = _Answerer(copy.copy(strategy))
    # The built-in strategies' names are taken, and they are all in lower case.
    title = f"{name}()" if name.islower() else name
    arguments = flags({**options, "replay": replay, "out": out, "ask_caller": True})
    output = converse(["check", *arguments, "--", f"{title}=python"], answerer.reply_to)
    if output.passed:
        print(output.text, end="")
        return

    error = CheckFailed(output.text.strip())
    if answerer.failed_case is not None:
        error.case, error.path = answerer.failed_case, Path(replay or out).absolute()
        if replay is None:
            keywords = {"replay": os.fspath(out), **options}
            listed = ", ".join(f"{key}={value!r}" for key, value in keywords.items())
            error.args = (f"{error}\nTry it again with: starbench.check({name}, {listed})",)
    cause = answerer.cause_in(output.text)
    # With the strategy's own traceback, a post-mortem debugger starts where it failed.
    raise error.with_traceback(cause.__traceback__ if cause else None) from cause


class _Answerer:
    def __init__(self, strategy: StrategySource) -> None:
        self.server = Server(strategy)
        self.failed_case: Case | None = None
        self.last_crash: tuple[str, BaseException] | None = None

    def reply_to(self, case: Json) -> bytes:
        if case["expected"] is not None:
            self.failed_case = Case(
                name=case["name"],
                data=Tracks.read(case["data"]),
                grid=Grid.from_json(case["config"]),
                query=Query.from_json(case["query"]),
                expected=[Hit(**hit) for hit in case["expected"]],
            )
            return encode({"type": "declined", "reason": "it was only shown"})
        try:
            reply = self.server.reply_to({**case, "type": "build", "params": case["build"]})
            if reply["type"] == "built":
                query = {**case, "type": "query", "id": 0, "params": case["search"]}
                reply = self.server.reply_to(query)
            return encode(reply)
        except bdb.BdbQuit:
            raise
        except (Exception, SystemExit) as error:
            reason = "".join(traceback.format_exception_only(error)).strip()
            self.last_crash = (reason, error)
            return encode({"type": "crash", "reason": reason})

    def cause_in(self, report: str) -> BaseException | None:
        """The exception that the report is about. Shrinking a wrong answer may meet others."""
        if self.last_crash and f"crash: {self.last_crash[0]}" in report:
            return self.last_crash[1]
        return None
