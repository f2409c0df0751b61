#!/bin/bash
# One run on several ranks. Submitted again, it carries on from its checkpoint.
#
#   qsub -v CASE=may20.input pbs-run.sh
#
#PBS -N arpspy
#PBS -l select=1:ncpus=4:mpiprocs=4:ompthreads=1
#PBS -l walltime=1:00:00
#PBS -j oe
#PBS -V
set -eu

walltime=0:55:00 # a little under the limit above

cd "$PBS_O_WORKDIR"
ranks=$(grep -c . "$PBS_NODEFILE")
# Without ompthreads, PBS sets OMP_NUM_THREADS to all the cores of a chunk, for each of its ranks.
threads=${THREADS:-1}
exec mpiexec -n "$ranks" env NUMBA_NUM_THREADS="$threads" OMP_NUM_THREADS="$threads" \
  arpspy run --resume --walltime "$walltime" "${CASE:?name the input}"
