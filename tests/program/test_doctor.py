"""`doctor`, and through it what a rank learns of its launcher, cores, memory and BLAS."""

import os
import resource
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT, run, run_json, write_job

CPUS = sorted(os.sched_getaffinity(0))
UNSET = {"OMP_NUM_THREADS": ""}
STEP = {"SLURM_STEP_ID": "0", "SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
needs_two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="needs two processors")


def on_first_cpu():
    os.sched_setaffinity(0, CPUS[:1])


def test_the_page_names_every_part():
    page = run("doctor").stdout
    for part in ["BLAS", "kernels", "SIMD", "MPI", "binding", "threads", "dgesv: passed"]:
        assert part in page


def test_ranks_divide_the_cores_and_the_memory():
    (alone,) = run_json("doctor", env=UNSET)["ranks"]
    report = run_json("doctor", ranks=2, env=UNSET)
    assert [rank["rank"] for rank in report["ranks"]] == [0, 1]
    for rank in report["ranks"]:
        assert rank["threads"] == max(1, alone["threads"] // 2)
        assert 0.4 < rank["bytes"] / alone["bytes"] <= 0.5


def test_threads_follow_the_mask_or_the_variable():
    (rank,) = run_json("doctor", env=UNSET, preexec_fn=on_first_cpu)["ranks"]
    assert (rank["threads"], rank["binding"]) == (1, str(CPUS[0]))
    report = run_json("doctor", threads=3, preexec_fn=on_first_cpu)
    assert report["ranks"][0]["threads"] == 3
    assert any("OMP_NUM_THREADS" in line for line in report["advice"])


@needs_two_cpus
def test_openmp_binding_does_not_hide_cores():
    bound = run_json("doctor", env=UNSET | {"OMP_PROC_BIND": "true"})
    assert bound["ranks"] == run_json("doctor", env=UNSET)["ranks"]


@needs_two_cpus
def test_a_rank_bound_to_one_core_is_told_the_flag():
    launched = {"OMPI_COMM_WORLD_RANK": "0", "OMPI_COMM_WORLD_SIZE": "1"}
    report = run_json("doctor", threads=2, env=launched, preexec_fn=on_first_cpu)
    assert any("--bind-to none" in line for line in report["advice"])


def test_memory_follows_slurm_and_ulimit():
    slurm = {"SLURM_MEM_PER_CPU": "300", "SLURM_CPUS_ON_NODE": "2"}
    (rank,) = run_json("doctor", env=slurm)["ranks"]
    assert 400 < rank["bytes"] / 2**20 < 600
    if "ASAN_OPTIONS" not in os.environ:  # ASan maps terabytes
        limit = (2**30, 2**30)
        report = run_json(
            "doctor", threads=1, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit)
        )
        assert report["ranks"][0]["memory_limit"] == "ulimit"


def test_tasks_that_mpi_does_not_join_are_refused():
    assert "--mpi=pmix" in run("run", ROOT / "jobs/study.toml", env=STEP, status=2).stderr
    assert os.listdir() == []


@pytest.mark.parametrize(
    "variables",
    [{"SLURM_NTASKS": "4", "SLURM_PROCID": "0"}, STEP | {"SLURM_STEP_ID": "4294967290"}],
)
def test_the_shell_of_an_allocation_is_one_process(variables):
    assert len(run_json("doctor", env=variables)["ranks"]) == 1


def test_a_blas_with_wrong_answers_is_caught():
    Path("wrong.c").write_text("void dgemm_(void) {}\n")
    subprocess.run(["cc", "-shared", "-fPIC", "wrong.c", "-o", "wrong.so"], check=True)
    env = {"LD_PRELOAD": str(Path("wrong.so").absolute())}
    env["ASAN_OPTIONS"] = "detect_leaks=0:verify_asan_link_order=0"
    assert "FAILED" in run("doctor", env=env, status=1).stdout
    job = write_job('N = 9\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = "kite"\nsize = 1\n')
    assert "wrong answer" in run("run", job, env=env, status=1).stderr
    assert not Path("job.h5").exists()
