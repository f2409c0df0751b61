#!/bin/bash
# A sweep, with one member in each job of an array. `arpspy sweep --list` gives the range.
# VARY holds the text of each --vary, with blanks between. Submitted again, it does only what
# is missing.
#
#   CASE=may20.input VARY='dx,dy=500,1000 ptpert0=1,2,3' qsub -J 0-5 pbs-array.sh
#
#PBS -N arpspy-sweep
#PBS -l select=1:ncpus=1
#PBS -l walltime=1:00:00
#PBS -r y
#PBS -j oe
#PBS -V
set -eu

walltime=0:55:00 # a little under the limit above

cd "$PBS_O_WORKDIR"
read -ra variations <<<"${VARY:?give the values}"
export NUMBA_NUM_THREADS=${NCPUS:-1}
exec arpspy sweep --index "${PBS_ARRAY_INDEX:?submit with -J}" --walltime "$walltime" \
  "${variations[@]/#/--vary=}" "${CASE:?name the input}"
