# Ray's cluster launcher, for machines that you reach by SSH. See docs/guides/clusters.md.
# Fill in the addresses and the login, and run `ray up cluster.yaml` in this folder.
cluster_name: route-islands

provider:
  type: local
  head_ip: 192.0.2.10
  worker_ips: [192.0.2.11, 192.0.2.12]

# The launcher copies this key to the head, which sets up the workers. Make one for the purpose.
auth:
  ssh_user: ubuntu
  ssh_private_key: ~/.ssh/route-islands

# The launcher copies your ~/.ray/auth_token to each node, and makes one if there is none.
auth_mode: token

file_mounts:
  ~/route-islands/pyproject.toml: pyproject.toml
  ~/route-islands/README.md: README.md
  ~/route-islands/LICENSE: LICENSE
  ~/route-islands/islands: islands
  ~/route-islands/operators: operators
  ~/route-islands/problems: problems
  ~/route-islands/examples: examples
rsync_exclude: ["**/__pycache__"]

# Ray needs one release of itself and one Python, down to the patch level, on all nodes, and the
# other libraries exchange pickles. uv uses this Python if the machine has it, or else fetches it.
setup_commands:
  - python3 -m venv ~/route-islands/.uv && ~/route-islands/.uv/bin/pip install --quiet uv
  - >-
    ~/route-islands/.venv/bin/python -V 2>/dev/null | grep -qx 'Python 3.11.7' ||
    ~/route-islands/.uv/bin/uv run --no-project --python 3.11.7
    python -m venv --clear ~/route-islands/.venv
  - >-
    rm -rf ~/route-islands/build && ~/route-islands/.venv/bin/pip install --quiet ~/route-islands
    ray==2.61.0 cloudpickle==3.1.3 msgpack==1.2.4 numba==0.68.1 numpy==2.4.6 scipy==1.17.1
  - ~/route-islands/.venv/bin/islands compile
  # `ray down` and `ray exec` run their commands in an interactive shell.
  - >-
    grep -qs route-islands/.venv ~/.bashrc ||
    echo 'export RAY_AUTH_MODE=token PATH=~/route-islands/.venv/bin:$PATH' >> ~/.bashrc

# Ray's second autoscaler counts the head as a worker, and so leaves one machine out.
head_start_ray_commands:
  - ~/route-islands/.venv/bin/ray stop
  - >-
    ulimit -n "$(ulimit -Hn)";
    RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 RAY_enable_autoscaler_v2=0
    ~/route-islands/.venv/bin/ray start --head
    --port=6379 --include-dashboard=false --autoscaling-config=~/ray_bootstrap_config.yaml

worker_start_ray_commands:
  - ~/route-islands/.venv/bin/ray stop
  - >-
    ulimit -n "$(ulimit -Hn)";
    RAY_AUTH_MODE=token RAY_USAGE_STATS_ENABLED=0 ~/route-islands/.venv/bin/ray start
    --address="$RAY_HEAD_IP:6379"
  # `ray down` stops the head only. So a worker stops its own Ray once the head refuses calls.
  - >-
    RAY_HEAD_IP="$RAY_HEAD_IP" LC_ALL=C setsid --fork flock --nonblock ~/route-islands/.watch bash -c
    'until timeout 5 bash -c "</dev/tcp/$RAY_HEAD_IP/6379" 2>&1 | grep -q refused; do sleep 2; done;
    ~/route-islands/.venv/bin/ray stop' </dev/null >/dev/null 2>&1
