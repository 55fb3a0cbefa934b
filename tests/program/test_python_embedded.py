"""The Python package inside another program's process: signals, threads, BLAS and HDF5."""

import os
import pty
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from conftest import output_of, run_json, write_job
from package import EGG, FOLDER, mfsweep, run_python, start_python
from sweeps import ENDLESS, stopped_run, wait_until
from test_doctor import preloading
from test_other_systems import NOTE_STACKS, least_stack_mib, stack_limit

NEIGHBOURS = """
import ctypes, os, sys
for name in sys.argv[1:]:
    __import__(name)
import h5py, mfsweep, numpy as np, xarray

libc, engine = ctypes.CDLL(None), ctypes.CDLL(mfsweep._core.__file__)
libc.getenv.restype = ctypes.c_char_p

def state():
    lines = [row for row in open("/proc/self/status") if row.startswith(("SigI", "SigB", "Cpus"))]
    actions = [ctypes.create_string_buffer(256) for _ in range(32)]
    for number, action in enumerate(actions):
        libc.sigaction(number, None, action)
    threads = engine.omp_get_max_threads(), getattr(engine, "openblas_get_num_threads", int)()
    return lines, [a.raw[:8] for a in actions], threads, libc.getenv(b"HDF5_USE_FILE_LOCKING")

before = state()
libc.__register_atfork(libc.abort, None, None, None)
with h5py.File("own.h5", "w") as own:
    own["x"] = np.arange(5)
    for _ in range(2):
        maps = mfsweep.sweep(shape=EGG, N=[20, 300], aux_ratio=0.97, fil_ratio=2, output="a.h5")
    assert own["x"][3] == 3
with h5py.File("a.h5") as file:
    assert (file["log10_error"][()] == maps.log10_error).all()
cell = mfsweep.solve(shape=EGG, N=300, aux_ratio=0.97, fil_ratio=2, solver="lu")
assert abs(np.linalg.solve(cell.matrix(), cell.rhs()) - cell.currents).max() < 1e-9
assert state() == before
assert "libmpi" not in open("/proc/self/maps").read()
print(cell.currents.tolist())
"""


@pytest.mark.parametrize("order", [("mfsweep", "h5py"), ("numpy", "h5py", "mfsweep")])
def test_it_leaves_its_neighbours_as_they_are(order):
    launcher = {"OMPI_COMM_WORLD_RANK": "1", "OMPI_COMM_WORLD_SIZE": "2"}
    out, _ = run_python(NEIGHBOURS, *order, env=launcher | {"HDF5_USE_FILE_LOCKING": "TRUE"})
    keys = ["shape={kind=ellipse,a=6,b=3}", "N=300", "aux_ratio=0.97", "fil_ratio=2", "solver=lu"]
    assert out == f"{run_json('solve', *(f'--set={key}' for key in keys))['currents']}\n"
    assert "mpi" not in output_of("readelf", "-d", *FOLDER.glob("mfsweep/_core*.so"))


def test_threads_and_forks_get_the_same_bits():
    def error(n):
        return mfsweep.solve(shape=EGG, N=n, aux_ratio=0.5, fil_ratio=2 + n % 3).log10_error

    with ThreadPoolExecutor(3) as pool:
        assert list(pool.map(error, range(60, 72))) == [error(n) for n in range(60, 72)]
    run_python("""
import multiprocessing, mfsweep
def error(n):
    return mfsweep.solve(shape=EGG, N=n, aux_ratio=0.99, fil_ratio=2).log10_cond
ours = error(1024)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert abs(pool.apply(error, [1024]) - ours) < 0.01
""")


FORK_DURING_A_SWEEP = """
import glob, multiprocessing, os, threading, time, mfsweep
keys = dict(shape=EGG, N=20, aux_ratio=0.8, fil_ratio=2)

def answers():
    cell = mfsweep.solve(**keys)
    maps = mfsweep.sweep(**keys, progress=False)
    (row,) = mfsweep.tune(error=1e-3, shape=EGG, fil_ratio=2, progress=False)
    try:
        mfsweep.solve(**keys | {"N": 2})
    except mfsweep.InputError as error:
        refusal = str(error)
    return cell.currents.tolist(), cell.field(9j).total, maps.log10_error.item(), row["N"], refusal

ours = answers()
threading.Thread(target=lambda: mfsweep.sweep("job.toml", output="job.h5"), daemon=True).start()
while not glob.glob("job.h5.journal/*.cells"):
    time.sleep(0.01)
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply(answers) == ours
assert not os.path.exists("job.h5")  # so the fork did not wait for the sweep
os._exit(0)
"""


def test_a_child_forked_during_a_sweep_gets_the_same_answers():
    write_job(ENDLESS)
    run_python(FORK_DURING_A_SWEEP, env={"OMP_NUM_THREADS": "1"})


@pytest.mark.parametrize("mib", [None, 2])
def test_its_threads_have_16_mib_of_stack(mib):
    code = """
import mfsweep
keys = dict(shape=EGG, N=200, aux_ratio=0.97, fil_ratio=2, solver="lu")
mfsweep.solve(**keys)
mfsweep.sweep(**keys)
mfsweep.tune(**keys, error=0.01)
"""
    run_python(code, env=preloading(NOTE_STACKS), preexec_fn=stack_limit(mib, True))
    assert least_stack_mib() >= 16


def test_a_sweep_needs_no_file_locks():
    no_locks = "#include <errno.h>\nint flock(int file, int how) { errno = ENOLCK; return -1; }\n"
    code = """
import mfsweep
keys = dict(shape=EGG, N=20, aux_ratio=0.8, fil_ratio=2)
error = mfsweep.solve(**keys).log10_error
assert mfsweep.sweep(**keys).log10_error == error
assert mfsweep.sweep(**keys, output="a.h5").log10_error == error
mfsweep._sweep._MAX_LOADED_BYTES = 0  # as for a large result
assert mfsweep.sweep(**keys, output="a.h5").log10_error == error
"""
    run_python(code, env=preloading(no_locks))


SLOW = {"shape": {"kind": "kite", "size": 1}, "N": 1500, "aux_ratio": 0.9, "fil_ratio": 2}


@pytest.mark.parametrize(
    "call",
    [
        lambda: mfsweep.solve(**SLOW, precision=600),
        lambda: mfsweep.sweep(**SLOW, precision=600),
        lambda: mfsweep.tune(**SLOW | {"fil_ratio": [1.02, 1.03]}, precision=600, error=1e-11),
    ],
    ids=["solve", "sweep", "tune"],
)
def test_an_interrupt_ends_a_long_matrix_and_its_threads(call):
    def interrupt():  # which needs the GIL
        wait_until(lambda: time.process_time() > start + 0.7)
        os.kill(os.getpid(), signal.SIGINT)

    def is_idle():
        before = time.process_time()
        time.sleep(0.2)
        return time.process_time() - before < 0.005

    start = time.process_time()
    threading.Thread(target=interrupt).start()
    with pytest.raises(KeyboardInterrupt):
        call()
    wait_until(is_idle, 30)
    assert mfsweep.solve(**SLOW | {"N": 20}).status == "ok"


def test_the_process_may_end_while_lapack_is_at_work():
    out, err = run_python("""
import mfsweep, signal, sys
signal.signal(signal.SIGPROF, signal.default_int_handler)
signal.setitimer(signal.ITIMER_PROF, 1)
try:
    mfsweep.solve(shape=EGG, N=4001, aux_ratio=0.999, fil_ratio=2, solver="svd")
except KeyboardInterrupt:
    print("stopped")
""")
    assert (out, err) == ("stopped\n", "")


@pytest.mark.parametrize("place", ["terminal", "notebook"])
def test_a_sweep_shows_a_bar_and_keeps_its_work_at_ctrl_c(place):
    write_job(ENDLESS)
    screen, stream = pty.openpty() if place == "terminal" else os.pipe()
    kernel = "sys.modules['ipykernel'] = sys" if place == "notebook" else ""
    code = f"import mfsweep, sys\n{kernel}\nmfsweep.sweep('job.toml', output='job.h5')"
    with start_python(code, stderr=stream) as process, open(screen, "rb", 0) as reader:
        os.close(stream)
        try:
            shown = b""
            while b" left" not in shown:
                shown += (more := reader.read(1000))
                assert more, shown
            process.send_signal(signal.SIGINT)
            while b"KeyboardInterrupt" not in shown:
                shown += (more := reader.read(1000))
                assert more, shown
            assert process.wait(60) == -signal.SIGINT
        finally:
            process.kill()
    assert b"\r[" in shown and b"The work is saved" in shown
    assert stopped_run("job.toml")["reused"] > 0
