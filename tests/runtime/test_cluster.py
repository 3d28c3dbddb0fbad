import shutil
import subprocess
import sys
from fnmatch import fnmatch
from pathlib import Path

import pytest
import yaml

ROOT = Path(__file__).parents[2]
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
ISOLATED += ["sh", "-c", 'PATH="$PATH:/sbin:/usr/sbin" ip link set lo up && exec "$@"', "-"]


def test_a_real_cluster_passes_every_case(tmp_path):
    if not shutil.which("unshare") or subprocess.run([*ISOLATED, "true"], capture_output=True).returncode:
        pytest.skip("needs `unshare`, `ip` and user namespaces, to keep a test cluster off the network")
    cases = Path(__file__).with_name("cluster_cases.py")
    command = [
        *ISOLATED,
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        f"--basetemp={tmp_path}",
        cases,
    ]
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "skipped" not in result.stdout


@pytest.fixture(scope="module")
def config():
    return yaml.safe_load((ROOT / "cluster.yaml").read_text())


@pytest.fixture(scope="module")
def prepared(config):
    """With the provider's defaults filled in, as `ray up` sees it. This asks nothing of AWS."""
    from ray.autoscaler._private.util import prepare_config

    return prepare_config(config)


def test_cluster_yaml_fits_rays_schema(prepared):
    import ray
    from jsonschema import ValidationError
    from ray.autoscaler._private.util import validate_config

    if f"ray[default]=={ray.__version__}" not in " ".join(prepared["head_setup_commands"]):
        pytest.skip("cluster.yaml is for another version of Ray")
    validate_config(prepared)
    with pytest.raises(ValidationError):
        validate_config(prepared | {"max_worker": 1})


def test_the_heads_role_may_resolve_the_workers_image(config):
    resources = yaml.safe_load((ROOT / "cluster-role.yaml").read_text())["Resources"]
    head, worker = (config["available_node_types"][name]["node_config"] for name in ("head", "worker"))
    assert head["IamInstanceProfile"]["Name"] == resources["Profile"]["Properties"]["InstanceProfileName"]
    role = resources["Role"]["Properties"]
    assert "arn:aws:iam::aws:policy/AmazonEC2FullAccess" in role["ManagedPolicyArns"]
    (statement,) = role["Policies"][0]["PolicyDocument"]["Statement"]
    parameter = f"arn:aws:ssm:{config['provider']['region']}::parameter{worker['ImageId'].removeprefix('resolve:ssm:')}"
    assert (statement["Effect"], statement["Action"]) == ("Allow", "ssm:GetParameters")
    assert fnmatch(parameter, statement["Resource"])


def test_cluster_yaml_is_private_and_autoscales(prepared):
    assert prepared["auth_mode"] == "token"
    head, worker = (" ".join(prepared[f"{role}_start_ray_commands"]) for role in ("head", "worker"))
    assert "--dashboard-host=127.0.0.1" in head
    assert "--disable-usage-stats" in head
    assert "--disable-usage-stats" in worker
    workers = prepared["available_node_types"]["worker"]
    assert workers["min_workers"] < workers["max_workers"]


@pytest.mark.parametrize("role", ["head", "worker"])
def test_cluster_yaml_installs_this_project_and_a_ray_that_it_accepts(prepared, role):
    import re
    from importlib.metadata import requires

    from packaging.requirements import Requirement

    commands = " ".join(prepared[f"{role}_setup_commands"])
    (pinned,) = set(re.findall(r"ray\[default\]==([\d.]+)", commands))
    (wanted,) = (need for need in map(Requirement, requires("hotroll")) if need.name == "ray")
    assert pinned in wanted.specifier
    assert "dev0" not in commands  # the provider's default is a nightly Ray
    (project,) = (remote for remote, local in prepared["file_mounts"].items() if local == ".")
    assert project in commands
