"""Finds the commit to compare with, and checks it out for a while."""

import json
import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class GitError(Exception):
    """A git command failed. The text has git's own message."""


def git(*arguments: str) -> str:
    done = subprocess.run(
        ["git", *arguments], capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode != 0:
        raise GitError(f"`git {' '.join(arguments)}` failed: {done.stderr.strip()}")
    return done.stdout.strip()


def base_of_event() -> str | None:
    """The commit that the event's change applies to, if it has one."""
    path = os.environ.get("GITHUB_EVENT_PATH")
    event = json.loads(Path(path).read_bytes()) if path else {}
    if pull_request := event.get("pull_request"):
        # By default a pull request is checked out merged into the newest commit of its base
        # branch, and the event may name an older one. Comparing with that would blame this
        # change for other people's. A shallow clone shows the parents only in the raw commit.
        header = git("cat-file", "commit", "HEAD").partition("\n\n")[0].splitlines()
        parents = [line.split()[1] for line in header if line.startswith("parent ")]
        if parents[1:] == [pull_request["head"]["sha"]]:
            return parents[0]
        return str(pull_request["base"]["sha"])
    before: str = event.get("merge_group", {}).get("base_sha") or event.get("before", "")
    return before if before.strip("0") else None  # The first push of a branch gives all zeros.


def fetch(revision: str) -> str:
    """The commit that `revision` names, which is fetched if the clone lacks it."""
    try:
        return git("rev-parse", "--verify", "--end-of-options", f"{revision}^{{commit}}")
    except GitError:
        depth = ["--depth=1"] if git("rev-parse", "--is-shallow-repository") == "true" else []
        git("fetch", "--no-tags", *depth, "--", "origin", revision)
        return git("rev-parse", "FETCH_HEAD^{commit}")


def has_path(commit: str, path: str) -> bool:
    """Whether a path, relative to the current folder, is in a commit."""
    try:
        git("cat-file", "-e", f"{commit}:./{Path(os.path.relpath(path)).as_posix()}")
    except (GitError, ValueError):
        return False
    return True


@contextmanager
def checked_out(commit: str) -> Iterator[None]:
    """Switches the working tree to `commit`, and back afterwards.

    The base is measured in place, not in a second folder. So it finds data that earlier steps
    downloaded, an editable install follows it, and build tools see its files as changed.
    """
    here, top = Path.cwd(), git("rev-parse", "--show-toplevel")
    change = git("branch", "--show-current") or git("rev-parse", "HEAD")

    def switch_to(revision: str) -> None:
        # From the top, because git may remove and make again the folder that commands run in.
        os.chdir(top)
        git("checkout", "--quiet", revision, "--")
        git("submodule", "update", "--recursive")
        os.chdir(here)

    try:
        switch_to(commit)
        yield
    finally:
        switch_to(change)
