"""All that a solve allocates counts in the rank's memory, and a cap is never silent."""

import re
import resource
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import IS_SANITIZED, run, run_for_peak, run_json, write_job
from sweeps import ENDLESS, OK, assert_same_bits, running, wait_for_work

ELLIPSE = '[[shape]]\nkind = "ellipse"\na = 2\nb = 1\n'
MIB = 1 << 20

measures_memory = pytest.mark.skipif(IS_SANITIZED, reason="the sanitizers hold memory too")


def peak_of_run(job, limit, threads=4):
    """In MiB, of a run in a Slurm allocation of `limit` MiB."""
    return (
        run_for_peak("run", job, threads=threads, env={"SLURM_MEM_PER_NODE": str(limit)})[1] / MIB
    )


@measures_memory
def test_references_wait_for_their_memory():
    job = write_job(
        "N = 20\naux_ratio = 0.9\nfil_ratio = 1.00001\n"
        '[[shape]]\nkind = "kite"\nsize = [1, 2, 3, 4]\n'
    )
    peak = peak_of_run(job, 300)
    assert peak < 300
    assert run_json("status", "job.h5")["counts"]["ok"] == 4
    assert run_json("plan", job, "--threads", 1)["bytes_per_rank"] > peak * MIB / 3


@measures_memory
@pytest.mark.parametrize(
    "shape",
    [
        ELLIPSE.replace("a = 2", "a = [2, 2.1, 2.2, 2.3]"),
        '[[shape]]\nkind = "circle"\nradius = [1, 2, 3, 4]\n',
    ],
)
def test_a_million_probes_fit(shape):
    job = write_job("N = 20\naux_ratio = 0.9\nfil_ratio = 2\nprobes = 1000000\n" + shape)
    assert peak_of_run(job, 300) < 300
    assert run_json("status", "job.h5")["counts"]["ok"] == 4


@measures_memory
def test_the_plans_of_prime_lengths_fit():
    job = 'N = [1048573, 1048571]\naux_ratio = 0.99999\nfil_ratio = [1.00001, 2]\nsolver = "fft"\n'
    job = write_job(job + 'keep = ["currents"]\n[[shape]]\nkind = "circle"\nradius = 8\n')
    assert peak_of_run(job, 690, threads=1) < 690
    assert run_json("status", "job.h5")["counts"]["ok"] == 4


@measures_memory
def test_threads_that_wait_take_no_address_space():
    def heaps_of_a_run(limit):
        def cap():
            resource.setrlimit(resource.RLIMIT_AS, (limit, resource.RLIM_INFINITY))

        with running(
            write_job(ENDLESS), "-o", f"limit{limit}.h5", threads=1, preexec_fn=cap
        ) as process:
            wait_for_work(f"limit{limit}.h5")
            maps = Path(f"/proc/{process.pid}/maps").read_text()
        # A thread's own heap reserves up to a multiple of 64 MiB.
        reserves = re.findall(r"^(\w+)-(\w+) ---p 0+ 00:00 ", maps, re.M)
        reserves = [(int(start, 16), int(end, 16)) for start, end in reserves]
        return sum(end % (64 << 20) == 0 and end - start > 1 << 20 for start, end in reserves)

    assert heaps_of_a_run(resource.RLIM_INFINITY) >= 2
    assert heaps_of_a_run(1 << 40) == 0


def test_a_wall_density_that_cannot_fit_is_named():
    job = 'problem = "interior"\nprecision = 3000\nN = 8\naux_ratio = 1.1\n'
    job += 'fil_ratio = 0.5\n[[shape]]\nkind = "kite"\nsize = 1\n'
    result = run("run", write_job(job), threads=1, env={"SLURM_MEM_PER_NODE": "100"}, status=None)
    assert "wall's density" in result.stderr
    assert run_json("status", "job.h5")["counts"]["failed"] == 1


@pytest.mark.parametrize("as_released", [False, True])
def test_a_cap_on_insensitivity_is_named_and_a_higher_one_mends_it(as_released):
    job = write_job(
        'N = 20\naux_ratio = 0.9\nfil_ratio = 2\nmeasure = ["insensitivity"]\n' + ELLIPSE
    )
    note = run("run", job, "--set", "max_digits=16").stderr
    assert "max_digits = 16" in note
    assert "insensitivity" in note
    with h5py.File("job.h5", "r+") as result:
        if as_released:  # 0.1.0 stored none of these
            del result.attrs["checksums"], result["path"]
            result["cap"][...] = result["cond_cap"][...] = 0
        assert result["status"][()].item() == OK
        assert np.isnan(result["log10_potential_gain"][()]).all()
    assert run_json("run", job, "--extend")["computed"] == 1
    run("run", job, "-o", "direct.h5")
    assert_same_bits("job.h5", "direct.h5")


def test_an_fft_job_is_planned_without_a_matrix():
    job = 'N = 20001\naux_ratio = 0.5\nfil_ratio = 2\nmeasure = ["insensitivity"]\nsolver = "fft"\n'
    job = write_job(job + '[[shape]]\nkind = "circle"\nradius = 1\n')
    assert run_json("plan", job)["bytes_per_rank"] < 93 * MIB
