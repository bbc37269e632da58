#!/bin/bash
# sbatch --nodes 4 --ntasks 65 deploy/slurm.sbatch case.yaml [options of tetraflow coordinator]
#
# The coordinator runs on the first node, and each task is a rank. SPARES of the tasks (default 1) stand by to replace
# ranks that die; to outlive a whole node, give it as many as a node has tasks. Submitting again continues the run.
#SBATCH --job-name=tetraflow
#SBATCH --ntasks=5
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@120
set -euo pipefail

if [ $# -eq 0 ]; then
  echo 'error: name a case file.' >&2
  exit 2
fi
tasks=${SLURM_NTASKS:?submit this with sbatch}
spares=${SPARES:-$((tasks > 1))}
port=${PORT:-$((20000 + SLURM_JOB_ID % 10000))}
# srun hands the environment to the ranks.
TETRAFLOW_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export TETRAFLOW_TOKEN

srun --no-kill --kill-on-bad-exit=0 --wait=0 --output="tetraflow-$SLURM_JOB_ID-ranks.log" \
  tetraflow rank --coordinator "ws://${COORDINATOR_HOST:-$(hostname)}:$port" &

# In this shell's place, the coordinator hears the signal that comes before the time limit, and gives the job its exit code.
exec tetraflow coordinator "$@" --ranks $((tasks - spares)) --listen "${COORDINATOR_HOST:-}:$port" --resume
