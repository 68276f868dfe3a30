"""Finds the `starbench` binary, runs it, and turns its failures into exceptions."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

BINARY_NAME = "starbench.exe" if sys.platform == "win32" else "starbench"
FAILED_CHECK = 1


class StarbenchError(Exception):
    """The harness could not do its work. The text is the harness's own message."""


class CheckFailed(StarbenchError):
    """A strategy gave a wrong answer or crashed. `load(error.path)` opens the run's rows."""

    path: Path


class Output(NamedTuple):
    text: str
    passed: bool


def find_binary() -> Path:
    """The binary that `STARBENCH_BINARY` names, else the wheel's own, else one on the path."""
    if chosen := os.environ.get("STARBENCH_BINARY"):
        if found := shutil.which(chosen):
            return Path(found).absolute()
        raise StarbenchError(f"STARBENCH_BINARY names {chosen}, which is no program; correct it")
    for path in _installed_binaries():
        if path.is_file():
            return path.resolve()
    if found := shutil.which(BINARY_NAME):
        return Path(found).absolute()
    raise StarbenchError("no starbench binary was found; install the wheel or set STARBENCH_BINARY")


def _installed_binaries() -> list[Path]:
    # Imported here because it is slow to load, and a strategy's process never needs it.
    from importlib import metadata

    try:
        files = metadata.files("starbench") or []
    except metadata.PackageNotFoundError:
        files = []
    recorded = [Path(file.locate()) for file in files if file.name == BINARY_NAME]
    # `pip install --target` puts the binary beside the package, but records another place.
    return [Path(__file__).parent.parent / "bin" / BINARY_NAME, *recorded]


def environment() -> dict[str, str]:
    """This process's environment, with this Python first on the path.

    A notebook's environment is seldom activated, and a strategy whose command says `python3`
    must still get the Python that has the notebook's packages.
    """
    folders = [os.path.dirname(sys.executable), os.environ.get("PATH", os.defpath)]
    return {**os.environ, "PATH": os.pathsep.join(folders)}


def call(arguments: Sequence[str]) -> Output:
    """Runs the binary. Its progress and warnings go to `sys.stderr`, which a notebook shows."""
    binary = find_binary()
    message: list[str] = []
    # Standard output goes to a file, so that it cannot fill a pipe while the other one is read.
    with tempfile.TemporaryFile() as output:
        try:
            process = subprocess.Popen(
                [binary, *arguments],
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.PIPE,
                env=environment(),
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise StarbenchError(f"cannot start {binary}: {error}") from error
        with process:
            try:
                for line in process.stderr or ():
                    if message or line.startswith("error: "):
                        message.append(line)
                    else:
                        sys.stderr.write(line)
            except BaseException:
                # An interrupted cell must not leave a run behind that holds its directory's lock.
                process.kill()
                process.wait()
                raise
        if process.returncode not in (0, FAILED_CHECK):
            text = "".join(message).removeprefix("error: ").strip()
            raise StarbenchError(text or f"starbench ended with status {process.returncode}")
        output.seek(0)
        return Output(output.read().decode("utf-8", "replace"), process.returncode == 0)
