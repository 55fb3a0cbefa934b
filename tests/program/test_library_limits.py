"""Memory that runs out, and a program that uses FFTW, FLINT and GMP beside the library."""

import re
import resource
import subprocess

import pytest
from conftest import (
    BUILD,
    CACHE,
    IS_SANITIZED,
    ROOT,
    environment,
    needs_build,
    output_of,
    run,
    write_job,
)

limits_address_space = pytest.mark.skipif(IS_SANITIZED, reason="ASan maps too much")

HOST = r"""
#include <fftw3.h>
#include <gmp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <atomic>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <mfsweep/mfsweep.hpp>
#include <thread>
using namespace mfsweep;

extern "C" void __flint_set_memory_functions(void* (*)(size_t), void* (*)(size_t, size_t),
                                             void* (*)(void*, size_t), void (*)(void*));

bool solves(Curve shape, int n, int digits, Solver solver = Solver::automatic) {
  Cell cell{.shape = shape, .method = {.n = n, .aux = 1 - 2.0 / n}, .filament = {.size = 2}};
  cell.method.digits = digits;
  cell.method.solver = solver;
  return std::isfinite(solve_cell(cell).measures.log10_cond);
}

bool runs_out(int mib, int n, int digits, Solver solver) {
  const Curve shape = solver == Solver::fft ? Curve::circle(8) : Curve::ellipse(6, 5);
  if (!solves(shape, 20, digits, solver)) return false;
  size_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlimit limit{pages * getpagesize() + (size_t(mib) << 20), RLIM_INFINITY};
  setrlimit(RLIMIT_AS, &limit);
  try {
    solves(shape, n, digits, solver);
  } catch (const std::bad_alloc&) {
    return solves(shape, 20, digits, solver);
  }
  return false;
}

bool plans_meanwhile() {
  std::atomic<bool> done = false;
  std::thread host([&] {
    fftw_complex* values = fftw_alloc_complex(512);
    for (int i = 0; !done; ++i) {
      fftw_destroy_plan(fftw_plan_dft_1d(20 + i % 400, values, values, -1, FFTW_ESTIMATE));
    }
    fftw_free(values);
  });
  bool solved = true;
  for (int n = 20; n < 420; ++n) solved &= solves(Curve::circle(8), n, 16, Solver::fft);
  done = true;
  host.join();
  return solved;
}

std::atomic<int> flint_calls;
void* own_malloc(size_t bytes) { return malloc(bytes); }

bool keeps_own_allocators() {
  const auto counted = [](size_t bytes) { return ++flint_calls, malloc(bytes); };
  __flint_set_memory_functions(counted, calloc, realloc, free);
  mp_set_memory_functions(own_malloc, nullptr, nullptr);
  const bool solved = solves(Curve::ellipse(6, 5), 20, 200);
  void* (*gmp_malloc)(size_t) = nullptr;
  mp_get_memory_functions(&gmp_malloc, nullptr, nullptr);
  return solved && flint_calls > 1000 && gmp_malloc == own_malloc;
}

int main(int, char** words) {
  const std::string trial = words[1];
  return !(trial == "digits"    ? runs_out(atoi(words[2]), 1200, 1000, Solver::automatic)
           : trial == "fft"     ? runs_out(atoi(words[2]), 262147, 16, Solver::fft)
           : trial == "planner" ? plans_meanwhile()
                                : keeps_own_allocators());
}
"""


@pytest.fixture(scope="module")
def host(tmp_path_factory):
    """A function that runs one trial of the host program, which must pass in silence."""
    cache = dict(re.findall(r"^(\w+):\w+=(.*)", CACHE.read_text(), re.M))
    program = tmp_path_factory.mktemp("host") / "host"
    program.with_suffix(".cpp").write_text(HOST)
    output_of(
        *[cache["CMAKE_CXX_COMPILER"], *cache["CMAKE_CXX_FLAGS"].split(), "-std=c++20", "-pthread"],
        *[f"-I{ROOT}/include", f"-I{cache['FFTW_INCLUDE_DIR']}", program.with_suffix(".cpp")],
        *[cache[f"{name}_LIBRARY"] for name in ("FFTW", "FLINT", "GMP")],
        *[BUILD / "libmfsweep.so", f"-Wl,-rpath,{BUILD}", "-o", program],
    )

    def trial(*words, threads=1):
        command = [program, *map(str, words)]
        env = environment(threads)
        result = subprocess.run(command, env=env, capture_output=True, text=True, timeout=120)
        assert (result.returncode, result.stdout + result.stderr) == (0, "")

    return trial


@needs_build
@limits_address_space
@pytest.mark.parametrize(
    ("trial", "mib", "threads"),
    [("digits", 30, 1), ("digits", 50, 2), ("fft", 15, 1), ("fft", 30, 1), ("fft", 40, 1)],
)
def test_the_library_throws_when_memory_runs_out_and_then_works_on(host, trial, mib, threads):
    host(trial, mib, threads=threads)


@needs_build
def test_a_host_may_plan_transforms_on_another_thread(host):
    host("planner")


@needs_build
def test_a_hosts_memory_functions_stay_in_force(host):
    host("allocators")


@limits_address_space
def test_solve_names_the_memory_that_its_digits_need():
    cell = "shape.kind=ellipse shape.a=6 shape.b=3 N=1200 aux_ratio=0.9 fil_ratio=2 precision=3000"
    limit = (700 * 2**20, 700 * 2**20)
    result = run(
        *["solve", *(f"--set={key}" for key in cell.split())],
        status=1,
        threads=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, limit),
    )
    assert re.search(r"N = 1200 needs \d+ MiB with 3000 digits", result.stderr)
    assert result.stdout == ""


CIRCLE = 'aux_ratio = 0.99999\nfil_ratio = 2\n[[shape]]\nkind = "circle"\nradius = 8\n'


def test_the_plans_of_a_prime_length_count_in_the_budget():
    tight = {"env": {"SLURM_MEM_PER_NODE": "170"}, "threads": 1}
    job = write_job('N = 262144\nsolver = "fft"\n' + CIRCLE)
    run("run", job, **tight)
    assert "memory" in run("run", job, "--fresh", "--set", "N=262147", status=2, **tight).stderr


def test_an_svd_past_lapacks_sizes_is_refused_at_once():
    job = write_job('N = [20, 21000]\nsolver = "svd"\n' + CIRCLE)
    assert "N up to 20724" in run("plan", job, status=2).stderr
