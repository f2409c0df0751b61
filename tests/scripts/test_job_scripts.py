"""The job scripts, with mock schedulers and a mock arpspy that exits as it is told."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

pytestmark = pytest.mark.posix

JOBS = Path(__file__).parents[2] / "scripts" / "jobs"
CASE = "a storm's $HOME, *.input"

MOCKS = {
    # Notes its arguments, and exits with the next of CODES. "cancel" signals the job as well.
    "arpspy": """
        (IFS='|'; echo "$*") >> calls
        echo "$NUMBA_NUM_THREADS $OMP_NUM_THREADS" >> threads
        read -ra codes <<< "$CODES"
        code=${codes[$(($(wc -l < calls) - 1))]}
        if [ "$code" = cancel ]; then kill -TERM "$JOB_PID"; code=75; fi
        exit "$code"
    """,
    "srun": 'echo "$1 $2" >> launches; shift 2; exec "$@"',
    "mpiexec": 'echo "$1 $2" >> launches; shift 2; exec "$@"',
    "scontrol": '[ "$*" = "requeue 7" ] && touch requeued',
    "sbatch": """
        export SLURM_JOB_ID=7
        while :; do
          bash -c 'export JOB_PID=$$; exec bash "$@"' job "$@"; status=$?
          rm requeued 2> /dev/null || exit $status
          export SLURM_RESTART_COUNT=$((${SLURM_RESTART_COUNT:-0} + 1))
        done
    """,
    # Runs a copy of the script at once, and in another folder, as PBS does. The exit
    # status is that of the last job in the chain.
    "qsub": """
        nested=$PBS_O_WORKDIR
        copy=$(mktemp "$PWD/job.XXXXXX") && cp "$1" "$copy"
        export PBS_O_WORKDIR=$PWD PBS_NODEFILE=$PWD/nodes
        printf 'a\\na\\nb\\n' > nodes
        bash -c 'cd .. && export JOB_PID=$$ && exec bash "$1"' job "$copy"
        echo $? >> statuses
        [ -n "$nested" ] || exit "$(head -n 1 statuses)"
    """,
}


@pytest.fixture
def submit(tmp_path):
    tools, work = tmp_path / "tools", tmp_path / "my runs"
    tools.mkdir()
    work.mkdir()
    for name, body in MOCKS.items():
        (tools / name).write_text(f"#!/bin/bash\n{body}\n")
        (tools / name).chmod(0o755)

    def submit(script, codes, *arguments, **variables):
        slurm = script.startswith("slurm")
        command = ["sbatch", JOBS / script, CASE, *arguments] if slurm else ["qsub", JOBS / script]
        environment = {"PATH": f"{tools}:{os.defpath}", "CODES": codes, "CASE": CASE, **variables}
        result = subprocess.run(command, cwd=work, env=environment, capture_output=True, text=True)
        for name in ("calls", "launches", "threads"):
            (work / name).touch()
            setattr(result, name, (work / name).read_text().splitlines())
        return result

    return submit


def test_slurm_hands_its_arguments_to_the_run(submit):
    result = submit("slurm-run.sh", "75", "--set", "ptpert0(2)=3", SLURM_CPUS_PER_TASK="8")
    assert result.returncode == 75
    assert result.calls == [f"run|--resume|{CASE}|--set|ptpert0(2)=3"]
    assert result.launches == ["--mpi=pmi2 --cpus-per-task=8"]


def test_pbs_starts_a_rank_for_each_slot(submit):
    result = submit("pbs-run.sh", "75")
    assert result.returncode == 75
    assert result.calls == [f"run|--resume|--walltime|0:55:00|{CASE}"]
    assert result.launches == ["-n 3"]


@pytest.mark.parametrize("script", ["pbs-run.sh", "pbs-chain.sh"])
def test_pbs_ranks_do_not_each_take_the_threads_of_the_whole_chunk(submit, script):
    assert submit(script, "0", OMP_NUM_THREADS="4", NCPUS="4").threads == ["1 1"]


@pytest.mark.parametrize("script", ["slurm-chain.sh", "pbs-chain.sh"])
@pytest.mark.parametrize(
    ("codes", "jobs", "status"),
    [
        ("75 75 0 0", 3, 0),
        ("75 3 0", 2, 3),
        ("2 0", 1, 2),
        ("137 0", 1, 137),
        ("cancel 0", 1, 143),
        ("75 75 75 75 0", 4, 75),
    ],
)
def test_a_chain_goes_on_only_after_75_and_up_to_its_cap(submit, script, codes, jobs, status):
    result = submit(script, codes, MOST_JOBS="4")
    assert (len(result.calls), result.returncode) == (jobs, status)
    assert len(set(result.calls)) == 1
    assert ("unfinished after 4 jobs" in result.stderr) == (status == 75)


def test_a_slurm_array_runs_its_own_member(submit):
    result = submit("slurm-array.sh", "0", "--vary", "dx=1,2", SLURM_ARRAY_TASK_ID="1")
    assert result.calls == [f"sweep|--index|1|{CASE}|--vary|dx=1,2"]


def test_a_pbs_array_runs_its_own_member(submit):
    result = submit("pbs-array.sh", "0", PBS_ARRAY_INDEX="0", VARY="dx=1,2 ptpert0=(2*1),3")
    varied = "--vary=dx=1,2|--vary=ptpert0=(2*1),3"
    assert result.calls == [f"sweep|--index|0|--walltime|0:55:00|{varied}|{CASE}"]


@pytest.mark.parametrize("script", ["slurm-array.sh", "pbs-array.sh"])
def test_an_array_needs_an_index(submit, script):
    result = submit(script, "0", VARY="dx=1,2")
    assert result.returncode != 0
    assert "submit with" in result.stderr
    assert not result.calls


@pytest.mark.skipif(not shutil.which("shellcheck"), reason="shellcheck is not installed")
def test_shellcheck_finds_nothing():
    subprocess.run(["shellcheck", *JOBS.glob("*.sh")], check=True)
