#!/bin/bash
# Runs an `islands` command on all the cores of a Slurm job. See docs/guides/clusters.md.
#   sbatch examples/slurm.sbatch solve towns.tsp --time 3600 --checkpoint run.ckpt --output best.tour
#SBATCH --nodes=4 --ntasks-per-node=1 --cpus-per-task=32 --time=1:15:00
set -euo pipefail
source ~/route-islands/.venv/bin/activate
if ! ray get-auth-token --help >/dev/null 2>&1; then
    echo "This needs Ray 2.52 or later, whose token keeps the nodes' other users out." >&2
    exit 1
fi
RAY_AUTH_TOKEN=$(python -c 'import secrets; print(secrets.token_hex(32))')
export RAY_AUTH_TOKEN RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0
# Without this file, Ray asks the clouds' metadata addresses where it runs.
test -e ~/ray_bootstrap_config.yaml || echo '{}' >~/ray_bootstrap_config.yaml

# Other jobs may run Ray on the same nodes, so no port and no folder is fixed.
folder=$(mktemp -d /tmp/ray-XXXXXX)
trap 'kill $(jobs -p) 2>/dev/null || true; wait; rm -rf "$folder"' EXIT
cores=$SLURM_CPUS_PER_TASK others=$((SLURM_JOB_NUM_NODES - 1))
node=(--block --num-cpus "$cores" --min-worker-port 0 --max-worker-port 0
    --dashboard-agent-listen-port 0)
# Where gRPC is installed, Ray also starts a server for Ray Client, which takes no port 0.
free_port='import grpc, socket; print(socket.create_server(("", 0)).getsockname()[1])'
if port=$(python -c "$free_port" 2>/dev/null); then node+=(--ray-client-server-port "$port"); fi

ray start --head --port 0 --temp-dir "$folder" --include-dashboard false "${node[@]}" >&2 &
until test -s "$folder/ray_current_cluster"; do
    if ! kill -0 $! 2>/dev/null || ((SECONDS > 300)); then
        echo "The Ray head did not start." >&2
        exit 1
    fi
    sleep 0.5
done
address=$(<"$folder/ray_current_cluster")

if ((others)); then
    srun --nodes "$others" --ntasks "$others" --cpus-per-task "$cores" --no-kill \
        --exclude "$SLURMD_NODENAME" ray start --address "$address" "${node[@]}" >&2 &
fi

# This waits for the other nodes, for ten minutes at most, or starts without them and grows.
islands "$@" --address "$address" --workers $((cores * SLURM_JOB_NUM_NODES))
