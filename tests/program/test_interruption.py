"""No work is lost: kills, signals, full disks, damaged journals and second runs."""

import os
import random
import re
import resource
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from conftest import PROGRAM, environment, run, run_json, write_job
from sweeps import (
    ENDLESS,
    FAILED,
    OK,
    PATIENCE,
    PENDING,
    PROMPT_MPIRUN,
    SMALL,
    assert_same_bits,
    cell_files,
    kill_with_ranks,
    maps,
    processor_seconds,
    ranks_of,
    running,
    stopped_run,
    wait_for_processor_time,
    wait_for_work,
    wait_until,
)

# Long enough for several writes of the journal.
MEDIUM = SMALL.replace("[12, 20, 33, 48]", "{ from = 20, to = 190, step = 1 }")

# One factorization of many minutes.
ONE_LONG_MATRIX = """
N = 1500
aux_ratio = 0.9
fil_ratio = 2
precision = 300
solver = "lu"

[[shape]]
kind = "circle"
radius = 1
"""


def undisturbed(text):
    """Writes job.toml and whole.h5, and returns the processor time that the run took."""
    return processor_seconds("run", write_job(text), "-o", "whole.h5", threads=1)


def run_with_faults(*faults):
    """Runs job.toml while strace makes its own system calls fail. Returns the process."""
    strace = ["strace", "-f", "-o", os.devnull]
    if not shutil.which("strace") or subprocess.run([*strace, "true"]).returncode != 0:
        pytest.skip("strace cannot run here")
    words = [*strace, *(f"--inject={fault}" for fault in faults), PROGRAM, "run", "job.toml"]
    env = environment(ASAN_OPTIONS="detect_leaks=0")
    return subprocess.run(words, env=env, capture_output=True, text=True, timeout=300)


def limited(kind, size):
    return {"preexec_fn": lambda: resource.setrlimit(kind, (size, size))}


def test_kills_at_random_moments_end_in_identical_maps():
    seconds = undisturbed(MEDIUM)
    chance = random.Random(5)
    kills = resumed_midway = 0
    while kills < 24 or resumed_midway < 2:
        assert kills < 200, "no kill fell in the middle of the work"
        Path("job.h5").unlink(missing_ok=True)
        for _ in range(4):
            ranks = chance.choice([None, None, 2, 3])
            with running("job.toml", ranks=ranks, threads=1) as process:
                if ranks:  # mpirun's own start is not ours to test
                    wait_until(lambda: process.poll() is not None or ranks_of(process))
                wait_for_processor_time(process, chance.uniform(0, 0.6) * seconds)
                kills += process.poll() is None
            if Path("job.h5").exists():
                assert_same_bits("job.h5", "whole.h5")
                break
        summary = run_json("run", "job.toml", ranks=chance.choice([None, 2]))
        resumed_midway += summary["reused"] > 0 and summary["computed"] > 0
        assert_same_bits("job.h5", "whole.h5")
        assert not Path("job.h5.journal").exists()


@pytest.mark.parametrize(
    "moment", ["pwrite64:when=40", "fdatasync:when=2", "rename:when=2", "unlink:when=2", "rmdir"]
)
def test_a_kill_during_the_final_write_loses_nothing(moment):
    undisturbed(SMALL)
    assert run_with_faults(f"{moment}:signal=KILL").returncode == -signal.SIGKILL
    if Path("job.h5").exists():
        assert_same_bits("job.h5", "whole.h5")
    assert run_json("run", "job.toml")["reused"] == 96
    assert_same_bits("job.h5", "whole.h5")
    assert not Path("job.h5.journal").exists()


def test_file_locks_are_not_needed():
    undisturbed(SMALL)
    for _ in ("writing", "reading"):
        assert run_with_faults("flock:error=ENOLCK").returncode == 0
    assert_same_bits("job.h5", "whole.h5")


def test_a_full_disk_that_shows_only_at_the_sync_is_a_failure():
    undisturbed(SMALL)
    failed = run_with_faults("fdatasync:error=ENOSPC:when=2")
    assert failed.returncode == 1
    assert re.search(r"cannot write job.h5.journal/\w+-result.part: No space left", failed.stderr)
    assert not Path("job.h5").exists()
    assert run_json("run", "job.toml")["reused"] == 96


@pytest.mark.parametrize(("size", "file"), [(4600, ".cells"), (20000, "result.part")])
def test_a_failed_write_names_its_file_and_keeps_earlier_work(size, file):
    undisturbed(SMALL)
    log = run("run", "job.toml", status=1, **limited(resource.RLIMIT_FSIZE, size)).stderr
    assert f"{file}: File too large" in log
    assert not Path("job.h5").exists()
    assert run_json("run", "job.toml")["reused"] >= 30
    assert_same_bits("job.h5", "whole.h5")


def test_a_damaged_record_costs_only_itself():
    undisturbed(SMALL)
    run("run", "job.toml", status=1, **limited(resource.RLIMIT_FSIZE, 20000))
    [file] = cell_files("job.h5")
    content = bytearray(file.read_bytes())
    content[0] ^= 1
    content[5000] ^= 64
    file.write_bytes(content[:-7])
    next(file.parent.glob("*.toml")).write_text("damaged too")
    summary = run_json("run", "job.toml")
    assert summary["computed"] == 3 * 3  # three matrices, with their filaments
    assert_same_bits("job.h5", "whole.h5")


@pytest.mark.parametrize(
    ("sent", "ranks", "to_last_rank"),
    [
        (signal.SIGTERM, None, False),
        (signal.SIGINT, None, False),
        (signal.SIGUSR1, 2, False),
        (signal.SIGTERM, 3, True),
    ],
)
def test_a_signal_leaves_a_readable_result_and_status_3(sent, ranks, to_last_rank):
    with running(write_job(ENDLESS), ranks=ranks, threads=1) as process:
        wait_for_work("job.h5", files=ranks or 1)  # so every rank solves, rank 0 too
        os.kill(ranks_of(process)[-1] if to_last_rank else process.pid, sent)
        _, log = process.communicate(timeout=PATIENCE)
    assert process.returncode == 3
    assert log.count(f"stopped by {sent.name}") == 1
    status = maps("job.h5")["status"].ravel()
    assert set(status) == {OK, PENDING}
    assert status[0] == PENDING  # the cheapest comes last
    assert stopped_run("job.toml")["reused"] == (status == OK).sum()


def test_a_stop_does_not_wait_for_a_long_factorization():
    job = write_job(ONE_LONG_MATRIX)
    summary = stopped_run(job, max_time="0.5s")
    assert summary["counts"]["pending"] == 1
    assert maps("job.h5")["status"].item() == PENDING


def test_ranks_without_work_sleep():
    def ticks(process):
        return sum(map(int, Path(f"/proc/{process}/stat").read_text().split()[13:15]))

    with running(write_job(ONE_LONG_MATRIX), ranks=2, threads=1) as launcher:
        wait_until(lambda: any(Path("job.h5.journal").glob("*.toml")))
        ranks = ranks_of(launcher)
        before = [ticks(rank) for rank in ranks]

        def used():
            return sorted(ticks(rank) - old for rank, old in zip(ranks, before, strict=True))

        wait_until(lambda: used()[1] >= 80)
        idle, busy = used()
    assert idle < busy / 2


def test_a_live_run_keeps_a_second_out_and_a_dead_one_does_not():
    with running(write_job(ENDLESS), threads=1) as first:
        wait_for_work("job.h5")
        during = run_json("status", "job.h5")
        assert (during["cells"], during["running"]) == (200_000, True)
        log = run("run", "job.toml", "--fresh", status=2).stderr
        assert f"another run is working on it (process {first.pid} " in log
        kill_with_ranks(first)
    assert not run_json("status", "job.h5")["running"]
    assert stopped_run("job.toml")["reused"] >= during["done"]


def test_ranks_end_when_mpirun_is_killed():
    with running(write_job(ENDLESS), ranks=2, threads=1) as launcher:
        wait_for_work("job.h5", files=2)
        launcher.kill()
        launcher.wait()
    wait_until(lambda: not run_json("status", "job.h5")["running"])


def test_cells_that_lack_memory_fail_and_a_later_run_tries_again():
    text = ONE_LONG_MATRIX.replace("1500", "[10, 300]").replace("precision = 300", "precision = 64")
    job = write_job(text)
    small_node = PROMPT_MPIRUN | {"SLURM_MEM_PER_NODE": "48"}
    log = run("run", job, status=1, env=small_node, ranks=2).stderr
    assert "N = 300" in log
    assert "Slurm allocation" in log
    assert list(maps("job.h5")["status"].ravel()) == [OK, FAILED]
    summary = run_json("run", job)
    assert (summary["computed"], summary["counts"]["ok"]) == (1, 2)


def test_workers_are_not_confined_to_the_first_place_of_openmp():
    cpus = os.sched_getaffinity(0)
    if len(cpus) < 2:
        pytest.skip("one processor")
    with running(write_job(ENDLESS), threads=2, env={"OMP_PROC_BIND": "true"}) as process:

        def free_threads():
            threads = os.listdir(f"/proc/{process.pid}/task")
            return sum(os.sched_getaffinity(int(thread)) == cpus for thread in threads)

        wait_for_work("job.h5")
        wait_until(lambda: free_threads() >= 2)
