"""`doctor`, and through it what a rank learns of its launcher, cores, memory and BLAS."""

import os
import resource
import subprocess
from pathlib import Path

import pytest
from conftest import IS_SANITIZED, ROOT, run, run_json, write_job

CPUS = sorted(os.sched_getaffinity(0))
UNSET = {"OMP_NUM_THREADS": ""}
STEP = {"SLURM_STEP_ID": "0", "SLURM_NTASKS": "4", "SLURM_STEP_NUM_TASKS": "4", "SLURM_PROCID": "0"}
JOB = 'N = 9\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = "kite"\nsize = 1\n'
needs_two_cpus = pytest.mark.skipif(len(CPUS) < 2, reason="needs two processors")


def on_first_cpu():
    os.sched_setaffinity(0, CPUS[:1])


def test_the_page_names_every_part():
    page = run("doctor").stdout
    for part in ["BLAS", "kernels", "SIMD", "MPI", "binding", "threads", "dgesv: passed"]:
        assert part in page
    assert "80 digits: passed" in page
    assert run_json("doctor")["arithmetic"] == "passed"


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
    if not IS_SANITIZED:  # ASan maps terabytes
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


@needs_two_cpus
def test_fewer_threads_than_cores_are_named_by_doctor_and_by_run():
    siblings = Path(f"/sys/devices/system/cpu/cpu{CPUS[0]}/topology/thread_siblings_list")
    cores = run_json("doctor", env=UNSET)["ranks"][0]["cores"]
    if cores < (2 if siblings.read_text().strip().isdigit() else 4):
        pytest.skip("needs two whole cores")
    assert "1 thread for its" in run("doctor", threads=1).stdout
    assert "1 thread for its" in run("run", write_job(JOB), threads=1).stderr
    assert "for its" not in run("doctor", env=UNSET).stdout


def preloading(source):
    """The environment in which the functions of this C text replace the libraries' own."""
    Path("stand_in.c").write_text("#define _GNU_SOURCE\n#include <dlfcn.h>\n" + source)
    subprocess.run(["cc", "-shared", "-fPIC", "stand_in.c", "-o", "stand_in.so"], check=True)
    return {
        "LD_PRELOAD": str(Path("stand_in.so").absolute()),
        "ASAN_OPTIONS": "detect_leaks=0:verify_asan_link_order=0",
    }


WRONG_ON_THREADS = """
typedef void *P;
void dgemm_(P ta, P tb, P m, P n, P k, P alpha, P a, P lda, P b, P ldb, P beta, double *c, P ldc) {
  void (*right)(P, P, P, P, P, P, P, P, P, P, P, P, P) = dlsym(RTLD_NEXT, "dgemm_");
  right(ta, tb, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc);
  c[0] += ((int (*)(void))dlsym(RTLD_DEFAULT, "omp_get_max_threads"))() > 1;
}
"""


@pytest.mark.parametrize(
    "source", ["void dgemm_(void) {}\n", pytest.param(WRONG_ON_THREADS, marks=needs_two_cpus)]
)
def test_a_blas_with_wrong_answers_is_caught(source):
    options = {"env": preloading(source), "threads": 2, "status": 1}
    assert "FAILED" in run("doctor", **options).stdout
    assert "wrong answer" in run("run", write_job(JOB), **options).stderr
    assert not Path("job.h5").exists()


# tests/reassociated has a build that is really wrong. Here the answers that the check expects are.
WRONG_ROOT = """
typedef void *P;
int arf_sqrt(P root, P x, long bits, int rounding) {
  return ((int (*)(P, P, long, int))dlsym(RTLD_NEXT, "arf_sqrt"))(root, x, 60, rounding);
}
"""


def test_arithmetic_that_misses_a_known_answer_solves_nothing():
    options = {"env": preloading(WRONG_ROOT), "status": 1}
    report = run_json("doctor", **options)
    assert report["check"] == "passed"
    assert "scalar arithmetic in 32 digits" in report["arithmetic"]
    assert any("-fp-model=fast" in line for line in report["advice"])
    job = write_job(JOB)
    for words in (["run"], ["solve"], ["plan"], ["tune", "--error=1e-3"]):
        assert "this build cannot be trusted" in run(*words, job, **options).stderr
    assert not Path("job.h5").exists()


def test_python_refuses_that_arithmetic_too():
    from package import run_python  # skips where the build has no Python package

    script = """
import functools, os, sys
sys.setdlopenflags(os.RTLD_NOW | os.RTLD_GLOBAL)  # so that the stand-in finds the real arf_sqrt
import mfsweep
for call in (mfsweep.solve, mfsweep.sweep, functools.partial(mfsweep.tune, error=1e-3)):
    try:
        call(shape=EGG, N=9, aux_ratio=0.8, fil_ratio=2)
    except RuntimeError as error:
        print(error)
"""
    output, _ = run_python(script, env=preloading(WRONG_ROOT))
    assert output.count("this build cannot be trusted") == 3


@pytest.mark.parametrize("flag", ["-Ofast", "-ffast-math", "-fassociative-math"])
def test_the_build_refuses_flags_that_reorder_sums(flag):
    script = ["-P", ROOT / "cmake/floating_point.cmake"]
    words = ["cmake", "-DCMAKE_BUILD_TYPE=Release", f"-DCMAKE_CXX_FLAGS_RELEASE=-g {flag}", *script]
    assert f"holds {flag}," in subprocess.run(words, capture_output=True, text=True).stderr


def test_a_serial_openblas_gets_one_thread_unless_it_is_said_to_be_safe():
    if "OpenBLAS" not in run_json("doctor")["blas"]["build"]:
        pytest.skip("needs OpenBLAS")
    env = preloading("int openblas_get_parallel(void) { return 0; }\n")
    assert "MFSWEEP_BLAS_THREAD_SAFE=1" in run("doctor", env=env).stdout
    assert "with 1 thread" in run("run", write_job(JOB), env=env, threads=2).stderr
    env["MFSWEEP_BLAS_THREAD_SAFE"] = "1"
    assert "serial OpenBLAS" not in run("doctor", env=env).stdout
    assert "with 2 threads" in run("run", "job.toml", "--fresh", env=env, threads=2).stderr


# As BLIS does, each thread starts with the count from the environment.
BLIS_COUNT = """
#include <stdlib.h>
typedef void *P;
static __thread long count = 8;
const char *bli_info_get_version_str(void) { return "2.0"; }
long bli_thread_get_num_threads(void) { return count; }
void bli_thread_set_num_threads(long threads) { count = threads; }
void dgetrf_(P m, P n, P a, P lda, P pivots, P info) {
  if (count != 1) abort();
  ((void (*)(P, P, P, P, P, P))dlsym(RTLD_NEXT, "dgetrf_"))(m, n, a, lda, pivots, info);
}
"""


def test_blis_is_told_its_threads_by_each_worker():
    options = ["--set", "N=[200, 210]", "--set", "solver=lu", "--set", "precision=double"]
    env = preloading(BLIS_COUNT)
    counts = run_json("run", write_job(JOB), *options, env=env, threads=2)["counts"]
    assert counts["ok"] + counts["roundoff"] == 2
