#!/bin/bash
# A run that outlasts the time limit. The job goes back into the queue, with the options that
# it was submitted with, whenever the run exits 75, for at most MOST_JOBS turns in all.
#
#   sbatch slurm-chain.sh CASE.input [options of arpspy run]
#
#SBATCH --job-name=arpspy
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
# Five minutes before the limit, the ranks are told to write a checkpoint and exit 75.
#SBATCH --signal=USR1@300
#SBATCH --requeue
#SBATCH --open-mode=append
set -eu

# scancel also makes the run exit 75, and must end the chain.
trap 'exit 143' TERM

cpus=${SLURM_CPUS_PER_TASK:-1}
turn=$((${SLURM_RESTART_COUNT:-0} + 1))
status=0
# PMI suits the MPI library that mpi4py uses: pmi2 for MPICH, pmix for Open MPI.
srun --mpi="${PMI:-pmi2}" --cpus-per-task="$cpus" \
  env NUMBA_NUM_THREADS="$cpus" arpspy run --resume "$@" || status=$?

if [ "$status" -eq 75 ]; then
  if [ "$turn" -lt "${MOST_JOBS:-10}" ]; then
    scontrol requeue "$SLURM_JOB_ID"
  else
    echo "The run is unfinished after $turn jobs. Submit it again to carry on." >&2
  fi
fi
exit "$status"
