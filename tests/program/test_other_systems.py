"""Limits and libraries of other machines, by stand-ins: small stacks, FlexiBLAS, PBS, old glibc."""

import re
import resource
import signal
from pathlib import Path

import pytest
from conftest import BUILD, PROGRAM, output_of, run, run_json, write_job
from sweeps import ENDLESS, running, wait_for_work
from test_doctor import JOB, preloading

LU = ["--set=N=200", "--set=solver=lu", "--set=precision=double"]

# Each thread that calls LAPACK notes the size of its stack.
NOTE_STACKS = """
#include <pthread.h>
#include <stdio.h>
typedef void *P;
static void note(void) {
  pthread_attr_t attributes;
  size_t bytes;
  pthread_getattr_np(pthread_self(), &attributes);
  pthread_attr_getstacksize(&attributes, &bytes);
  pthread_attr_destroy(&attributes);
  FILE *file = fopen("stacks", "a");
  fprintf(file, "%zu\\n", bytes);
  fclose(file);
}
static P lapack(const char *name) {
  P next = dlsym(RTLD_NEXT, name);
  return next ? next : dlsym(dlopen("liblapack.so.3", RTLD_LAZY), name);
}
void dgetrf_(P m, P n, P a, P lda, P pivots, P info) {
  note();
  ((void (*)(P, P, P, P, P, P))lapack("dgetrf_"))(m, n, a, lda, pivots, info);
}
void dgesv_(P n, P columns, P a, P lda, P pivots, P b, P ldb, P info) {
  note();
  ((void (*)(P, P, P, P, P, P, P, P))lapack("dgesv_"))(n, columns, a, lda, pivots, b, ldb, info);
}
"""


def stack_limit(mib, is_hard=False):
    """For preexec_fn. With None, as much as the hard limit allows: usually unlimited."""
    hard = resource.getrlimit(resource.RLIMIT_STACK)[1]
    soft = hard if mib is None else mib << 20
    return lambda: resource.setrlimit(resource.RLIMIT_STACK, (soft, soft if is_hard else hard))


def least_stack_mib():
    """The main thread's also holds the environment, so the sizes are rounded."""
    return round(min(map(int, Path("stacks").read_text().split())) / 2**20)


@pytest.mark.parametrize(
    "limit", [stack_limit(None), stack_limit(2), stack_limit(2, True)], ids=["none", "soft", "hard"]
)
def test_every_thread_that_calls_lapack_has_16_mib_of_stack(limit):
    options = {"env": preloading(NOTE_STACKS), "preexec_fn": limit, "threads": 2}
    job = write_job(JOB)
    for words in (["run", job, *LU], ["solve", job, *LU], ["tune", job, "--error=0.01", *LU]):
        run(*words, **options)
        assert least_stack_mib() >= 16, words
        Path("stacks").unlink()


def test_a_run_under_a_hard_stack_limit_heeds_signals():
    with running(write_job(ENDLESS), threads=1, preexec_fn=stack_limit(2, True)) as process:
        wait_for_work("job.h5")
        process.send_signal(signal.SIGTERM)
        assert process.wait(120) == 3


FLEXIBLAS = """
#include <stdlib.h>
int bli_thread_get_num_threads(void) { return 8; }
void bli_thread_set_num_threads(int threads) { abort(); }
"""


def test_blis_calls_are_made_only_to_a_real_blis():
    env = preloading(FLEXIBLAS)
    assert run_json("run", write_job(JOB), *LU, env=env, threads=2)["computed"] == 1


def test_the_backend_of_flexiblas_is_asked_what_it_is():
    Path("backend.c").write_text("""
const char *openblas_get_config(void) { return "OpenBLAS behind FlexiBLAS"; }
const char *openblas_get_corename(void) { return "Haswell"; }
int openblas_get_parallel(void) { return 0; }
""")
    output_of("cc", "-shared", "-fPIC", "backend.c", "-o", "libflexiblas_serial.so")
    load = 'dlopen("./libflexiblas_serial.so", RTLD_NOW | RTLD_LOCAL);'
    env = preloading(f"{FLEXIBLAS}__attribute__((constructor)) static void load(void) {{ {load} }}")
    assert run_json("doctor", env=env)["blas"]["build"] == "OpenBLAS behind FlexiBLAS"
    assert "with 1 thread" in run("run", write_job(JOB), env=env, threads=2).stderr


def test_the_memory_that_pbs_grants_is_shared_by_the_ranks_of_a_node():
    def as_pbs():
        resource.setrlimit(resource.RLIMIT_RSS, (800 << 20, 800 << 20))

    for rank in run_json("doctor", ranks=2, threads=1, preexec_fn=as_pbs)["ranks"]:
        assert 300 < rank["bytes"] / 2**20 < 400
        assert "PBS" in rank["memory_limit"]


def test_no_call_is_newer_than_glibc_2_28():
    """A function is too new if this machine's glibc has no older version of it."""
    first_version = {}
    for library in re.findall(r"/\S+/lib[cm]\.so\.6", output_of("ldd", PROGRAM)):
        symbols = output_of("nm", "-D", "--defined-only", library)
        for name, minor in re.findall(r"(\w+)@+GLIBC_2\.(\d+)", symbols):
            first_version[name] = min(int(minor), first_version.get(name, 999))
    assert first_version["malloc"] < 28
    files = [PROGRAM, *BUILD.glob("python/mfsweep/_core*.so")]
    used = re.findall(r"(\w+)@GLIBC_", output_of("nm", "-D", "--undefined-only", *files))
    assert used
    # The headers of glibc and libstdc++ choose these, and have older ways where they are lacking.
    by_headers = r"__\w+|[fl]?stat(at)?(64)?|pthread_\w+_clock\w+"
    too_new = {name for name in used if first_version.get(name, 0) > 28}
    assert not {name for name in too_new if not re.fullmatch(by_headers, name)}
