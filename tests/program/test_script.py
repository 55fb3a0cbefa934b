"""Batch scripts, run by bash beside stand-ins for the scheduler and for the program."""

import json
import os
import re
import shlex
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest
from conftest import ROOT, environment, run, run_json, write_job

JOB = 'N = [9, 12]\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = "kite"\nsize = 1\n'
SLOT = ["--nodes", "2", "--time", "01:00:00"]

# `run` adds GAIN cells, then exits with STATUS, or waits for USR1 if there is none.
FAKE_PROGRAM = """#!/bin/bash
if [[ $1 == status ]]; then
  [[ -f cells ]] && echo "{\\"cells\\":99,\\"done\\":$(<cells)}"
  exit
fi
echo $(($(cat cells 2>/dev/null) + GAIN)) >cells
[[ -z $STATUS ]] || exit "$STATUS"
trap 'sleep 0.2; touch stopped; exit 3' USR1
touch started
for _ in {1..1200}; do sleep 0.05; done
"""


def make_script(system, *options, job="job.toml"):
    write_job(JOB, job)
    Path("batch").write_text(run("script", system, *options, "--", job).stdout)
    return Path("batch").read_text()


def start_slot(*arguments, **variables):
    """Runs the script with the stand-ins first on PATH. Submissions go to the file `submitted`."""
    Path("bin").mkdir(exist_ok=True)
    submit = '#!/bin/bash\necho "$*" >>submitted\n'
    for name, text in {"mfsweep": FAKE_PROGRAM, "sbatch": submit, "qsub": submit}.items():
        Path("bin", name).write_text(text)
        Path("bin", name).chmod(0o755)
    env = environment(PATH=f"{Path.cwd()}/bin:{os.environ['PATH']}", **variables)
    return subprocess.Popen(["bash", "batch", *arguments], env=env)


def submitted():
    return Path("submitted").read_text().splitlines() if Path("submitted").exists() else []


def test_slurm_directives():
    options = ["--ranks-per-node", "4", "--threads", "08", "--directive", "--partition=long"]
    lines = make_script("slurm", "--nodes", "3", "--time", "2-01:30:00", *options).splitlines()
    wanted = "nodes=3 ntasks-per-node=4 cpus-per-task=8 time=49:30:00 signal=B:USR1@300"
    for directive in [*wanted.split(), "open-mode=append", "partition=long"]:
        assert f"#SBATCH --{directive}" in lines
    assert "export OMP_NUM_THREADS=8" in lines
    assert any(re.match(r"srun --mpi=pmix .*--cpus-per-task=8", line) for line in lines)


def test_the_pbs_script_runs_the_job_under_mpirun():
    script = make_script("pbs", "--nodes", "1", "--ranks-per-node", "2", "--time", "01:00:00")
    assert "#PBS -l select=1:ncpus=2:mpiprocs=2:ompthreads=1\n" in script
    assert "3420 - SECONDS" in script
    Path("nodes").write_text("localhost\nlocalhost\n")
    env = environment(PBS_NODEFILE="nodes", PBS_O_WORKDIR=str(Path.cwd()))
    subprocess.run(["bash", Path("batch").absolute()], env=env, cwd="/", check=True, timeout=120)
    assert run_json("status", "job.h5")["counts"]["ok"] == 2


@pytest.mark.parametrize("system", ["slurm", "pbs"])
def test_names_stay_names(system):
    name = "-a b'c\"d $(touch x) `touch y`;%j\\\n#SBATCH --hold é"
    options = ["--launcher", "", "--set", "shape.name='$(touch z)'", "--resubmit", "1"]
    script = make_script(system, *SLOT, *options, job=name + ".toml")
    for line in script.splitlines():
        if line.startswith(("#SBATCH", "#PBS")):
            assert re.fullmatch(r"#\w+ [\w.:=@%/-]+( [\w.:=/-]+)?", line, re.ASCII)
            assert not line.startswith("#SBATCH --hold")
    subprocess.run(["bash", "batch"], check=True, timeout=120)
    assert sorted(os.listdir()) == [name + ".h5", name + ".toml", "batch"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["slrum", *SLOT], 'did you mean "slurm"'),
        (["slurm", "--nodes", "0", "--time", "1:00:00"], "--nodes"),
        (["slurm", *SLOT, "--threads", "-1"], "--threads"),
        (["slurm", *SLOT, "--resubmit", "-1"], "--resubmit"),
        (["slurm", *SLOT, "--directive", "a\nb"], "one line"),
        (["slurm", *SLOT, "--set", "N=2"], "N"),
        (["slurm", *SLOT, "-o", "job.sh"], "standard output"),
        (["slurm", *SLOT, "-o", "job.toml"], "job.toml"),
        *[
            (["pbs", "--nodes", "1", "--time", text], "HH:MM:SS")
            for text in ["90", "1:00", "0:00:00", "1:60:00", "1:00:00x", "-1:00:00", "1--1:0:0"]
        ],
    ],
)
def test_bad_requests(options, message):
    write_job(JOB)
    result = run("script", options[0], "job.toml", *options[1:], status=2)
    assert message in result.stderr
    assert result.stdout == ""


FAKED = [*SLOT, "--relative", "--launcher", "", "--resubmit", "2"]


@pytest.mark.parametrize(("sent", "again"), [(signal.SIGUSR1, ["batch 1"]), (signal.SIGTERM, [])])
def test_a_warning_is_forwarded_and_resubmits_but_a_cancellation_does_not(sent, again):
    make_script("slurm", *FAKED)
    with start_slot(GAIN="5") as slot:
        while not Path("started").exists() and slot.poll() is None:
            time.sleep(0.01)
        slot.send_signal(sent)
        assert slot.wait(120) == 3
    assert Path("stopped").exists()
    assert submitted() == again


def test_the_chain_ends_when_done_stuck_failed_or_used_up():
    make_script("slurm", *FAKED)
    assert start_slot(GAIN="0", STATUS="3").wait() == 3
    for status in range(3):
        assert start_slot(GAIN="5", STATUS=str(status)).wait() == status
    assert start_slot(GAIN="0", STATUS="3").wait() == 3
    assert start_slot("0", GAIN="5", STATUS="3").wait() == 3
    assert submitted() == []
    assert start_slot("1", GAIN="5", STATUS="3").wait() == 3
    assert submitted() == ["batch 0"]


def test_pbs_passes_the_count_on():
    make_script("pbs", *FAKED)
    for left in ["", "1", "0"]:
        start_slot(GAIN="5", STATUS="3", MFSWEEP_RESUBMISSIONS=left).wait()
    assert submitted() == [f"-v MFSWEEP_RESUBMISSIONS={left} batch" for left in (1, 0)]


def test_the_examples_are_what_the_manual_says_they_are():
    manual = (ROOT / "docs/batch.md").read_text().replace("\\\n", "")
    recipes = re.findall(r"^mfsweep (script .*) > (jobs/\S+)$", manual, re.M)
    assert len(recipes) == 2
    shutil.copytree(ROOT / "jobs", "jobs")
    for words, path in recipes:
        assert run(*shlex.split(words)).stdout == Path(path).read_text()
        assert json.loads(run(*shlex.split(words), "--json").stdout)["script"].startswith("#!")
