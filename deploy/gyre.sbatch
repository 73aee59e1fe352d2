#!/bin/bash
#SBATCH --job-name=gyre
#SBATCH --cpus-per-task=1
#SBATCH --signal=B:TERM@60
#SBATCH --open-mode=append
#
# Runs `gyre solve` or `gyre batch` on an island for each task of the job:
#
#   sbatch --ntasks=64 --time=35 deploy/gyre.sbatch solve plant.xlsx --time-limit 30m --out plan
#
# GYRE is the binary (default: gyre on the PATH), which every node must see at the same path.
# GYRE_HOST is the first node's name or address on the network that the islands should use.
set -euo pipefail

if (($# == 0)); then
    echo "usage: sbatch --ntasks=N gyre.sbatch solve|batch ARGUMENTS..." >&2
    exit 2
fi
gyre=${GYRE:-gyre}
host=${GYRE_HOST:-$(hostname)}
state=gyre-state-$SLURM_JOB_ID
log=$state/coordinator.log

# Other users share these nodes, so each job has its own token. srun passes it on in the environment.
unset GYRE_TOKEN_FILE
GYRE_TOKEN=$(od -An -N16 -tx1 /dev/urandom | tr -d ' \n')
export GYRE_TOKEN

mkdir -p "$state"
: >"$log"
"$gyre" coordinator --listen "${GYRE_HOST:-0.0.0.0}:0" --state "$state" --log-format json --log-level info 2>>"$log" &
coordinator=$!
# Slurm ends the islands when this script exits.
trap 'kill "$coordinator" 2>/dev/null && wait "$coordinator" || true' EXIT

# The coordinator takes a free port, since another job may run on this node, and logs it.
until port=$(sed -n '/serving gRPC/s/.*"url":"[^"]*:\([0-9]*\)".*/\1/p' "$log") && [[ $port ]]; do
    kill -0 "$coordinator" 2>/dev/null || { cat "$log" >&2; exit 1; }
    sleep 0.1
done
url=http://$host:$port

# The loss of a node costs its islands, and not the job.
srun --export=ALL --no-kill --kill-on-bad-exit=0 --wait=0 --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
    "$gyre" island --coordinator "$url" --threads "${SLURM_CPUS_PER_TASK:-1}" --log-level warn &

"$gyre" "$@" --coordinator "$url" &
client=$!
# A minute before the job's time is up, the client is told to write the best plan so far.
trap 'kill -TERM "$client"' TERM
while kill -0 "$client" 2>/dev/null; do wait "$client" || true; done
wait "$client"
