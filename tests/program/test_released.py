"""What users of mfsweep 0.1.0 have: programs, results, journals, and scripts that read its output.

Later releases may add datasets, JSON keys, and CSV columns after the last. The stored files were
written by 0.1.0 and are never written again; the head of each job file tells what they hold.
"""

import csv
import hashlib
import itertools
import re
import shutil
import struct
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import ROOT, build_against, needs_build, output_of, run, run_json, write_job

DATA = ROOT / "tests/data"
STATUSES = ["ok", "roundoff", "invalid_aux", "invalid_filament", "singular", "failed", "pending"]
MEASURES = [
    "log10_cond", "log10_cond_eff", "log10_error", "log10_residual", "log10_current_max",
    "log10_current_mean", "log10_current_swing", "oscillation", "log10_offset",
]  # fmt: skip
OBSERVED = ["log10_roundoff_current", "log10_roundoff_potential", "log10_potential_gain"]
CODES = ["status", "cap", "cond_status", "cond_cap", "digits"]
OF_A_MATRIX = {"log10_cond", "cond_status", "cond_cap", "log10_potential_gain"}
AXES = [
    "shape", "scheme", "placement", "oversampling", "solver", "precision", "N", "rho_aux",
    "aux_ratio", "rho_fil", "fil_ratio", "phi_fil",
]  # fmt: skip

# For each stored study: its cells by status, in result and journal together.
COUNTS = {
    "stored": {"ok": 8},
    "axes": {"ok": 14, "roundoff": 2, "invalid_aux": 32, "invalid_filament": 16},
    "cavity": {"ok": 8, "pending": 4},
    "outline": {"ok": 3},
    "two_jobs": {"ok": 6, "invalid_aux": 6},
}
RESULTS = ["stored", "axes", "cavity", "outline"]
# New N and new filaments, also before and between the old ones.
EXTENSIONS = {
    "stored": ["N=[4,5,6,7,8,9,10]", "fil_ratio=[2,2.5,3]"],
    "axes": ["N=[12,20,90]", "phi_fil=[0,30]"],
    "cavity": ["N=[8,10,12,16,20]", "rho_fil=[1,0.75,0.5]"],
    "outline": ["N=[16,20,24,32]", "fil_ratio=[1.5,2]", "phi_fil=[0,45]"],
    "two_jobs": ["N=[10,12,14,18,22]", "fil_ratio=[2,4,3]"],
}


@pytest.fixture
def old_files():
    for folder in ("format1", "format1-more"):
        shutil.copytree(DATA / folder, ".", dirs_exist_ok=True)


def axes_of(file):
    """The values along each dimension of a cell."""
    scales = [dimension[0] for dimension in file["status"].dims]
    return {
        scale.name[1:]: (scale.asstr() if scale.dtype == object else scale)[()].tolist()
        for scale in scales
    }


def places(axes):
    """The coordinates of each cell, in the file's order."""
    return [dict(zip(axes, values, strict=True)) for values in itertools.product(*axes.values())]


def key_of(place):
    """A cell's name, which stays when `phi_fil` becomes a dimension."""
    return frozenset(({"phi_fil": 0} | place).items())


def result_cells(path):
    """{cell: {dataset: values}}, for the datasets that 0.1.0 has for each cell or matrix."""
    with h5py.File(path) as file:
        axes, shape = axes_of(file), file["status"].shape
        names = [*CODES, *MEASURES, *OBSERVED, "currents", "swing"]
        data = {name: file[name][()] for name in names if name in file}
        matrix_rank = file["cond_status"].ndim
    cells = {}
    for place, index in zip(places(axes), np.ndindex(shape), strict=True):
        cell = {n: v[index[:matrix_rank] if n in OF_A_MATRIX else index] for n, v in data.items()}
        for name in cell.keys() & {"currents", "swing"}:
            assert np.isnan(cell[name][place["N"] :]).all()
            cell[name] = cell[name][: place["N"]]
        cells[key_of(place)] = cell
    return cells


def journal_cells(result, shapes):
    """The same for a journal, read as docs/developers/storage.md describes format 1."""
    cells = {}
    for job_file in sorted(Path(f"{result}.journal").glob("*.toml")):
        job = tomllib.loads(job_file.read_text()) | {"shape": shapes}
        axes = {
            name: job[name] if isinstance(job[name], list) else [job[name]]
            for name in AXES
            if name in job and (isinstance(job[name], list) or name in AXES[6:])
        }
        observed = len(job["observe"]) if "measure" in job else 0
        for file in job_file.parent.glob(f"{job_file.stem}-*.cells"):
            content, at = file.read_bytes(), 0
            while at < len(content):
                at += 16 * content.startswith(b"MFSJ", at)
                index, *codes, measures, count = struct.unpack_from("<I4bhHI", content, at)
                values = np.frombuffer(content, "<f8", count, at + 16)[1:]  # past the reference
                at += 16 + 8 * count
                cell = dict(zip(CODES, map(np.int16, codes), strict=True))
                cell |= zip(MEASURES, values[:measures], strict=True)
                extra, kept = np.split(values[measures:], [3 * observed])
                if extra.size:
                    cell |= zip(OBSERVED, np.split(extra, 3), strict=True)
                if kept.size:
                    cell["currents"], cell["swing"] = np.split(kept, 2)
                cells[key_of(places(axes)[index])] = cell
    return cells


def finished_cells(name):
    """All that the stored result and journal of a study hold."""
    result = Path(f"{name}.result")
    shapes = [shape["shape"] for shape in run_json("shape", f"{name}.toml")]
    cells = journal_cells(result, shapes)
    if result.exists():
        cells |= result_cells(result)
    cells = {key: cell for key, cell in cells.items() if STATUSES[cell["status"]] != "pending"}
    assert len(cells) == sum(COUNTS[name].values()) - COUNTS[name].get("pending", 0)
    return cells


def assert_same_cell(cell, expected, names):
    for name in names:
        ours, theirs = (np.asarray(each[name], float) for each in (cell, expected))
        np.testing.assert_array_equal(ours, theirs, name)
        assert ours[ours == ours].tobytes() == theirs[theirs == theirs].tobytes(), name  # also -0


def assert_close_cell(cell, expected):
    """Two builds may differ by twice what `ok` promises."""
    if "roundoff" in (STATUSES[cell["status"]], STATUSES[expected["status"]]):
        return
    assert cell["status"] == expected["status"]
    for name in [*MEASURES, "log10_potential_gain"]:
        if name in expected:
            floor = expected["log10_current_max"] - 5 if name == "log10_current_mean" else -11
            ours, theirs = (np.maximum(each[name], floor) for each in (cell, expected))
            np.testing.assert_allclose(ours, theirs, rtol=0, atol=0.04, err_msg=name)


def matrix_of(key):
    return frozenset(item for item in key if "fil" not in item[0])


def assert_goes_on(name, *settings):
    """Runs a stored study: old cells keep their bits, and new ones get those of a direct run."""
    old = finished_cells(name)
    job = [f"{name}.toml", *(f"--set={each}" for each in settings)]
    summary = run_json("run", *job, "-o", f"{name}.result", "--extend")
    run("run", *job, "-o", "direct.h5")
    new, direct = result_cells(f"{name}.result"), result_cells("direct.h5")
    assert list(new) == list(direct)
    assert old.keys() <= new.keys()
    assert (summary["reused"], summary["computed"]) == (len(old), len(new) - len(old))
    assert not Path(f"{name}.result.journal").exists()

    # A new filament factors an old matrix again. The matrix's own values may then be either run's.
    again = {matrix_of(key) for key in old} & {matrix_of(key) for key in new.keys() - old.keys()}
    for key, cell in new.items():
        expected = old.get(key, direct[key])
        names = expected.keys() - (OF_A_MATRIX if matrix_of(key) in again else set())
        assert_same_cell(cell, expected, names)
        assert_close_cell(cell, direct[key])
    return summary


def counts(answer):
    assert answer["counts"].keys() >= set(STATUSES)
    return {word: count for word, count in answer["counts"].items() if count}


def assert_has_keys(answer, **keys_of_type):
    types = {"whole": int, "number": int | float, "text": str, "list": list}
    for kind, keys in keys_of_type.items():
        for key in keys.split():
            assert isinstance(answer[key], types[kind]), key


@needs_build
def test_a_program_that_uses_every_public_name_builds_and_passes(prefix):
    build_against(prefix, ROOT / "tests/released")
    assert re.fullmatch(r"\d{3} checks, 0 false\n", output_of("build/released"))


def test_the_stored_files_are_those_that_the_release_wrote():
    pinned = dict(row.split()[::-1] for row in (DATA / "format1.sha256").read_text().splitlines())
    found = {
        str(file.relative_to(DATA)): hashlib.sha256(file.read_bytes()).hexdigest()
        for file in DATA.glob("format1*/**/*")
        if file.is_file()
    }
    assert found == pinned


@pytest.mark.parametrize("name", COUNTS)
def test_status_counts_the_result_and_its_journal(old_files, name):
    answer = run_json("status", f"{name}.result")
    assert counts(answer) == COUNTS[name]
    assert answer["cells"] == sum(COUNTS[name].values())
    assert answer["done"] == len(finished_cells(name))
    assert answer["running"] is False


@pytest.mark.parametrize("name", RESULTS)
def test_export_keeps_its_columns_and_gives_the_stored_numbers(old_files, name):
    with h5py.File(f"{name}.result") as file:
        axes = axes_of(file)
        factors = file["observe"][()] if "observe" in file else []
    columns = [*axes, "status", *MEASURES, "digits", "cond_status"]
    columns += [f"{measure}_at_{factor:g}" for measure in OBSERVED for factor in factors]
    cells = result_cells(f"{name}.result")
    header, *rows = csv.reader(run("export", f"{name}.result").stdout.splitlines())
    assert header[: len(columns)] == columns
    for row, place in zip(rows, places(axes), strict=True):
        cell = cells[key_of(place)]
        values = [*place.values(), STATUSES[cell["status"]], *(cell[each] for each in MEASURES)]
        values += [cell["digits"], STATUSES[cell["cond_status"]]]
        values += [value for measure in OBSERVED for value in cell.get(measure, [])]
        for text, value in zip(row[: len(columns)], values, strict=True):
            np.testing.assert_equal(text if isinstance(value, str) else float(text), value)

    # The result of the same job, made today, has the same columns.
    run("run", f"{name}.toml", "-o", "direct.h5")
    assert run("export", "direct.h5").stdout.split("\n")[0].split(",")[: len(columns)] == columns


@pytest.mark.parametrize(
    ("name", "error", "least_n"),
    [
        ("stored", 0.5, [5, 5]),
        ("axes", 1e-2, [None, 12]),
        ("cavity", 1e-2, [8, 12, 8, 12]),
        ("outline", 1e-2, [24]),
    ],
)
def test_best_keeps_its_keys_and_gives_stored_cells(old_files, name, error, least_n):
    with h5py.File(f"{name}.result") as file:
        axes = axes_of(file)
    cells = result_cells(f"{name}.result")
    rows = run_json("best", f"{name}.result", "--error", error)
    assert [row["N"] for row in rows] == least_n
    for row in rows:
        assert row.keys() >= {*axes, *MEASURES, "digits", "below_floor"}
        assert row["below_floor"] is False
        if row["N"] is not None:
            cell = cells[key_of({axis: row[axis] for axis in axes})]
            assert_same_cell(row, cell, [*MEASURES, "digits"])
            assert row["log10_error"] <= np.log10(error)


@pytest.mark.parametrize(
    ("name", "computed"),
    [("stored", 4), ("axes", 0), ("cavity", 4), ("outline", 0), ("two_jobs", 4)],
)
def test_a_study_goes_on_to_the_end_of_its_job(old_files, name, computed):
    assert assert_goes_on(name)["computed"] == computed


@pytest.mark.parametrize("name", COUNTS)
def test_a_study_is_extended_by_sizes_and_filaments(old_files, name):
    assert assert_goes_on(name, *EXTENSIONS[name])["computed"] > 0


@pytest.mark.parametrize(
    ("name", "sizes", "computed"),
    [("stored", "[5,6,7,8]", 0), ("cavity", "[8,12,16]", 4), ("two_jobs", "[10,14,18]", 0)],
)
def test_an_interrupted_run_resumes_without_a_flag(old_files, name, sizes, computed):
    old = finished_cells(name)
    summary = run_json("run", f"{name}.toml", f"--set=N={sizes}", "-o", f"{name}.result")
    assert (summary["reused"], summary["computed"]) == (len(old), computed)
    new = result_cells(f"{name}.result")
    for key, cell in old.items():
        assert_same_cell(new[key], cell, cell)


def test_stored_numbers_are_carried_on_and_not_solved_again(old_files):
    # Solving again could give the same bits. It could not give these.
    with h5py.File("cavity.result", "r+") as file:
        for name in [*MEASURES, *OBSERVED, "currents", "swing"]:
            file[name][...] = file[name][()] * (1 + 1e-9)
    assert assert_goes_on("cavity", *EXTENSIONS["cavity"])["reused"] == 8


@pytest.mark.parametrize("name", RESULTS)
def test_a_stored_job_gives_every_old_dataset_and_attribute_again(old_files, name):
    with h5py.File(f"{name}.result") as old:
        run("run", write_job(old.attrs["job"]), "-o", "new.h5")
        with h5py.File("new.h5") as new:
            assert set(new.attrs) >= set(old.attrs)
            assert axes_of(new) == axes_of(old)
            for key, theirs in old.items():
                ours = new[key]
                assert (ours.shape, ours.dtype) == (theirs.shape, theirs.dtype), key
                assert set(ours.attrs) >= set(theirs.attrs), key
                scales = [[list(d.keys()) for d in each.dims] for each in (ours, theirs)]
                assert scales[0] == scales[1], key


def test_solve_keeps_its_keys():
    cell = "shape={kind=circle,radius=8} N=3 rho_aux=5.5 rho_fil=10 measure=[insensitivity]"
    answer = run_json("solve", *(f"--set={each}" for each in cell.split()), "--at=9,1", "--ray=45")
    assert_has_keys(
        answer,
        whole="N digits",
        text="shape status cond_status cap regime",
        number=" ".join(MEASURES[:-1]) + " critical_aux log10_cond_law",
        list=" ".join(OBSERVED) + " observe asymptotic_currents currents swing sources points ray",
    )
    assert (answer["log10_offset"], answer["log10_reference_error"]) == (None, None)
    assert (answer["shape"], answer["filament"]) == ("circle(radius=8)", [10, 0])
    assert answer["currents"] == pytest.approx([1.380725803, -0.336238926, -0.336238926])
    assert answer["sources"][0] == pytest.approx([5.5, 0])
    for point in answer["points"] + answer["ray"]:
        assert_has_keys(point, number="x y scattered total reference Hx Hy")


def test_plan_and_run_keep_their_keys(old_files):
    plan = run_json("plan", "cavity.toml")
    assert_has_keys(
        plan,
        whole="cells matrices ranks threads most_digits",
        number="seconds core_seconds longest_seconds bytes_per_rank least_bytes_per_rank"
        " output_bytes",
    )
    assert (plan["cells"], plan["matrices"], len(plan["shapes"])) == (12, 6, 2)
    assert_has_keys(plan["shapes"][0], text="shape placement axis")
    assert plan["shapes"][0]["aux_range"] == [2, None]

    summary = run_json("run", "cavity.toml")
    assert_has_keys(summary, whole="cells computed reused", number="seconds")
    assert (summary["result"], counts(summary)) == ("cavity.h5", {"ok": 12})
