# An autoscaling cluster on AWS. Create cluster-role.yaml's role once, then from this folder: `ray up cluster.yaml`.
# That needs Ray 2.61, for `auth_mode`. docs/cluster.md has the rest.
cluster_name: hotroll
auth_mode: token  # `ray up` makes the token and copies it to every node
max_workers: 8
idle_timeout_minutes: 5

provider:
  type: aws
  region: us-west-2
  cache_stopped_nodes: false  # terminate idle workers, so that their disks cost nothing

auth:
  ssh_user: ubuntu

head_node_type: head
available_node_types:
  head:
    resources: {CPU: 0}  # its cores are left to the driver and the coordinator
    node_config:
      InstanceType: m6i.xlarge
      IamInstanceProfile: {Name: hotroll-head}  # from cluster-role.yaml; it lets the head resolve the workers' ImageId
      ImageId: &ubuntu resolve:ssm:/aws/service/canonical/ubuntu/server/24.04/stable/current/amd64/hvm/ebs-gp3/ami-id
      BlockDeviceMappings: &disk [{DeviceName: /dev/sda1, Ebs: {VolumeSize: 50}}]
  worker:
    min_workers: 0
    max_workers: 8
    resources: {CPU: 8}
    node_config:
      InstanceType: c7a.2xlarge  # each of its 8 vCPUs is a whole core
      ImageId: *ubuntu
      BlockDeviceMappings: *disk
      InstanceMarketOptions: {MarketType: spot}  # a run survives losing a worker

file_mounts:
  ~/hotroll-source: .
rsync_exclude: ["**/.git", "**/.venv", "**/runs"]
rsync_filter: [.gitignore]

# Every node gets the same Python, Ray and hotroll. Keep the Ray version equal to that of the machine running `ray up`.
setup_commands:
  - test -x ~/venv/bin/pip || (cloud-init status --wait; sudo apt-get update && sudo apt-get install -y python3-venv && python3 -m venv ~/venv)
  - grep -q venv/bin ~/.bashrc || echo 'export PATH="$HOME/venv/bin:$PATH" RAY_USAGE_STATS_ENABLED=0' >> ~/.bashrc
  - ~/venv/bin/pip install "ray[default]==2.61.0" boto3 ~/hotroll-source
head_setup_commands: []
worker_setup_commands: []

head_start_ray_commands:
  - ray stop
  - >-
    ulimit -n 65536; ray start --head --port=6379 --object-manager-port=8076
    --autoscaling-config=~/ray_bootstrap_config.yaml --dashboard-host=127.0.0.1 --disable-usage-stats
worker_start_ray_commands:
  - ray stop
  - ulimit -n 65536; ray start --address=$RAY_HEAD_IP:6379 --object-manager-port=8076 --disable-usage-stats
