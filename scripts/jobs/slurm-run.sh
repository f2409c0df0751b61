#!/bin/bash
# One run on several ranks. Submitted again, it carries on from its checkpoint.
#
#   sbatch slurm-run.sh CASE.input [options of arpspy run]
#
#SBATCH --job-name=arpspy
#SBATCH --ntasks=4
#SBATCH --cpus-per-task=1
#SBATCH --time=1:00:00
# Five minutes before the limit, the ranks are told to write a checkpoint and exit 75.
#SBATCH --signal=USR1@300
set -eu

cpus=${SLURM_CPUS_PER_TASK:-1}
# PMI suits the MPI library that mpi4py uses: pmi2 for MPICH, pmix for Open MPI.
exec srun --mpi="${PMI:-pmi2}" --cpus-per-task="$cpus" \
  env NUMBA_NUM_THREADS="$cpus" arpspy run --resume "$@"
