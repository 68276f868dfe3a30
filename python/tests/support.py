"""Small experiments and strategies for the tests."""

import json
import subprocess
import sys
import textwrap
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[2]
MINE = {"name": "mine", "command": ["python3", "mine.py"]}


def command_line(*arguments: str, status: int = 0) -> str:
    """Runs `python -m starbench`, and returns all that it printed."""
    done = subprocess.run(
        [sys.executable, "-m", "starbench", *arguments], capture_output=True, encoding="utf-8"
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def write_experiment(path: str = "e.yaml", **keys: object) -> str:
    """Four queries on a small synthetic scene. JSON is valid YAML."""
    experiment = {
        "datasets": {"demo": {"synthetic": "drtrain", "frames": 120}},
        "defaults": {"p_n": 4, "p_d": 5, "p_o": 3, "k": 10},
        "strategies": ["prop"],
        "repeats": 1,
        **keys,
    }
    Path(path).write_text(json.dumps(experiment), encoding="utf-8")
    return path


def write_strategy(code: str) -> None:
    """Writes mine.py, in which `Strategy` is the one that `starbench new` starts from."""
    command_line("new", "starter")
    head = "import starbench\nfrom starter.strategy import Strategy\n"
    Path("mine.py").write_text(head + textwrap.dedent(code), encoding="utf-8")
