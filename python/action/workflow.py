"""What the action's scripts read from GitHub's runner and write to it."""

import os
import tempfile
from pathlib import Path


def read_input(name: str) -> str:
    """An input of action.yml, which is empty if the workflow leaves it out."""
    return os.environ.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def write_output(name: str, value: object) -> None:
    append_to("GITHUB_OUTPUT", f"{name}={value}\n")


def append_to(variable: str, text: str) -> None:
    """Adds to the file that the runner names in `variable`. With no runner, it prints the text."""
    if path := os.environ.get(variable):
        with open(path, "a", encoding="utf-8") as file:
            file.write(text)
    else:
        print(text, end="")


def annotate(level: str, message: str) -> None:
    """Shows a `warning` or an `error` on the page of the workflow's run."""
    escaped = message.replace("%", "%25").replace("\r", "%0D").replace("\n", "%0A")
    print(f"::{level}::{escaped}", flush=True)


def temporary_folder() -> Path:
    """A folder outside the repository, which the runner empties after the job."""
    return Path(os.environ.get("RUNNER_TEMP") or tempfile.gettempdir()).resolve()
