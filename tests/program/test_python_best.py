"""`mfsweep.best` gives the rows of the command, for a file, a Dataset and a part of one."""

import shutil

import pytest
import xarray as xr
from conftest import ROOT, run, run_json
from package import EGG, SET_EGG, mfsweep

STUDY = {
    "shape": [EGG, {"kind": "circle", "radius": 2, "name": "disc"}],
    "scheme": ["traditional", "bounded"],
    "N": [8, 20, 40, 60],
    "aux_ratio": [0.9, 0.95],
    "rho_fil": [12, float("inf")],
}
ERRORS = [0.05, 1e-3, 1e-9]


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("best") / "r.h5"
    mfsweep.sweep(output=path, progress=False, **STUDY)
    return path


@pytest.fixture(scope="module")
def maps():
    """A Dataset that has no file."""
    return mfsweep.sweep(progress=False, **STUDY)


def command_rows(file, *options):
    return run_json("best", file, *(f"--error={error}" for error in ERRORS), *options)


def test_a_file_and_a_dataset_give_the_rows_of_the_command(file, maps):
    rows = command_rows(file)
    assert {row["N"] is None for row in rows} == {True, False}
    with xr.open_dataset(file, engine="h5netcdf") as opened:
        for result in (file, str(file), maps, opened, maps.transpose()):
            assert mfsweep.best(result, error=ERRORS) == rows
    assert mfsweep.best(maps, error=1e-3) == run_json("best", file, "--error", 1e-3)
    bounded = mfsweep.best(maps, error=ERRORS, max_cond=50, select="scheme=bounded")
    assert bounded == command_rows(file, "--max-cond=50", "--select=scheme=bounded") != rows


@pytest.mark.parametrize(
    ("part", "select"),
    [
        ({"shape": "disc"}, ["shape=disc"]),
        ({"scheme": "bounded", "rho_fil": 12}, ["scheme=bounded", "rho_fil=12"]),
        ({"aux_ratio": [0.95], "N": [60, 40, 20, 8]}, ["aux_ratio=0.95"]),
        ({"N": slice(40, 60)}, ["N=40:60"]),
    ],
)
def test_a_part_of_a_dataset_is_searched_as_a_selection_is(file, maps, part, select):
    expected = command_rows(file, *(f"--select={each}" for each in select))
    assert mfsweep.best(maps.sel(part), error=ERRORS) == expected != command_rows(file)


def test_a_part_keeps_the_notes_that_need_its_job(capsys):
    keys = {"problem": "interior", "wall": "dirichlet", "aux_depth": 1.399, "fil_ratio": 0.3}
    disc = {"kind": "circle", "radius": 1}
    maps = mfsweep.sweep(shape=disc, wavenumber=[2, 2.4048], N=[9, 17], progress=False, **keys)
    calm, resonant = mfsweep.best(maps, error=1e-6, notes=False)
    assert (bool(calm["notes"]), bool(resonant["notes"])) == (False, True)
    assert capsys.readouterr().err == ""
    assert mfsweep.best(maps.isel(wavenumber=1), error=1e-6) == [resonant]
    assert resonant["notes"][0] in capsys.readouterr().err


@pytest.mark.parametrize("name", ["format1/stored", "release-0.2.0/waves"])
def test_the_dataset_of_an_earlier_release_serves(name):
    shutil.copy(ROOT / f"tests/data/{name}.result", "r.h5")
    old = xr.load_dataset("r.h5", engine="h5netcdf")
    assert mfsweep.best(old, error=ERRORS) == command_rows("r.h5")


def test_the_charges_of_several_bodies_are_kept():
    run("run", ROOT / "jobs/two_wire_line.toml", "-o", "r.h5")
    assert mfsweep.best(xr.load_dataset("r.h5", engine="h5netcdf"), error=ERRORS) == command_rows(
        "r.h5"
    )


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda maps: maps.where(maps.N > 20), "masked or reshaped"),
        (lambda maps: xr.merge([maps.isel(shape=[k]) for k in (0, 1)]), "masked or reshaped"),
        (lambda maps: maps[["log10_error"]], "has no status"),
        (lambda maps: maps.min("N", keep_attrs=True), "no coordinate N"),
        (lambda maps: maps.sel(N=20, drop=True), "no coordinate N"),
        (lambda maps: maps.sel(N=slice(1, 2)), "no cells"),
        (lambda maps: maps.copy().assign_attrs(job=None), "attributes"),
        (lambda maps: maps.log10_error, "not DataArray"),
        (lambda maps: "absent.h5", "absent.h5"),
    ],
)
def test_what_is_no_result_is_refused(maps, change, told):
    with pytest.raises(mfsweep.InputError, match=told):
        mfsweep.best(change(maps), error=1e-3)


@pytest.mark.parametrize(
    ("keywords", "told"),
    [
        ({}, "give error or field_error"),
        ({"error": [1e-3, -8]}, "not its logarithm"),
        ({"error": "1e-3"}, "numeric"),
        ({"field_error": 1e-3}, "the Dataset does not measure"),
        ({"error": 1e-3, "select": {"N": 20}}, "N=40:160"),
    ],
)
def test_a_bad_goal_is_refused(maps, keywords, told):
    with pytest.raises(mfsweep.InputError, match=told):
        mfsweep.best(maps, **keywords)


def test_tune_takes_several_errors_too():
    rows = run_json("tune", *SET_EGG, "--set=fil_ratio=2", "--error=1e-2,1e-4")
    assert mfsweep.tune(error=[1e-2, 1e-4], shape=EGG, fil_ratio=2) == rows
