#!/bin/bash
# A sweep, with one member in each task of an array. `arpspy sweep --list` gives the range.
# Submitted again, it does only what is missing.
#
#   sbatch --array=0-5 slurm-array.sh CASE.input --vary dx,dy=500,1000 --vary ptpert0=1,2,3
#
#SBATCH --job-name=arpspy-sweep
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
# Five minutes before the limit, the member is told to write a checkpoint and exit 75.
#SBATCH --signal=B:USR1@300
set -eu

export NUMBA_NUM_THREADS=${SLURM_CPUS_PER_TASK:-1}
exec arpspy sweep --index "${SLURM_ARRAY_TASK_ID:?submit with --array}" "$@"
