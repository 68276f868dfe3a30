"""Limits how much measuring a gate on time may add to a job."""

import math
import time

from workflow import read_input

DEFAULT_MOST_PAIRS = 24
# This leaves half of a new workflow's hour for the steps before, and for a pair that runs late.
DEFAULT_MOST_MINUTES = 30
MOST_RETRIES = 2


class Budget:
    def __init__(self) -> None:
        self.most_pairs = read_most_pairs()
        self.most_minutes = read_most_minutes()
        self.retries_left = MOST_RETRIES
        self.start = self.start_of_pair = time.monotonic()

    def start_pair(self) -> bool:
        """Whether another pair fits, if it takes as long as the last one."""
        fits = self.has_time()
        self.start_of_pair = time.monotonic()
        return fits

    def take_retry(self) -> bool:
        self.retries_left -= 1
        return self.retries_left >= 0 and self.has_time()

    def has_room(self, pairs: int) -> bool:
        """Whether so many more pairs fit after the first."""
        return pairs < self.most_pairs and self.has_time(pairs)

    def has_time(self, pairs: int = 1) -> bool:
        now = time.monotonic()
        return (now - self.start) + pairs * (now - self.start_of_pair) <= 60 * self.most_minutes


def read_most_pairs() -> int:
    text = read_input("max-pairs") or str(DEFAULT_MOST_PAIRS)
    if not text.isdecimal() or int(text) < 1:
        raise ValueError(f"The input `max-pairs` is `{text}`; write a whole number of 1 or more.")
    return int(text)


def read_most_minutes() -> float:
    text = read_input("max-minutes") or str(DEFAULT_MOST_MINUTES)
    try:
        minutes = float(text)
    except ValueError:
        minutes = math.nan
    if not minutes > 0:
        raise ValueError(f"The input `max-minutes` is `{text}`; write a number above 0.")
    return minutes
