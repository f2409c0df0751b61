#!/bin/bash
# A run that outlasts the time limit. The script submits itself again whenever the run exits 75,
# for at most MOST_JOBS jobs in all. Later jobs get the resources below, not those given to qsub.
#
#   qsub -v CASE=may20.input pbs-chain.sh
#
#PBS -N arpspy
#PBS -l select=1:ncpus=4:mpiprocs=4:ompthreads=1
#PBS -l walltime=1:00:00
#PBS -j oe
#PBS -V
set -eu

walltime=0:55:00 # a little under the limit above

# qdel also makes the run exit 75, and must end the chain.
trap 'exit 143' TERM

script=$(realpath "$0")
cd "$PBS_O_WORKDIR"
ranks=$(grep -c . "$PBS_NODEFILE")
# Without ompthreads, PBS sets OMP_NUM_THREADS to all the cores of a chunk, for each of its ranks.
threads=${THREADS:-1}
turn=${ARPSPY_TURN:-1}
status=0
mpiexec -n "$ranks" env NUMBA_NUM_THREADS="$threads" OMP_NUM_THREADS="$threads" \
  arpspy run --resume --walltime "$walltime" "${CASE:?name the input}" || status=$?

if [ "$status" -eq 75 ]; then
  if [ "$turn" -lt "${MOST_JOBS:-10}" ]; then
    ARPSPY_TURN=$((turn + 1)) qsub "$script" # -V hands on the variables
  else
    echo "The run is unfinished after $turn jobs. Submit it again to carry on." >&2
  fi
fi
exit "$status"
