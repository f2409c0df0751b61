"""Inputs past the limits are refused, in a process that has little memory."""

import os
import subprocess
import sys
import threading

import pytest

from arpspy.config.text import MAX_FILE_BYTES, read_text

MEMORY = 2**30  # bytes of address space, libraries included
FULL = MAX_FILE_BYTES - 100


def lines_of(unit, count=800):
    """Lines of nearly the greatest length, of which 800 make nearly the largest file."""
    return (unit * (9900 // len(unit.encode())) + "\n") * count


def grid(body):
    return f"&initialization inibasopt = 4 /\n&grid\n{body}\n/\n"


EXCESSES = {
    "repeat": (lambda: grid("hdmptim = 999999999*0."), "has room for 100 values"),
    "subscript": (lambda: grid("hdmptim(999999999) = 1"), "subscript from 1 to 100"),
    "section": (lambda: grid("hdmptim(1:999999999) = 1"), "subscript from 1 to 100"),
    "text": (lambda: grid(f"cmnt = '{'a' * 5000}'"), "at most 4096 characters"),
    "size": (lambda: " " * (MAX_FILE_BYTES + 1), "is over 8 MiB"),
    "lines": (lambda: "\r" * FULL, "over 100000 lines"),
    "quotes": (lambda: grid("'" * FULL), ":3: the line has over 10000 characters"),
    "ampersands": (lambda: "&" * FULL, ":1: the line has over 10000 characters"),
    "commas": (lambda: grid(lines_of(",")), "over 100000 keys and values"),
    "prose": (lambda: lines_of("‘a’a’a’a’a’a’a’a’a’a", 50), "holds none of ARPS's groups"),
    "nx": (lambda: grid("nx = 2000000000"), "of memory"),
    "nz": (lambda: grid("nz = 2000000000"), "of memory"),
    "digits": (lambda: grid(f"nx = {'9' * 9000}"), "nx: expected an integer"),
}
CHECK_EACH = """
import sys
from click.testing import CliRunner
from arpspy.cli import main
for path in sys.argv[1:]:
    result = CliRunner().invoke(main, ["check", path], catch_exceptions=False)
    print(result.exit_code, ascii(result.stderr))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces the cap")
def test_each_excess_is_refused_for_its_own_cause(tmp_path):
    import resource

    causes = {"/dev/zero": "only zero bytes", "pipe": "nothing writes to", ".": "cannot be read"}
    os.mkfifo(tmp_path / "pipe")
    for name, (text, cause) in EXCESSES.items():
        (tmp_path / name).write_bytes(text().encode())
        causes[name] = cause
    result = subprocess.run(
        [sys.executable, "-c", CHECK_EACH, *causes], cwd=tmp_path, capture_output=True, text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"}, timeout=300,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (MEMORY, MEMORY)),
    )  # fmt: skip
    assert result.returncode == 0, result.stderr
    for (name, cause), line in zip(causes.items(), result.stdout.splitlines(), strict=True):
        assert line.startswith("2 "), line
        assert f"error: {name}" in line
        assert cause in line


@pytest.mark.posix
def test_a_pipe_with_a_slow_writer_is_read_to_its_end(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    writer = os.open(pipe, os.O_RDWR)

    def finish():
        os.write(writer, b"&grid /")
        os.close(writer)

    late = threading.Timer(0.1, finish)
    # The timer starts once the reader has the pipe open, or the text would be lost.
    with pytest.MonkeyPatch.context() as patch:
        set_blocking = os.set_blocking
        patch.setattr(os, "set_blocking", lambda *given: (set_blocking(*given), late.start()))
        assert read_text(pipe) == "&grid /"
