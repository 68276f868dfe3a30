"""Decides when enough pairs of runs have been measured for a gate on time, and what they say."""

import re
from collections.abc import Callable
from typing import NamedTuple

import words
from commands import Finished

OPTION = "--max-slowdown"
# Two pairs can agree by chance, and would then end the measuring with a narrow interval.
FEWEST_PAIRS = 3
# On a noisy machine, it takes many pairs to show that unchanged code is within a tight limit. So
# from this pair on, it is enough that no strategy can be past the limit by the factor below.
FEWEST_PAIRS_FOR_A_NEAR_MISS = 5
NEAR_MISS = 1.1
# Adding a control loses the first pair, which has none. It takes this many pairs to repay that.
FEWEST_PAIRS_FOR_A_CONTROL = 8
UNCLEAR = "cannot tell whether slower"


class Row(NamedTuple):
    """What the table of a comparison says about one strategy on one dataset."""

    subject: tuple[str, str]
    has_interval: bool
    is_unclear: bool
    is_slower: bool
    has_control: bool


def rows_of(comparison: Finished) -> list[Row]:
    table = re.search(r"^\| Dataset \|.*(\n\|.*)*", comparison.output, re.MULTILINE)
    lines = [line.strip()[2:-2].split(" | ") for line in table[0].splitlines()] if table else []
    rows = []
    for line in lines[2:]:
        # A column that would be empty is left out.
        cells = dict(zip(lines[0], line, strict=False))
        changes = cells.get("Changes", "")
        has_interval = " to " in cells.get("Time, new / old (95% interval)", "")
        is_slower = "slower" in changes.replace(UNCLEAR, "")
        subject = (cells["Dataset"], cells["Strategy"])
        has_control = " by " in cells.get("Drift", "")
        rows.append(Row(subject, has_interval, UNCLEAR in changes, is_slower, has_control))
    return rows


def still_stands(first: Finished, later: Finished, pairs: int) -> bool:
    """Whether the first pair found a strategy surely slower, and the pairs cannot tell."""
    # Without a control, the first pair only assumed a limit to the drift, which enough pairs
    # measure. Holding on to its verdict then would fail unchanged code on a noisy machine.
    trusted = [row for row in rows_of(first) if row.has_control or pairs < FEWEST_PAIRS]
    slower = {row.subject for row in trusted if row.is_slower}
    cleared = {row.subject for row in rows_of(later) if not row.is_unclear}
    return later.status == 0 and not slower <= cleared


def verdict(first: Finished, later: Finished, pairs: int) -> Finished:
    """The comparison that decides the job: that of the first pair, or that of all `pairs`."""
    if not still_stands(first, later, pairs):
        return later
    note = "This is the first pair of runs. The further pairs could not overturn its verdict."
    return first._replace(output=f"{first.output}\n\n{note}")


def is_settled(
    pairs: int, comparison: Finished, options: list[str], compare: Callable[[list[str]], Finished]
) -> bool:
    """Whether to stop at `comparison`. `compare` compares the same pairs with other options."""
    if is_decided(comparison):
        return pairs >= FEWEST_PAIRS
    if pairs < FEWEST_PAIRS_FOR_A_NEAR_MISS:
        return False
    percent = float(words.value_of(options, OPTION).rstrip("%"))
    wider_limit = f"{OPTION}={(100 + percent) * NEAR_MISS - 100:g}"
    return is_decided(compare([*words.without_option(options, OPTION), wider_limit]))


def is_decided(comparison: Finished) -> bool:
    """No number of pairs settles a strategy that has no times, so that one does not count."""
    is_open = any(row.is_unclear and row.has_interval for row in rows_of(comparison))
    return comparison.status != 0 or not is_open
