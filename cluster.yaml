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

setup_commands:
  - python3 -m venv ~/route-islands/.venv
  - rm -rf ~/route-islands/build && ~/route-islands/.venv/bin/pip install --quiet ~/route-islands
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
