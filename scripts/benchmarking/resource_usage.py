"""Run a command, and write its seconds, peak memory and exit status to a file.

    python -I -S resource_usage.py RESULT own|largest COMMAND...

The system counts a process's peak memory from before its exec, when it is still a copy of its
parent. So the parent is this bare interpreter, which imports next to nothing. The second argument
sets the command's stack: the Fortran models keep work arrays there.
"""

import os
import resource
import sys
import time

BYTES_PER_RSS_UNIT = 1 if sys.platform == "darwin" else 1024


def main() -> None:
    result, stack, *command = sys.argv[1:]
    if stack == "largest":
        _, ceiling = resource.getrlimit(resource.RLIMIT_STACK)
        resource.setrlimit(resource.RLIMIT_STACK, (ceiling, ceiling))
    start = time.perf_counter()
    _, status, usage = os.wait4(os.posix_spawnp(command[0], command, os.environ), 0)
    seconds = time.perf_counter() - start
    with open(result, "w") as file:  # noqa: PTH123
        print(seconds, usage.ru_maxrss * BYTES_PER_RSS_UNIT, status, file=file)


if __name__ == "__main__":
    main()
