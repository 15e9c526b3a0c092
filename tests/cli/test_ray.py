"""Ray is started only inside a network namespace that has nothing but loopback."""

import importlib.util
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

PARTS = Path(__file__).parent / "parts"
# The process namespace makes sure that none of Ray's daemons outlives the test.
ISOLATED = ["unshare", "--map-root-user", "--net", "--pid", "--fork", "--kill-child", "--mount-proc"]
ONLY_LOOPBACK = """
import fcntl, socket, struct, subprocess, sys
if [name for _, name in socket.if_nameindex()] != ["lo"]:
    sys.exit("the namespace has more interfaces than loopback")
SIOCSIFFLAGS, IFF_UP = 0x8914, 1
fcntl.ioctl(socket.socket(), SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
sys.exit(subprocess.call(sys.argv[1:]))
"""


@pytest.fixture
def isolated():
    if not importlib.util.find_spec("hydra_plugins.hydra_ray_launcher"):
        pytest.skip("the extra `cluster` is not installed")
    if not shutil.which("unshare"):
        pytest.skip("cannot make a network namespace: no `unshare`")
    prefix = [*ISOLATED, sys.executable, "-c", ONLY_LOOPBACK]
    trial = subprocess.run([*prefix, "true"], capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"cannot make a network namespace: {trial.stderr.strip()}")
    return prefix


def test_ray_gives_the_same_table(isolated, epsilon, small_suite, table, tmp_path):
    from epsilon.cache import cache_folder

    epsilon("suite", small_suite, "hydra/launcher=basic", "html=false", "out=here")
    # Even with reporting off, Ray asks the clouds' metadata services unless it finds this file at home.
    (tmp_path / "ray_bootstrap_config.yaml").write_text("provider: {type: local}")
    with tempfile.TemporaryDirectory() as short_path:  # for Ray's sockets
        environment = {key: value for key, value in os.environ.items() if not key.startswith("RAY_")} | {
            "HOME": str(tmp_path),
            "EPSILON_CACHE": str(cache_folder("compiled").parent),
            "RAY_TMPDIR": short_path,
            "RAY_USAGE_STATS_ENABLED": "0",
            "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0",  # or Ray swaps 127.0.0.1 for the outside address
        }
        init = ["address=local", "_node_ip_address=127.0.0.1", "include_dashboard=false", "num_cpus=2"]
        command = [sys.executable, "-m", "epsilon", "suite", "--config-dir", PARTS, small_suite, "out=ray"]
        command += [
            "html=false",
            "batch=4",
            "hydra/launcher=ray",
            *(f"++hydra.launcher.ray.init.{x}" for x in init),
        ]
        result = subprocess.run(
            [*isolated, *command], env=environment, capture_output=True, text=True, timeout=600
        )
    assert result.returncode == 0, result.stderr
    assert table("ray") == table("here")
