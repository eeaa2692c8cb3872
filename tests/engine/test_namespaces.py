"""Three hosts on one machine: network namespaces, joined to each other and to nothing else."""

import os
import subprocess
import sys

import psutil

from tests.engine.support import DASK, PRIVATE, s3_environment, system_test, wait_for
from tests.support import summary_in

HEAD = "10.77.0.1"
BUCKET = "import s3fs; s3fs.S3FileSystem().{}"


def ip(*arguments):
    subprocess.run(["ip", *map(str, arguments)], check=True)


@system_test
def test_a_worker_cut_off_from_the_scheduler_and_s3(study, processes, tmp_path, monkeypatch):
    head, *nodes = names = [f"seisdask-{os.getpid()}-{number}" for number in range(3)]
    for name in names:
        ip("netns", "add", name)
        processes.callback(ip, "netns", "delete", name)
        ip("-n", name, "link", "set", "lo", "up")
    ip("-n", head, "link", "add", "name", "switch", "type", "bridge")
    ip("-n", head, "address", "add", f"{HEAD}/24", "dev", "switch")
    ip("-n", head, "link", "set", "switch", "up")
    for number, node in enumerate(nodes, 2):
        peer = ["peer", "name", "eth0", "netns", node]
        ip("-n", head, "link", "add", "name", f"port{number}", "type", "veth", *peer)
        ip("-n", head, "link", "set", f"port{number}", "master", "switch", "up")
        ip("-n", node, "address", "add", f"10.77.0.{number}/24", "dev", "eth0")
        ip("-n", node, "link", "set", "eth0", "up")
    for key, value in s3_environment(f"http://{HEAD}:5000").items():
        monkeypatch.setenv(key, value)

    on_head, address = ["ip", "netns", "exec", head], f"tcp://{HEAD}:8786"
    server = processes.start(*on_head, sys.executable, "-m", "moto.server", "-H", HEAD, "-p", 5000)
    scheduler = processes.start(*on_head, *DASK, "scheduler", "--host", HEAD, *PRIVATE)
    # An empty folder covers the study's, so the workers have none of the driver's files.
    hiding = ["sh", "-c", 'mount -t tmpfs tmpfs "$0" && exec "$@"', study.folder]
    workers = [
        processes.worker(
            address, host=f"10.77.0.{n}", prefix=["ip", "netns", "exec", node, *hiding]
        )
        for n, node in enumerate(nodes, 2)
    ]
    wait_for(lambda: "Running on" in server.output())
    assert (
        processes.start(*on_head, sys.executable, "-c", BUCKET.format("mkdir('runs')")).wait() == 0
    )
    wait_for(lambda: scheduler.output().count("Register worker") == 2)

    # The workers cannot see this folder.
    refused = processes.driver(
        study.path, "--out", study.folder / "out", "--scheduler", address, prefix=on_head
    )
    assert (refused.wait(120), "does not see the driver's" in refused.output()) == (1, True)

    study.shut()
    driver = processes.driver(
        study.path, "--out", "s3://runs/one", "--scheduler", address, prefix=on_head
    )
    solvers = study.held(driver, count=2)
    assert {psutil.Process(pid).ppid() for pid in solvers} == {worker.pid for worker in workers}
    ip("-n", head, "link", "set", "port3", "down")
    study.open()
    assert driver.wait(400) == 0, driver.output()
    assert "Remove worker addr: tcp://10.77.0.3" in scheduler.output()
    fetch = BUCKET.format("get('runs/one', 'out', recursive=True)")
    assert processes.start(*on_head, sys.executable, "-c", fetch).wait() == 0
    study.assert_undisturbed(tmp_path / "out", summary_in(tmp_path / "out"))
