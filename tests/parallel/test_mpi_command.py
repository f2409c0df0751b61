"""`mpiexec arpspy run`, on a real MPI."""

import pytest

import arpspy
from tests.parallel.launch import launched
from tests.tiny import write_tiny

RUN = ("-m", "arpspy", "run", "tiny.input")
FILES = ("tiny.nc", "tiny.stats.nc", "tiny.maxmin", "tiny.eng")

# Rank 1 alone meets a fault in its third step.
FAULT = """
from arpspy.errors import OutputError
from arpspy.model.model import Model
step = Model.step
def faulty(model):
    if model.context.communicator.rank == 1 and model.steps == 2:
        raise {}("the fault")
    step(model)
Model.step = faulty
from arpspy.cli import main
main(["run", "tiny.input"])
"""


@pytest.fixture
def folder(tmp_path):
    write_tiny(tmp_path)
    return tmp_path


def assert_as_serial(folder):
    arpspy.run(folder / "tiny.input", output=folder / "serial")
    for name in FILES:
        assert (folder / name).read_bytes() == (folder / "serial" / name).read_bytes(), name


def test_the_files_are_those_of_a_serial_run_and_each_line_is_printed_once(folder):
    result = launched(3, *RUN, folder=folder)
    assert result.returncode == 0, result.stderr
    assert result.stdout.count("Finished") == result.stdout.count("3, as 3 x 1 tiles") == 1
    assert_as_serial(folder)


def test_python_shares_a_run_when_asked(folder):
    program = "import arpspy; arpspy.run('tiny.input', mpi=True)"
    result = launched(2, "-c", program, folder=folder)
    assert result.returncode == 0, result.stderr
    assert_as_serial(folder)


def test_ranks_with_different_command_lines_are_separate_runs(folder):
    program = (
        "import os, sys; sys.argv[1:] = ['run', 'tiny.input', '-o', os.environ['PMI_RANK']]\n"
        "from arpspy.cli import main; main()"
    )
    assert launched(2, "-c", program, folder=folder).returncode == 0
    assert (folder / "0/tiny.nc").read_bytes() == (folder / "1/tiny.nc").read_bytes()


@pytest.mark.parametrize(
    ("arguments", "code", "words"),
    [
        (["--set", "dtbigg=3"], 2, "dtbigg"),
        (["--sett"], 2, "No such option"),
        (["--set", "nx=10"], 2, "the largest number that fits is 1"),
        (["--set", "dtsml=4", "--set", "tstop=400"], 3, "went unstable"),
    ],
)
def test_a_failure_on_every_rank_is_told_once(folder, arguments, code, words):
    result = launched(2, *RUN, *arguments, folder=folder)
    assert (result.returncode, result.stderr.count(words)) == (code, 1), result.stderr
    assert "Traceback" not in result.stderr


@pytest.mark.parametrize(
    ("kind", "code"),
    [("OutputError", 74), pytest.param("ZeroDivisionError", 1, marks=pytest.mark.long)],
)
def test_a_failure_on_one_rank_ends_the_job(folder, kind, code):
    result = launched(3, "-c", FAULT.format(kind), folder=folder)
    assert (result.returncode, result.stderr.count(": the fault")) == (code, 1), result.stderr
    assert result.stderr.strip().endswith("the fault")
