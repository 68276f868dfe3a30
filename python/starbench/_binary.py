"""Finds the `starbench` binary, runs it, and turns its failures into exceptions."""

import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE
from typing import TYPE_CHECKING, Any, NamedTuple

if TYPE_CHECKING:
    from ._check import Case

BINARY_NAME = "starbench.exe" if sys.platform == "win32" else "starbench"
FAILED_CHECK = 1
RECORD_SEPARATOR = "\x1e"
SECONDS_TO_END = 5


class StarbenchError(Exception):
    """The harness could not do its work. The text is the harness's own message."""


class CheckFailed(StarbenchError):
    """A strategy gave a wrong answer or crashed."""

    path: Path
    """After `run`, the run directory, which `load` opens. After `check`, the counter-example."""
    case: "Case | None" = None
    """After `check`, the smallest failing case."""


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
    message: list[str] = []
    # Standard output goes to a file, so that it cannot fill a pipe while the other one is read.
    with tempfile.TemporaryFile() as output:
        with _running(arguments, stdin=DEVNULL, stdout=output, stderr=PIPE) as process:
            for line in map(_text, process.stderr or ()):
                if message or line.startswith("error: "):
                    message.append(line)
                else:
                    sys.stderr.write(line)
        output.seek(0)
        return _outcome(process.returncode, _text(output.read()), "".join(message))


def converse(arguments: Sequence[str], reply_to: Callable[[Any], bytes]) -> Output:
    """Runs the binary, and replies to each JSON message that it writes among its text."""
    text: list[str] = []
    with tempfile.TemporaryFile() as log:
        with _running(arguments, stdin=PIPE, stdout=PIPE, stderr=log) as process:
            assert process.stdin and process.stdout
            for line in map(_text, process.stdout):
                if line.startswith(RECORD_SEPARATOR):
                    process.stdin.write(reply_to(json.loads(line[1:])))
                    process.stdin.flush()
                else:
                    text.append(line)
        log.seek(0)
        message = _text(log.read()).partition("error: ")[2]
        return _outcome(process.returncode, "".join(text), message)


@contextmanager
def _running(arguments: Sequence[str], **streams: Any) -> Iterator["subprocess.Popen[bytes]"]:
    binary = find_binary()
    try:
        process = subprocess.Popen([binary, *arguments], env=_without_colours(), **streams)
    except OSError as error:
        raise StarbenchError(f"cannot start {binary}: {error}") from error
    with process:
        try:
            yield process
        except BaseException:
            # An interrupted cell must not leave a run behind that holds its directory's lock.
            _end(process)
            raise


def _end(process: "subprocess.Popen[bytes]") -> None:
    """Asks before it kills, so that the binary can remove its temporary files."""
    try:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(SECONDS_TO_END)
    finally:
        process.kill()
        process.wait()


def _without_colours() -> dict[str, str]:
    """A notebook asks its child processes for colours, which would end up in exceptions."""
    forcing = ("CLICOLOR_FORCE", "FORCE_COLOR")
    kept = {name: value for name, value in environment().items() if name not in forcing}
    return {**kept, "NO_COLOR": "1"}


def _text(output: bytes) -> str:
    return output.decode("utf-8", "replace")


def _outcome(status: int, text: str, message: str) -> Output:
    if status not in (0, FAILED_CHECK):
        message = message.removeprefix("error: ").strip()
        raise StarbenchError(message or f"starbench ended with status {status}")
    return Output(text, status == 0)
