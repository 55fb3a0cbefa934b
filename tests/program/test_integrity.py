"""Damage to a result is found, and what users add or their machines set does no harm."""

import os
import random
import shutil
import subprocess
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
import xarray as xr
from conftest import PROGRAM, ROOT, run, run_json, write_job
from sweeps import SMALL, assert_same_bits, maps, stopped_run

KEPT = 'keep = ["currents"]\n' + SMALL
RESULT = Path("job.h5")
MORE = ["--set", "fil_ratio=[0.5, 1.5, 3, 4]", "--extend"]


@pytest.fixture
def whole():
    """The bytes of job.h5, the result of job.toml."""
    run("run", write_job(KEPT))
    shutil.copy(RESULT, "whole.h5")
    return RESULT.read_bytes()


def flip(content, at, bit=0):
    damaged = bytearray(content)
    damaged[at] ^= 1 << bit
    RESULT.write_bytes(damaged)
    return bytes(damaged)


def offset_of(name):
    with h5py.File("whole.h5") as file:
        return file[name].id.get_offset()


def test_the_checksums_are_those_that_the_manual_defines(whole):
    def of_texts(texts):
        return zlib.crc32(b"".join(text + b"\0" for text in texts))

    right = {
        name: of_texts(values) if values.dtype == object else zlib.crc32(values.tobytes())
        for name, values in maps(RESULT).items()
    }
    with h5py.File(RESULT) as file:
        for key in ("job", "problem", "wall"):
            right[f":{key}"] = of_texts([file.attrs[key].encode()])
        entries = [entry.split("=") for entry in file.attrs["checksums"].split()]
    assert {name: int(crc, 16) for name, crc in entries} == right
    assert run_json("status", RESULT, "--verify")["verified"]


@pytest.mark.parametrize(
    "name", ["log10_error", "currents", "status", "critical_aux", "aux_ratio", "N", "shape", "job"]
)
def test_a_flipped_bit_is_named_wherever_cells_are_carried_on(whole, name):
    texts = {"shape": b"egg\0", "job": b"62, 0.8"}
    damaged = flip(whole, whole.index(texts[name]) if name in texts else offset_of(name))
    for words in (["status", RESULT, "--verify"], ["run", "job.toml"], ["run", "job.toml", *MORE]):
        assert f"`{name}` does not match its checksum" in run(*words, status=2).stderr
    assert RESULT.read_bytes() == damaged


def test_an_older_result_has_nothing_to_verify():
    old = ROOT / "tests/data/format1-more/axes.result"
    assert run_json("status", old, "--verify")["verified"] is False


def test_flips_in_the_structure_are_refused_or_harmless(whole):
    """MFSWEEP_FLIPS sets their number. Half fall on the heads of the objects in HDF5's heap."""
    heads = []
    at = whole.index(b"GCOL") + 16
    while whole[at : at + 2] != b"\0\0" and len(heads) < 40:
        heads += [at, at + 8, at + 9]
        at += 16 + -(-int.from_bytes(whole[at + 8 : at + 16], "little") // 8) * 8
    chance = random.Random(3)
    table = run("export", RESULT).stdout
    refused = 0
    for turn in range(int(os.environ.get("MFSWEEP_FLIPS", "16"))):
        at = chance.choice(heads) if turn % 2 else chance.randrange(len(whole))
        flip(whole, at, chance.randrange(8))
        answer = run("status", RESULT, "--verify", status=None, timeout=60)
        assert answer.returncode in (0, 2), at
        assert len(answer.stderr.splitlines()) == answer.returncode // 2, at
        refused += answer.returncode == 2
        if answer.returncode == 0:
            assert run("export", RESULT).stdout == table, at
    assert refused > 0


def test_a_heap_on_which_hdf5_loops_is_refused(whole):
    first = whole.index(b"GCOL") + 16  # becomes free space of no size
    RESULT.write_bytes(whole[:first] + bytes(16) + whole[first + 16 :])
    assert "the file is damaged" in run("run", "job.toml", status=2, timeout=60).stderr


def add_by_xarray(engine):
    mine = xr.Dataset({"mine": ("k", [1.0, 2, 3])}, attrs={"note": "mine"})
    mine.to_netcdf(RESULT, mode="a", engine=engine)


def add_by_h5py():
    with h5py.File(RESULT, "r+") as file:
        file["log10_error"].attrs["units"] = "decades"
        file["scale"] = np.arange(4.0)
        file["scale"].make_scale()
        file["mine"] = np.ones(4)
        file["mine"].dims[0].attach_scale(file["scale"])
        file["log10_error"].dims[1].attach_scale(file["scale"])
        file["short"] = np.ones(3)
        file["short"].dims[0].attach_scale(file["N"])
        file.create_dataset("empty", (0,), maxshape=(None,)).make_scale()
        file.create_dataset("pairs", data=np.zeros(2, "f8, i4")).make_scale()
        file.create_group("notes")
        del file["scale"]


@pytest.mark.parametrize("tool", ["netcdf4", "h5netcdf", "h5py"])
def test_a_result_that_a_user_has_added_to_opens_and_resumes(whole, tool):
    table = run("export", RESULT).stdout
    add_by_h5py() if tool == "h5py" else add_by_xarray(tool)
    assert run_json("status", RESULT, "--verify")["verified"]
    assert run("export", RESULT).stdout == table
    assert run_json("run", "job.toml")["reused"] == 96
    extended = run_json("run", "job.toml", *MORE)
    assert (extended["reused"], extended["computed"]) == (96, 32)


def test_variables_of_hdf5_do_not_override_the_settings(whole):
    strace = ["strace", "-f", "-o", os.devnull, "--inject=flock:error=ENOLCK"]
    if not shutil.which("strace") or subprocess.run([*strace, "true"]).returncode != 0:
        pytest.skip("strace cannot run here")
    RESULT.unlink()
    env = os.environ | {"HDF5_USE_FILE_LOCKING": "TRUE", "HDF5_DRIVER": "split"}
    env["ASAN_OPTIONS"] = "detect_leaks=0"
    for _ in ("writing", "reading"):
        subprocess.run([*strace, PROGRAM, "run", "job.toml"], env=env, check=True)
    assert_same_bits(RESULT, "whole.h5")


def test_a_whole_result_needs_no_writable_disk(whole):
    def read_only(*words):
        script = 'mount --bind -o ro "$PWD" "$PWD" && cd "$PWD" && exec "$@"'
        words = ["unshare", "--map-root-user", "--mount", "sh", "-c", script, "sh", *words]
        return subprocess.run(words, capture_output=True, text=True)

    if read_only("true").returncode != 0:
        pytest.skip("no mount namespace here")
    for _ in ("alone", "with the journal that a kill has left"):
        again = read_only(PROGRAM, "run", "job.toml")
        assert (again.returncode, "0 computed and 96 reused" in again.stdout) == (0, True)
        if not Path("job.h5.journal").exists():
            stopped_run("job.toml", "-o", "other.h5")
            [job] = Path("other.h5.journal").rename("job.h5.journal").glob("*.toml")
            job.with_name(f"{job.stem}-0-0.cells").touch()
    for more in (["--fresh"], MORE):
        refused = read_only(PROGRAM, "run", "job.toml", *more)
        assert (refused.returncode, "Read-only file system" in refused.stderr) == (1, True)
