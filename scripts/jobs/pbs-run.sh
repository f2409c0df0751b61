#!/bin/bash
# One run on several ranks. Submitted again, it carries on from its checkpoint.
#
#   qsub -v CASE=may20.input pbs-run.sh
#
#PBS -N arpspy
#PBS -l select=1:ncpus=4:mpiprocs=4
#PBS -l walltime=1:00:00
#PBS -j oe
#PBS -V
set -eu

walltime=0:55:00 # a little under the limit above

cd "$PBS_O_WORKDIR"
ranks=$(grep -c . "$PBS_NODEFILE")
exec mpiexec -n "$ranks" arpspy run --resume --walltime "$walltime" "${CASE:?name the input}"
