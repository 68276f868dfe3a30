"""`python -m starbench` is the command line, for when the binary's folder is not on the path."""

import os
import subprocess
import sys

from ._binary import StarbenchError, environment, find_binary


def main() -> None:
    try:
        command = [str(find_binary()), *sys.argv[1:]]
    except StarbenchError as error:
        print(f"error: {error}", file=sys.stderr)
        sys.exit(2)
    if sys.platform != "win32":
        os.execve(command[0], command, environment())
    # Windows cannot replace a process, so there this one waits for the binary.
    try:
        sys.exit(subprocess.call(command, env=environment()))
    except KeyboardInterrupt:
        sys.exit(130)


if __name__ == "__main__":
    main()
