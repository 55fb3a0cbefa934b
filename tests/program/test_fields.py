"""The field at many points: solve --points, --grid, --field, and an outline's own coordinates."""

import io
import os
import resource
import signal
import time
from pathlib import Path

import netCDF4
import numpy as np
import pytest
import xarray as xr
from conftest import IS_SANITIZED, ROOT, run, run_for_peak, run_json, start, write_job
from drawing import Drawing
from test_solve import column, sets

PARTS = ["scattered", "total", "reference", "Hx", "Hy"]
ELLIPSE = sets(
    "shape.kind=ellipse", "shape.a=6", "shape.b=3", "N=120", "aux_ratio=0.8", "fil_ratio=2"
)
CIRCLE = sets("shape.kind=circle", "shape.radius=8", "N=200", "rho_aux=7", "rho_fil=10")
THREE = [(9.5, -1), (-12, 0.25), (9.5, -1)]


def table(path):
    return np.genfromtxt(path, delimiter=",", names=True, ndmin=1)


def dataset(path):
    return xr.load_dataset(path, engine="h5netcdf")


def at(points):
    return [word for x, y in points for word in ("--at", f"{float(x)!r},{float(y)!r}")]


def places(rows):
    return [(row["x"], row["y"]) for row in rows]


def test_grid_in_several_batches_is_the_images_field_in_both_formats():
    grid = ("--grid", "-20,20,401,15,-15,301")
    cell = run_json("solve", *CIRCLE, *grid, "--field", "f.h5")
    field = dataset("f.h5")
    assert all(field[part].dims == ("y", "x") for part in PARTS)
    assert list(field.x) == [i / 10 for i in range(-200, 201)]
    assert list(field.y) == [i / 10 for i in range(150, -151, -1)]
    z = field.x.values + 1j * field.y.values[:, None]
    z[abs(z) < 8 - 1e-11] = np.nan
    assert cell["field"] == {"file": "f.h5", "points": z.size, "without_values": np.isnan(z).sum()}
    assert (cell["status"], field.status, cell["points"]) == ("ok", "ok", [])
    assert field.total.sel(x=10, y=0) == np.inf
    with np.errstate(all="ignore"):
        scattered = -np.log(abs(1 - 6.4 / z)) / (2 * np.pi)
        total = scattered - np.log(abs(z - 10)) / (2 * np.pi)
        slope = -(1 / (z - 6.4) - 1 / z + 1 / (z - 10)) / (2 * np.pi)
    off_filament = z != 10
    exact = [scattered, total, scattered, -slope.imag, -slope.real]
    for part, values in zip(PARTS, exact, strict=True):
        np.testing.assert_allclose(
            field[part].values[off_filament], values[off_filament], atol=1e-9
        )

    run("solve", *CIRCLE, *grid, "--field", "f.csv")
    assert Path("f.csv").read_text().startswith("x,y,scattered,total,reference,Hx,Hy\n-20,15,")
    rows = np.loadtxt("f.csv", delimiter=",", skiprows=1).T.reshape(7, 301, 401)
    for name, values in zip(["x", "y", *PARTS], rows, strict=True):
        np.testing.assert_array_equal(field[name].broadcast_like(field.total), values)


def test_listed_points_keep_their_order_and_values_across_batches():
    points = np.random.default_rng(1).uniform(-9, 9, (100_050, 2))
    points[-1] = points[0] = (0, 3)  # on the boundary
    np.savetxt("p.txt", points)
    run("solve", *ELLIPSE, "--points", "p.txt", "--field", "f.h5")
    field = dataset("f.h5")
    assert field.total.dims == ("point",)
    np.testing.assert_array_equal(field.point, np.arange(len(points)))
    np.testing.assert_array_equal(np.c_[field.total.x, field.total.y], points)
    np.testing.assert_array_equal(np.isnan(field.Hx), np.hypot(*(points / (6, 3)).T) < 1)
    np.testing.assert_allclose(field.scattered, field.reference, atol=1e-9)
    some = [0, 1, 2, 99_999, 100_000, 100_049]
    alone = run_json("solve", *ELLIPSE, *at(points[some]))["points"]
    for part in PARTS:
        np.testing.assert_allclose(field[part][some], column(alone, part).astype(float), atol=2e-9)


def test_status_covers_the_last_batch():
    """Under `cutoff` no more digits can be had, and doubles cannot give H beside a source."""
    cell = sets("shape.kind=ellipse", "shape.a=2", "shape.b=1", "N=8", "aux_depth=1e-8")
    cell += sets("fil_ratio=2", "solver=svd", "cutoff=1e-15", "precision=double")
    Path("far.csv").write_text("0,0\n" * 100_000 + "50,50\n")
    Path("near.csv").write_text("0,0\n" * 100_000 + "2,0\n")
    assert run_json("solve", *cell, "--points", "far.csv", "--field", "f.h5")["status"] == "ok"
    near = run_json("solve", *cell, "--points", "near.csv", "--field", "f.h5")
    assert near["status"] == dataset("f.h5").status == "roundoff"
    assert any("f.h5 may be wrong" in note for note in near["notes"])


@pytest.mark.skipif(IS_SANITIZED, reason="a sanitizer keeps freed memory")
def test_memory_does_not_grow_with_the_grid():
    def peak_kib(rows):
        grid = f"-5,5,1000,-5,5,{rows}"
        return run_for_peak("solve", *CIRCLE, "--grid", grid, "--field", "f.h5")[1] / 1024

    assert peak_kib(1000) < peak_kib(200) + 10_000


@pytest.mark.parametrize("cell", [ELLIPSE, CIRCLE])
def test_points_count_against_the_memory_limit(cell):
    limit = {"SLURM_MEM_PER_NODE": "100"}
    run("solve", *cell, "--ray", 0, env=limit)
    refused = run("solve", *cell, "--ray", 0, "--ray-points", 10**6, env=limit, status=1)
    assert "for the field at points" in refused.stderr


@pytest.mark.parametrize(
    "text",
    [
        "9.5,-1\n-12,0.25\n9.5,-1",
        "\ufeffx,y\r\n9.5,-1\r\n-12,.25\r\n9.5,-1\r\n,\r\n",
        "Probes beside the pole\n\n 9.5  -1 # first\n% aside\n-1.2E+01\t0.25\n9.5 −1\n",
        "# y x\n-1 9.5\n0.25 -12\n-1 9.5\n",
        ",x,y,z\n0,9.5,-1,7\n1,-12,0.25,\n2,9.5,-1,9\n",
        'name;Y (mm);X (mm)\nprobe 1;-1;9,5\n"a;b";0,25;-12\n;-1;9,5\n',
        "A 9.5 -1\rB -12 0.25\rC 9.5 -1\r",
        "x, y\n(9.5, -1)\n(-12, 0.25)\n(9.5, -1)\n",
    ],
)
def test_points_are_read_as_people_save_them(text):
    for encoding in ("utf-8", "utf-16"):
        Path("p.csv").write_bytes(text.encode(encoding))
        assert places(run_json("solve", *CIRCLE, "--points", "p.csv")["points"]) == THREE


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be"])
def test_lines_are_counted_through_a_long_file(encoding):
    Path("p.csv").write_bytes(("−1,−2\r\n" * 200_000 + "3,?\r\n").encode(encoding))
    refused = run("solve", *CIRCLE, "--points", "p.csv", "--field", "f.csv", status=2)
    assert 'p.csv:200001: y must be a finite number, not "?"' in refused.stderr


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x,y\n1,2\n\n3\n", "p.csv:4: "),
        ("1,2\n3,4,5\n", "p.csv:2: "),
        ("nan,nan\n1,2\n", "p.csv:1: x must be a finite number"),
        ("1,2\n1,1e999\n", "p.csv:2: y must be a finite number"),
        ("1,O.5\n1,2\n", "p.csv:1: "),
        ("name,x,y\nA,1,b\nB,1,2\n", "p.csv:2: y must"),
        ("x,y,z\n,1,2\n", "p.csv:2: x must"),
        ("1 2 3\n", "name the columns x and y"),
        ("x,y\n", "no points"),
        ("\x00\x00\x01\x02" * 9, "not a text file"),
    ],
)
def test_a_faulty_points_file_is_refused_with_its_line(text, cause):
    Path("p.csv").write_text(text)
    refused = run("solve", *CIRCLE, "--points", "p.csv", "--field", "f.csv", status=2)
    assert cause in refused.stderr
    assert os.listdir() == ["p.csv"]


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--grid", "0,1,5"], "X0,X1,NX,Y0,Y1,NY"),
        (["--grid", "0,1,2.5,0,1,2"], "NX counts points"),
        (["--grid", "0,1,2,0,1,0"], "NY counts points"),
        (["--grid", "0,1,1e9,0,1,1e9", "--field", "f.h5"], "limit"),
        (["--grid", "0,1,400,0,1,400"], "give --field"),
        (["--points", "absent.csv"], "absent.csv: cannot read"),
        (["--points", "."], "cannot read"),
        (["--field", "f.csv"], "--field needs points"),
        (["--at", "9,9", "--field", "f.txt"], ".csv or .h5"),
        (["--at", "9,9", "--field", "no/f.h5"], "folder does not exist"),
        (["--at", "9,9", "--field", "-", "--json"], "standard output"),
        (["--filament", "1,1"], "--filament 1,1 must lie outside"),
        (["--filament", "9", "9"], "X,Y"),
    ],
)
def test_bad_options_are_named_and_nothing_is_written(arguments, cause):
    refused = run("solve", *CIRCLE, *arguments, status=2)
    assert cause in refused.stderr
    assert (refused.stdout, os.listdir()) == ("", [])


def test_where_the_values_of_each_option_go():
    Path("p.csv").write_text("9,1\n")
    options = (*CIRCLE, "--at", "0,9", "--points", "p.csv", "--grid", "-.5,9,2,-9,-9,1")
    printed = run_json("solve", *options)["points"]
    assert places(printed) == [(0, 9), (9, 1), (-0.5, -9), (9, -9)]
    assert f"{printed[3]['Hy']:.10g}" in run("solve", *options).stdout

    assert run_json("solve", *options, "--field", "f.csv")["points"] == printed[:1]
    assert table("f.csv").tolist() == [tuple(row.values()) for row in printed[1:]]
    assert "3 points in f.csv" in run("solve", *options, "--field", "f.csv").stdout

    with Path("p.csv").open() as points:
        piped = run("solve", *CIRCLE, "--points", "-", "--field", "-", stdin=points)
    assert table(io.StringIO(piped.stdout)).tolist() == [tuple(printed[1].values())]

    cell = run_json("solve", *CIRCLE, "--at", "0,9", "--ray", 30, "--field", "f.csv")
    assert table("f.csv").tolist() == [tuple(row.values()) for row in cell["points"] + cell["ray"]]


def test_a_field_replaces_only_a_field():
    job = write_job('N = 30\naux_ratio = 0.8\nfil_ratio = 2\n[[shape]]\nkind = "points"\n', "j.csv")
    t = np.linspace(0, 2 * np.pi, 60)
    ring = np.c_[12 * np.cos(t), 9 * np.sin(t)]
    np.savetxt("ring.csv", ring)
    Path("one.csv").write_text("12,0\n")
    run("run", ROOT / "jobs/paper/circle.toml", "-o", "result.h5")
    Path("link.csv").symlink_to("result.h5")
    for name in ("f.csv", "f.h5", "f.csv", "f.h5"):
        run("solve", *CIRCLE, "--points", "ring.csv", "--field", name)
    before = {path: path.read_bytes() for path in Path().iterdir()}
    solve = ("solve", job, "--points", "one.csv")
    for name in ("j.csv", "ring.csv", "one.csv", "result.h5", "link.csv", "f.csv"):
        refused = run(*solve, "--set", "shape.file=f.csv", "--field", name, status=2)
        assert "would overwrite" in refused.stderr
    assert before == {path: path.read_bytes() for path in Path().iterdir()}


@pytest.mark.parametrize("name", ["f.csv", "f.h5"])
def test_a_failed_or_interrupted_write_leaves_the_old_file_alone(name):
    run("solve", *CIRCLE, "--at", "9,9", "--field", name)
    old = Path(name).read_bytes()

    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    arguments = ("solve", *CIRCLE, "--field", name, "--grid")
    failed = run(*arguments, "9,20,100,9,20,100", status=1, preexec_fn=little_room)
    assert name in failed.stderr
    assert failed.stdout == ""
    with start(*arguments, "9,20,3000,9,20,3000") as process:
        while process.poll() is None and not any(f.stat().st_size for f in Path().glob(".*.part")):
            time.sleep(0.01)
        process.terminate()
    assert process.returncode == -signal.SIGTERM
    assert (os.listdir(), Path(name).read_bytes()) == ([name], old)


def test_points_and_filament_in_the_coordinates_of_an_outline_file():
    centre = np.array([120.0, -45.0])
    t = np.linspace(0, 2 * np.pi, 400)
    np.savetxt("egg.csv", np.c_[6 * np.cos(t), 3 * np.sin(t)] + centre)
    size = sets("N=120", "aux_ratio=0.8")
    egg = (*size, *sets("shape.kind=points", "shape.file=egg.csv", "shape.tolerance=1e-6"))
    options = ("--filament", "117,-40", "--at", "127,-44", "--ray", 90, "--file-coordinates")
    grid = ("--grid", "110,130,5,-49,-41,3", "--field", "f.h5")
    cell = run_json("solve", *egg, *options, *grid, "--plot", "cell.svg")
    assert cell["filament"] == pytest.approx([117, -40], abs=1e-12)
    assert cell["origin"] == pytest.approx(centre, abs=1e-5)
    assert np.mean(cell["sources"], axis=0) == pytest.approx(centre, abs=1e-5)
    assert places(cell["points"]) == [(127, -44)]
    assert places(cell["ray"])[0] == pytest.approx((120, -42), abs=1e-5)
    assert {"x − 120", "y + 45"} <= set(Drawing("cell.svg").texts)

    centred = sets(f"rho_fil={np.hypot(3, 5)}", f"phi_fil={np.degrees(np.arctan2(5, -3))}")
    same = run_json("solve", *ELLIPSE, *centred, "--at", "7,1", "--grid", "-10,10,5,-4,4,3")
    field = dataset("f.h5")
    assert list(field.x) == [110, 115, 120, 125, 130]
    for part in PARTS:
        found = np.r_[cell["points"][0][part], field[part].values.ravel()]
        np.testing.assert_allclose(found, column(same["points"], part).astype(float), atol=1e-5)

    again = run_json("solve", write_job(field.job), "--at", "7,1")
    assert again["currents"] == cell["currents"]
    moved = run("solve", *egg, "--filament", "-3,5", "--at", "127,-44")
    assert "--file-coordinates" in moved.stderr


@pytest.mark.parametrize(
    "points", [("--grid", "-20,20,5,-20,20,5"), ("--at", "0,0", "--at", "20,0")]
)
def test_nan_behind_the_wall_is_marked_as_missing(points):
    run("solve", *ELLIPSE, *points, "--field", "f.h5")
    with netCDF4.Dataset("f.h5") as field:
        for name in ("scattered", "total", "reference", "Hx", "Hy"):
            assert np.isnan(field[name].getncattr("_FillValue"))
            assert field[name][:].mask.any()
            assert field[name][:].mean() == pytest.approx(np.nanmean(dataset("f.h5")[name]))
        assert "_FillValue" not in field["x"].ncattrs()
