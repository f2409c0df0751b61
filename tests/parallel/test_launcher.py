import os
import re
import subprocess
import sys

import pytest

from arpspy.parallel import launcher
from arpspy.parallel.communicator import Communicator
from arpspy.parallel.launcher import find_launch
from arpspy.simulation import machine, threads
from tests.tiny import write_tiny

SHELL = {"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"}


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({}, None),
        ({"PMI_RANK": "2", "PMI_SIZE": "4"}, (2, 4)),
        ({"PMI_RANK": "0", "PMI_SIZE": "1"}, None),
        ({"PMI_RANK": "2", "PMI_SIZE": "4", "ARPSPY_MPI": "0"}, None),
        ({"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "8", "PMIX_RANK": "1"}, (1, 8)),
        ({"SLURM_PROCID": "0", "SLURM_NTASKS": "4"}, None),  # the batch script itself
        ({"SLURM_PROCID": "3", "SLURM_STEP_NUM_TASKS": "4"}, (3, 4)),
        ({"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PTY_PORT": "1"}, None),
        ({"SLURM_PROCID": "0", "SLURM_STEP_NUM_TASKS": "1", "PMI_RANK": "1", "PMI_SIZE": "2"},
         (1, 2)),
        (SHELL | {"PMIX_RANK": "0"}, (0, 4)),  # srun --mpi=pmix, typed in the shell
        (SHELL | {"PMIX_RANK": "2", "SLURM_PROCID": "2"}, (2, 4)),
        (SHELL | {"PMIX_RANK": "0", "PMI_RANK": "0", "PMI_SIZE": "1"}, (0, 4)),
        (SHELL | {"PMI_RANK": "0", "PMI_SIZE": "4"}, (0, 4)),
        (SHELL | {"SLURM_PROCID": "1"}, (1, 4)),
        ({"PALS_RANKID": "5"}, (5, None)),
    ],
)  # fmt: skip
def test_launchers_are_known_by_their_variables(monkeypatch, variables, expected):
    monkeypatch.setattr(os, "environ", variables)
    monkeypatch.setattr(launcher, "_has_terminal", lambda: False)
    launch = find_launch()
    assert (launch and launch[1:]) == expected


@pytest.mark.parametrize(
    ("variables", "expected"),
    [
        ({"PMIX_RANK": "0", "SLURM_TASK_PID": "1"}, None),
        ({"PMI_RANK": "0", "PMI_SIZE": "4"}, None),
        ({"PMI_RANK": "0", "PMI_SIZE": "4", "MPI_LOCALNRANKS": "4"}, (0, 4)),
        ({"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "2"}, (0, 2)),
        ({"PMIX_RANK": "0", "SLURM_TASK_PID": str(os.getpid())}, (0, 4)),  # srun --pty arpspy
    ],
)
def test_a_command_at_the_terminal_of_a_slurm_shell_is_alone(monkeypatch, variables, expected):
    monkeypatch.setattr(os, "environ", SHELL | variables)
    monkeypatch.setattr(launcher, "_has_terminal", lambda: True)
    launch = find_launch()
    assert (launch and launch[1:]) == expected


def run_tiny(folder, before="", **variables):
    program = f"import sys; {before}from arpspy.cli import main; main()"
    command = [sys.executable, "-c", program, "run", write_tiny(folder), "-o", folder / "out"]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


@pytest.mark.parametrize("rank", [0, 1])
def test_a_launcher_that_the_library_does_not_see_is_refused_by_the_first_copy(tmp_path, rank):
    pytest.importorskip("mpi4py")
    result = run_tiny(tmp_path, OMPI_COMM_WORLD_RANK=str(rank), OMPI_COMM_WORLD_SIZE="2")
    assert result.returncode == 2
    assert ("does not match" in result.stderr) == (rank == 0)
    assert not (tmp_path / "out").exists()


def test_mpi4py_is_needed_only_under_a_launcher(tmp_path):
    absent = "sys.modules['mpi4py'] = None; "
    result = run_tiny(tmp_path, absent, SLURM_PROCID="0", SLURM_STEP_NUM_TASKS="2")
    assert result.returncode == 2
    assert "[mpi] extra" in result.stderr
    assert run_tiny(tmp_path, absent).returncode == 0


@pytest.mark.parametrize(
    ("on_node", "share"),
    [([range(8)] * 2, 4), ([range(8)] * 3, 2), ([range(4), range(4, 8)], 4), ([range(2)] * 4, 1)],
)
def test_ranks_on_a_node_share_out_its_cores(monkeypatch, on_node, share):
    class Node(Communicator):
        def gather_on_node(self, value):
            return [set(cores) for cores in on_node]

    monkeypatch.setattr(machine, "_allowed_cores", lambda: set(on_node[0]))
    monkeypatch.setattr(machine, "_limits", lambda *_: [])
    assert machine.usable_cores(Node()) == share


@pytest.mark.parametrize(
    ("on_node", "count", "quotas", "expected"),
    [
        ([range(4)] * 4, 4, [], "16 threads of 4 processes share 4 cores.*OMP_NUM_THREADS is 4"),
        ([range(4)] * 4, 1, [], None),
        ([range(2)] * 4, 1, [], "4 threads of 4 processes share 2 cores.*fewer ranks"),
        ([range(4), range(4, 8)], 4, [], None),
        ([range(1), range(1, 8)], 2, [], "2 threads share 1 core,"),
        ([range(8)] * 2, 2, [3], "4 threads of 2 processes share 3 cores"),
    ],
)
def test_more_threads_than_cores_get_a_warning(monkeypatch, on_node, count, quotas, expected):
    class Node(Communicator):
        def gather_on_node(self, value):
            return [(frozenset(cores), count) for cores in on_node]

    monkeypatch.setattr(os, "environ", {"OMP_NUM_THREADS": "4"})
    monkeypatch.setattr(machine, "_quotas", lambda: quotas)
    warnings = threads.oversubscription(count, Node())
    assert re.search(expected, warnings[0]) if expected else not warnings
