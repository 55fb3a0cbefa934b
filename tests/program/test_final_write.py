"""Rank 0 writes the result, and reads it back before the journal goes."""

import os
import shutil
import signal
import time
from pathlib import Path

import h5py
import pytest
from conftest import output_of, run, run_json, write_job
from sweeps import PATIENCE, PROMPT_MPIRUN, SMALL, assert_same_bits, running, wait_until

JOURNAL = Path("job.h5.journal")

# Numbers the writes to a draft of the result. One may be lost, or suspend the process. The file
# `calls` gets a letter for each write, sync, dropping of the cache and read of the draft.
FILE_SYSTEM = r"""
#define _GNU_SOURCE
#include <dlfcn.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int is_draft(int file, const char* letter) {
  char link[64], path[4096] = "";
  snprintf(link, sizeof link, "/proc/self/fd/%d", file);
  if (readlink(link, path, sizeof path - 1) < 0 || !strstr(path, ".part")) return 0;
  int calls = open("calls", O_WRONLY | O_APPEND | O_CREAT, 0600);
  if (write(calls, letter, 1) != 1) abort();
  close(calls);
  return 1;
}

static int is_set_to(const char* name, int number) {
  return getenv(name) && atoi(getenv(name)) == number;
}

ssize_t pwrite(int file, const void* bytes, size_t size, off_t at) {
  static int writes;
  if (is_draft(file, "w")) {
    ++writes;
    if (is_set_to("LOSE", writes)) return size;
    if (is_set_to("SUSPEND", writes)) {
      FILE* id = fopen("suspended", "w");
      fprintf(id, "%d", getpid());
      fclose(id);
      raise(SIGSTOP);
    }
  }
  return REAL(pwrite)(file, bytes, size, at);
}

ssize_t pread(int file, void* bytes, size_t size, off_t at) {
  is_draft(file, "r");
  return REAL(pread)(file, bytes, size, at);
}

int fdatasync(int file) {
  is_draft(file, "s");
  return REAL(fdatasync)(file);
}

int posix_fadvise(int file, off_t at, off_t size, int advice) {
  if (advice == POSIX_FADV_DONTNEED && size == 0) is_draft(file, "d");
  return REAL(posix_fadvise)(file, at, size, advice);
}

__typeof__(pwrite64) pwrite64 __attribute__((alias("pwrite")));
__typeof__(pread64) pread64 __attribute__((alias("pread")));
__typeof__(posix_fadvise64) posix_fadvise64 __attribute__((alias("posix_fadvise")));
"""


@pytest.fixture
def file_system():
    """The environment that puts FILE_SYSTEM under the program."""
    Path("faulty.c").write_text(FILE_SYSTEM)
    output_of("cc", "-shared", "-fPIC", "faulty.c", "-o", "faulty.so", "-ldl")
    preload = os.path.abspath("faulty.so")
    return PROMPT_MPIRUN | {"LD_PRELOAD": preload, "ASAN_OPTIONS": "verify_asan_link_order=0"}


@pytest.fixture
def journal():
    """Leaves every cell of job.toml in its journal, and the right result in whole.h5."""
    run("run", write_job(SMALL), "-o", "whole.h5")
    for shard in range(2):
        run("run", "job.toml", "-o", f"{shard}.h5", "--shard", f"{shard}/2")
        shutil.copytree(f"{shard}.h5.journal", JOURNAL, dirs_exist_ok=True)


def assert_whole():
    assert_same_bits("job.h5", "whole.h5")
    with h5py.File("job.h5") as ours, h5py.File("whole.h5") as theirs:
        assert ours.attrs["checksums"] == theirs.attrs["checksums"]
    assert not JOURNAL.exists()


def test_a_lost_write_is_found_and_the_journal_is_kept(journal, file_system):
    """MFSWEEP_LOSS_STEP=1 loses every write in turn."""
    saved = {path: path.read_bytes() for path in JOURNAL.iterdir()}
    shutil.copytree(JOURNAL, "saved")
    run("run", "job.toml", env=file_system)
    writes = Path("calls").read_text().count("w")
    found = 0
    for lost in range(writes, 0, -int(os.environ.get("MFSWEEP_LOSS_STEP", "7"))):
        Path("job.h5").unlink(missing_ok=True)
        shutil.copytree("saved", JOURNAL, dirs_exist_ok=True)
        answer = run("run", "job.toml", env=file_system | {"LOSE": str(lost)}, status=None)
        if answer.returncode == 0:  # it held only zeros, or HDF5 wrote the place again
            assert_whole()
            continue
        assert answer.returncode == 1, answer.stderr
        assert "result.part" in answer.stderr
        assert not Path("job.h5").exists()
        assert {path: path.read_bytes() for path in JOURNAL.iterdir()} == saved
        found += "did not keep what was written" in answer.stderr
    assert found >= 3
    assert run_json("run", "job.toml")["computed"] == 0
    assert_whole()


def test_a_lost_write_leaves_the_earlier_result(file_system):
    run("run", write_job(SMALL), "--set", "N=[12, 20]", "-o", "counted.h5", env=file_system)
    among_the_maps = str(Path("calls").read_text().count("w") // 2)
    shutil.copy("counted.h5", "job.h5")
    env = file_system | {"LOSE": among_the_maps}
    run("run", "job.toml", "--extend", ranks=2, env=env, status=1)
    assert Path("job.h5").read_bytes() == Path("counted.h5").read_bytes()
    assert run_json("run", "job.toml")["reused"] == 96


def test_the_result_is_read_back_after_the_sync_and_past_the_cache(file_system):
    run("run", write_job(SMALL), env=file_system)
    _, _, rest = Path("calls").read_text().partition("sd")
    assert set(rest) == {"r"}


def test_the_other_ranks_wait_for_a_write_that_outlasts_the_longest_silence(file_system):
    run("run", write_job(SMALL), "-o", "whole.h5")
    with running("job.toml", ranks=3, threads=1, env=file_system | {"SUSPEND": "1"}) as launcher:
        note = Path("suspended")
        writer = int(wait_until(lambda: note.exists() and note.read_text()))
        wait_until(lambda: Path(f"/proc/{writer}/stat").read_text().split()[2] == "T")
        time.sleep(16)
        os.kill(writer, signal.SIGCONT)
        _, log = launcher.communicate(timeout=PATIENCE)
    assert launcher.returncode == 0, log
    assert "silent" not in log
    assert_whole()


def test_a_journal_that_a_shared_write_left_behind_resumes(journal):
    """In 7701f47 all ranks wrote RUN-shared.part, and removed journals through scratch-RUN."""
    dead = "0123456789abcdef"
    (JOURNAL / f"{dead}-shared.part").write_bytes(Path("whole.h5").read_bytes()[:20000])
    (JOURNAL / f"claim-{dead}").write_text("node7 12 other-boot 99 1234 000000000007\n")
    os.utime(JOURNAL / f"claim-{dead}", (0, 0))
    (JOURNAL / f"scratch-{dead}").mkdir()
    shutil.copy(next(JOURNAL.glob("*.cells")), JOURNAL / f"scratch-{dead}")
    assert run_json("run", "job.toml", ranks=2)["computed"] == 0
    assert_whole()


def test_several_ranks_check_and_extend_a_result():
    job = write_job("noise = [0, 0.01]\n" + SMALL)
    run("run", job, "-o", "whole.h5")
    run("run", job, "--set", "N=[33, 12]", "--set", "fil_ratio=[3, 0.5]", "--set", "noise=0.01")
    assert "160 computed and 32 reused" in run("run", job, "--extend", ranks=3, threads=1).stdout
    assert_whole()
    with h5py.File("job.h5", "r+") as file:
        file["digits"][-1, -1, -1, -1, -1] += 1
    log = run("run", job, ranks=3, status=2, env=PROMPT_MPIRUN).stderr
    assert "`digits` does not match its checksum" in log
