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
  [[ -f cells ]] && sed "s/DONE/$(<cells)/" status.json
  exit
fi
echo "$* threads=$OMP_NUM_THREADS" >>runs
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


def write_status(done, shards):
    """What the stand-in's `status` prints. "DONE" stands for the cells that its runs have added."""
    listed = [{"shard": i, "of": k, "cells": 9, "done": n, "running": False} for i, k, n in shards]
    status = {"cells": 99, "done": done, "counts": {"ok": 4}, "running": False, "shards": listed}
    Path("status.json").write_text(json.dumps(status, indent=2).replace('"DONE"', "DONE"))


def start_slot(*arguments, **variables):
    """Runs the script with the stand-ins first on PATH. Submissions go to the file `submitted`."""
    Path("bin").mkdir(exist_ok=True)
    submit = '#!/bin/bash\necho "$*" >>submitted\n'
    for name, text in {"mfsweep": FAKE_PROGRAM, "sbatch": submit, "qsub": submit}.items():
        Path("bin", name).write_text(text)
        Path("bin", name).chmod(0o755)
    if not Path("status.json").exists():
        write_status("DONE", [(0, 2, 1)])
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


def test_the_tasks_of_a_pbs_array_leave_one_result():
    make_script("pbs", "--array", "2", "--time", "01:00:00", "--resubmit", "1")
    Path("nodes").write_text("localhost\n")
    for index in "10":
        assert not Path("job.h5").exists()
        env = environment(PBS_NODEFILE="nodes", PBS_ARRAY_INDEX=index)
        subprocess.run(["bash", "batch"], env=env, check=True, timeout=120)
    assert run_json("status", "job.h5")["counts"]["ok"] == 2
    subprocess.run(["bash", "batch"], env=env, check=True, timeout=120)  # submitted once more
    assert not Path("job.h5.journal").exists()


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
        (["slurm", "--time", "1:00:00"], "--nodes"),
        (["slurm", *SLOT, "--array", "0"], "--array"),
        (["slurm", *SLOT, "--array", "65537"], "to 65536"),
        (["slurm", *SLOT, "--array", "2", "--directive=--array=0-1"], "--array"),
        (["pbs", *SLOT, "--array", "2", "--directive=-J 0-1"], "--array"),
        (["slurm", *SLOT, "--memory", "1G", "--directive=--mem-per-cpu=1G"], "--memory"),
        *[
            (["pbs", *SLOT, "--memory", text], "--memory")
            for text in ["0", "64", "G", "-1G", "1Gx", "1e99T", "1G\n#PBS -h"]
        ],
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


@pytest.mark.parametrize(
    ("directive", "variables"),
    [
        ("-v A=1,B", "A=1,B"),
        ("#PBS -q long  -vA=$HOME # -v C", "A=$HOME"),
        (r"""-v "A='x, y'",B=a\ b""", "A='x, y',B=a b"),
    ],
)
def test_pbs_passes_the_variables_of_a_directive_on_too(directive, variables):
    make_script("pbs", *FAKED, f"--directive={directive}")
    start_slot(GAIN="5", STATUS="3").wait()
    assert submitted() == [f"-v {variables},MFSWEEP_RESUBMISSIONS=1 batch"]
    twice = run("script", "pbs", "job.toml", *SLOT, f"--directive={directive}", "--directive=-v D")
    assert "only the last -v" in twice.stderr


def test_srun_exports_the_prologue_even_after_export_none():
    make_script(
        "slurm", *SLOT, "--relative", "--launcher", "env >seen; env", "--prologue=export A=1"
    )
    assert start_slot(GAIN="1", STATUS="0", SLURM_EXPORT_ENV="NONE").wait() == 0
    assert "A=1" in Path("seen").read_text().splitlines()
    assert "SLURM_EXPORT_ENV" not in Path("seen").read_text()


@pytest.mark.parametrize(
    ("system", "limit", "setting"),
    [("slurm", 1001, "MaxArraySize"), ("pbs", 10000, "max_array_size")],
)
def test_an_array_over_the_default_limit_gets_a_warning(system, limit, setting):
    words = ["script", system, write_job(JOB), *SLOT, "--array"]
    assert setting not in run(*words, limit).stderr
    assert setting in run(*words, limit + 1).stderr


@pytest.mark.parametrize(
    ("options", "memory"),
    [
        ([], ["--mem=0"]),
        (["--directive=--mem-bind=local", "--directive=--comment='no --mem=1'"], ["--mem=0"]),
        (["--memory", "1.5gb"], ["--mem=1536M"]),
        (["--threads", "2", "--memory", "2T"], ["--mem=2048G"]),
        (["--threads", "2"], []),
        (["--directive=--mem 5G"], ["--mem 5G"]),
        (["--directive=#SBATCH -p big --mem-per-cpu=1G"], []),
    ],
)
def test_whole_slurm_nodes_come_with_their_memory_unless_it_is_named(options, memory):
    script = make_script("slurm", *SLOT, *options)
    assert re.findall(r"^#SBATCH (--mem[= ].*)", script, re.M) == memory


def test_pbs_has_memory_in_its_chunk():
    script = make_script("pbs", *SLOT, "--threads", "4", "--memory", "64G")
    assert "#PBS -l select=2:ncpus=4:mpiprocs=1:ompthreads=4:mem=64gb\n" in script
    assert "--memory" in run("script", "pbs", "job.toml", *SLOT, "--directive=-l mem=1gb").stderr


@pytest.mark.parametrize(("prologue", "threads"), [(":", ""), ("export OMP_NUM_THREADS=7", "7")])
def test_whole_pbs_nodes_ignore_the_threads_that_pbs_sets_on_each(prologue, threads):
    on_other_node = ["--launcher", "env OMP_NUM_THREADS=1", "--prologue", prologue]
    assert "ncpus" not in make_script("pbs", *SLOT, "--relative", *on_other_node)
    assert start_slot(GAIN="1", STATUS="0", OMP_NUM_THREADS="1").wait() == 0
    assert Path("runs").read_text().endswith(f" threads={threads}\n")
    assert "--threads" in run("script", "pbs", "job.toml", *SLOT).stderr


@pytest.mark.parametrize(
    ("system", "directive", "is_array"),
    [
        ("slurm", "--array=0-9%2", True),
        ("slurm", "#SBATCH -p long -a 0-9", True),
        ("slurm", "-J name --account=a # -a", False),
        ("pbs", "-q long -J0-9", True),
        ("pbs", "-a 1200", False),
    ],
)
def test_an_array_by_directive_is_printed_with_a_warning(system, directive, is_array):
    result = run("script", system, write_job(JOB), *SLOT, f"--directive={directive}")
    assert directive in result.stdout
    assert ("--array" in result.stderr) == is_array


@pytest.mark.parametrize(
    ("system", "directive", "index", "again"),
    [
        ("slurm", "#SBATCH --array=0-11", "SLURM_ARRAY_TASK_ID", "--array=1 batch 1"),
        ("pbs", "#PBS -J 0-11", "PBS_ARRAY_INDEX", "-J 1-2:2 -v MFSWEEP_RESUBMISSIONS=1 batch"),
    ],
)
def test_only_a_shard_that_is_unfinished_and_has_gained_goes_again(system, directive, index, again):
    assert directive + "\n" in make_script(system, *FAKED[2:], "--array", "12")
    assert start_slot(GAIN="5", STATUS="0").wait() == 1  # not as an array
    assert not Path("runs").exists()
    write_status("DONE", [(1, 120, 7), (10, 12, 7), (1, 12, "DONE"), (2, 12, 7)])
    for shard, status in [(1, 0), (2, 3), (1, 3)]:
        assert start_slot(GAIN="5", STATUS=str(status), **{index: str(shard)}).wait() == status
    assert re.findall(r"--shard (\S+)", Path("runs").read_text()) == ["1/12", "2/12", "1/12"]
    assert submitted() == [again]


def test_the_examples_are_what_the_manual_says_they_are():
    manual = (ROOT / "docs/batch.md").read_text().replace("\\\n", "")
    recipes = re.findall(r"^mfsweep (script .*) > (jobs/\S+)$", manual, re.M)
    assert len(recipes) == 2
    shutil.copytree(ROOT / "jobs", "jobs")
    for words, path in recipes:
        assert run(*shlex.split(words)).stdout == Path(path).read_text()
        assert json.loads(run(*shlex.split(words), "--json").stdout)["script"].startswith("#!")
