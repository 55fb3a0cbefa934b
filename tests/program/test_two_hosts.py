"""Ranks on two hosts, which are network namespaces joined by a veth pair, and talk over TCP."""

import contextlib
import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, environment, output_of, run, run_json, write_job
from sweeps import (
    ENDLESS,
    PROMPT_MPIRUN,
    assert_same_bits,
    cell_files,
    kill_with_ranks,
    wait_for_work,
    wait_until,
)

NETWORK = "10.9.9.0/24"

# In place of ssh. The far side has its own process ids, so that it ends with this one process.
AGENT = """#!/bin/sh
shift
echo $$ > {folder}/far_side
exec nsenter -t {far} -n unshare --uts --pid --fork --kill-child --mount-proc \\
  sh -c "hostname far; $*"
"""


def inside(holder):
    return ["nsenter", "-t", str(holder.pid), "-U", "-n", "--preserve-credentials"]


@contextlib.contextmanager
def namespace(*words):
    """A process that holds the namespaces which `words` make."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([*words, "sh", "-c", "echo; read -r line"], **pipes) as holder:
        assert holder.stdout.readline()
        yield holder


@pytest.fixture
def on_two_hosts():
    """Gives a way to start job.toml with a rank on each host."""
    assert shutil.which("ip"), "this test needs iproute2"
    probe = "unshare --pid --fork --mount-proc ip link add name near type veth peer name far"
    trial = subprocess.run(["unshare", "-Urn", *probe.split()], capture_output=True, text=True)
    if trial.returncode:
        pytest.skip(f"the kernel forbids namespaces or a veth pair: {trial.stderr}")
    with contextlib.ExitStack() as stack:
        near = stack.enter_context(namespace("unshare", "-Urn"))
        far = stack.enter_context(namespace(*inside(near), "unshare", "-n"))
        pair = f"ip link add name wire type veth peer name wire netns {far.pid}"
        output_of(*inside(near), *pair.split())
        for number, host in enumerate([near, far], 1):
            steps = [f"addr add 10.9.9.{number}/24 dev wire", "link set wire up", "link set lo up"]
            for step in steps:
                output_of(*inside(host), "ip", *step.split())
        agent = Path("agent").absolute()
        agent.write_text(AGENT.format(folder=agent.parent, far=far.pid))
        agent.chmod(0o755)
        settings = {
            "plm_rsh_agent": str(agent),
            "pml": "ob1",
            "btl": "tcp,self",
            "btl_tcp_if_include": NETWORK,
            "oob_tcp_if_include": NETWORK,
        }
        env = environment(1, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1")
        env |= PROMPT_MPIRUN | {f"OMPI_MCA_{key}": value for key, value in settings.items()}
        launcher = "mpirun --leave-session-attached --bind-to none -H 10.9.9.1,10.9.9.2 -n 2"
        words = [*inside(near), *launcher.split(), PROGRAM, "run", "job.toml"]

        def start():
            pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "text": True}
            process = subprocess.Popen(words, env=env, **pipes)
            stack.callback(lambda: process.poll() is None and kill_with_ranks(process))
            return process

        yield start


def test_a_killed_host_loses_no_saved_work(on_two_hosts):
    write_job(ENDLESS.replace("to = 15000", "to = 5100"))
    first = on_two_hosts()
    wait_for_work("job.h5", files=2)
    wait_until(lambda: all(file.stat().st_size for file in cell_files("job.h5")))
    saved = run_json("status", "job.h5")["done"]
    os.kill(int(Path("far_side").read_text()), signal.SIGKILL)
    first.communicate(timeout=60)
    assert first.returncode != 0
    status = run_json("status", "job.h5")
    assert saved <= status["done"] < status["cells"]

    second = on_two_hosts()
    log, _ = second.communicate(timeout=120)
    assert second.returncode == 0, log
    assert f"({status['done']} cells done earlier), on 2 ranks" in log
    run("run", "job.toml", "-o", "whole.h5")
    assert_same_bits("job.h5", "whole.h5")
