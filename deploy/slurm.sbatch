#!/bin/bash
# sbatch --nodes 4 --ntasks-per-node 64 deploy/slurm.sbatch case.yaml [options of tetraflow coordinator]
#
# The first COORDINATOR_TASKS tasks (default 1) leave their cores and memory to the coordinator, and each of the others
# is a rank. SPARES of those (default 1) stand by to replace ranks that die. Submitting again continues the run.
#SBATCH --job-name=tetraflow
#SBATCH --no-kill
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --signal=B:TERM@120
set -euo pipefail

refuse() {
  echo "error: $1" >&2
  exit 2
}

[ $# -gt 0 ] || refuse 'name a case file.'
program=$(command -v "${TETRAFLOW:-tetraflow}") || refuse "${TETRAFLOW:-tetraflow} is not on the job's PATH. Set TETRAFLOW to its full path."

# Slurm does not always set SLURM_NTASKS. This is always there, in the form 64(x3),32.
layout=${SLURM_TASKS_PER_NODE:?submit this with sbatch}
tasks=0
for group in ${layout//,/ }; do
  [[ $group =~ ^([0-9]+)(\(x([0-9]+)\))?$ ]]
  tasks=$((tasks + BASH_REMATCH[1] * ${BASH_REMATCH[3]:-1}))
done
tasks=${SLURM_NTASKS:-$tasks}
reserved=${COORDINATOR_TASKS:-1}
spares=${SPARES:-$((tasks - reserved > 1))}
ranks=$((tasks - reserved - spares))
[ "$ranks" -gt 0 ] || refuse "$tasks tasks leave no rank beside $reserved for the coordinator and $spares spare. Ask for more, with --ntasks or --ntasks-per-node."
[ "$reserved" -le "${layout%%[(,]*}" ] || refuse "COORDINATOR_TASKS is $reserved, but the first node has ${layout%%[(,]*} tasks."

port=${PORT:-$((20000 + SLURM_JOB_ID % 10000))}
TETRAFLOW_TOKEN=$(od -An -N32 -tx1 /dev/urandom | tr -d ' \n')
export TETRAFLOW_TOKEN

# Without --export=ALL, srun would follow sbatch's --export, and the ranks would not get the token.
srun --export=ALL --ntasks="$tasks" --distribution=block --no-kill --kill-on-bad-exit=0 --wait=0 \
  --output="tetraflow-$SLURM_JOB_ID-ranks.log" \
  sh -c 'index=$((SLURM_PROCID - $0)); [ $index -lt 0 ] || exec "$@" --index $index' "$reserved" \
  "$program" rank --coordinator "ws://${COORDINATOR_HOST:-$(hostname)}:$port" &

# In this shell's place, the coordinator hears the signal that comes before the time limit, and gives the job its exit code.
exec "$program" coordinator "$@" --ranks "$ranks" --listen "${COORDINATOR_HOST:-}:$port" --resume
