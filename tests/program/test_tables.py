"""`best` and `tune` with several errors, as text, JSON, CSV and LaTeX."""

import csv
import io
import re

import pytest
from conftest import ROOT, run, run_json, write_job
from made_result import AWKWARD_NAMES, made_result, save

DISC = 'shape = { kind = "circle", radius = 1 }\nfil_ratio = [2, inf]\n'
ERRORS = [1e-2, 2.5e-5]


@pytest.fixture(params=["best", "tune"])
def words(request):
    """A command, with a result or a job of several problems."""
    if request.param == "best":
        return ["best", save(made_result(n=[20, 40, 60], fil=[1.2, 2.0]))]
    return ["tune", write_job(DISC)]


def csv_rows(*words):
    text = run(*words, "--format", "csv").stdout
    return list(csv.DictReader(io.StringIO(text, newline="")))


def latex_rows(*words):
    lines = run(*words, "--format", "latex").stdout.splitlines()
    rows = [re.split(r"(?<!\\)&", line.removesuffix(r" \\")) for line in [lines[2], *lines[4:-2]]]
    assert lines[0] == r"\begin{tabular}{l" + "r" * (len(rows[0]) - 1) + "}"
    assert [lines[1], lines[3], *lines[-2:]] == [r"\hline"] * 3 + [r"\end{tabular}"]
    names = [name.strip() for name in rows[0]]
    return [dict(zip(names, map(str.strip, row), strict=True)) for row in rows[1:]]


def without_goal(row):
    return row and {
        k: without_goal(v) if k == "closest" else v for k, v in row.items() if k != "error"
    }


def test_each_error_gets_the_rows_that_it_gets_alone(words):
    rows = run_json(*words, "--error", "1e-2,2.5e-5")
    assert rows == run_json(*words, "--error", 1e-2, "--error", "2.5e-5, 0.01")
    for k, error in enumerate(ERRORS):
        assert {row["error"] for row in rows[k::2]} == {error}
        assert [without_goal(row) for row in rows[k::2]] == run_json(*words, "--error", error)
    assert rows[0]["N"] != rows[1]["N"]

    header, *lines = run(*words, "--error", "1e-2,2.5e-5").stdout.split("\n\n")[0].splitlines()
    shown = [dict(zip(header.split(), line.split(), strict=True)) for line in lines]
    expected = [(row["error"], str(row["N"] or "none")) for row in rows]
    assert [(float(row["error"]), row["N"]) for row in shown] == expected
    assert "error" not in run(*words, "--error", 1e-2).stdout.splitlines()[0].split()


def test_csv_has_the_values_of_json_with_all_their_digits(words):
    rows = run_json(*words, "--error", "1e-2,2.5e-5")
    for row, line in zip(rows, csv_rows(*words, "--error", "1e-2,2.5e-5"), strict=True):
        closest = row.pop("closest") or {}
        assert line["closest_N"] == str(closest.get("N", ""))
        assert line["notes"] == "; ".join(row.pop("notes"))
        for key, value in row.items():
            if isinstance(value, float):
                assert float(line[key]) == value
            elif value is None:
                assert line[key] in ("", "nan", "inf", "-inf")
            else:
                assert line[key] == str(value).lower()
    assert {line["error"] for line in csv_rows(*words, "--error", 1e-2)} == {"0.01"}


def test_latex_has_a_line_for_each_row(words):
    rows = run_json(*words, "--error", "1e-2,2.5e-5")
    lines = latex_rows(*words, "--error", "1e-2,2.5e-5")
    assert [line["target error"] for line in lines[:2]] == ["$10^{-2}$", r"$2.5\times10^{-5}$"]
    for row, line in zip(rows, lines, strict=True):
        assert line["$N$"] == (f"${row['N']}$" if row["N"] else "none")
        assert line[r"$\log_{10}\kappa$"] == (f"${row['log10_cond']:.2f}$" if row["N"] else "--")
        assert (line[r"$\rho_\mathrm{fil}/\rho_\mathrm{wall}$"] == r"$\infty$") == (
            row["fil_ratio"] == "inf"
        )


def test_latex_leaves_out_the_effort_and_has_one_size_of_the_ring(words):
    heads = set(latex_rows(*words, "--error", 1e-2)[0])
    assert not heads & {"digits", "matrices"}
    assert len(heads & {"depth $d$", "auxiliary size ratio"}) == 1
    assert {"digits", "aux_ratio"} <= set(csv_rows(*words, "--error", 1e-2)[0])


def test_a_name_stays_text_in_latex_and_in_a_spreadsheet():
    names = [*AWKWARD_NAMES, r"[1] *a--b ~|\input{x}", "-1", "inf"]
    words = ["best", save(made_result(shape=names, fil=[2.0])), "--error", 1]
    guarded = ["'" + name if name[0] in "=-" else name for name in names]
    assert [row["shape"] for row in csv_rows(*words)] == guarded

    commands = {"textbackslash": "\\", "textasciicircum": "^", "textasciitilde": "~"}
    commands |= {"textless": "<", "textgreater": ">", "textbar": "|"}
    shown = {f"\\{name}{{}}": character for name, character in commands.items()}
    shown |= {r"\texttt{\char34}": '"'} | {"\\" + c: c for c in "{}$&#_%"}
    shown |= {f"{{{c}}}": c for c in "[*`'-"}
    token = "|".join(map(re.escape, shown))
    for name, row in zip(names, latex_rows(*words), strict=True):
        assert not set(re.sub(token, "", row["shape"])) & set('\\{}$&#_%^~<>|[*"')
        assert re.sub(token, lambda found: shown[found[0]], row["shape"]) == name


def test_csv_has_a_column_for_the_charge_of_each_body():
    job = ROOT / "jobs/two_wire_line.toml"
    run("run", job, "-o", "r.h5")
    words = ["best", "r.h5", "--error", 1e-3]
    for row, line in zip(run_json(*words), csv_rows(*words), strict=True):
        assert [float(line[f"charge_at_{body}"]) for body in (1, 2)] == row["charge"]


def test_a_note_names_its_error_unless_it_holds_for_all():
    notes = run("best", save(made_result()), "--error", "1e-6,1e-13").stderr.splitlines()
    assert sum(note.startswith("mfsweep: left out") for note in notes) == 1
    (floor,) = [note for note in notes if "error_floor" in note]
    assert floor.startswith("mfsweep: an error of 1e-13 ")
    notes = run("best", "r.h5", "--error", "1e-6,0.5").stderr
    assert "mfsweep: for an error of 0.5: warning: " in notes


@pytest.mark.parametrize(
    ("options", "told"),
    [
        ("--error 1e-4,", "such as 1e-4,1e-8"),
        ("--error 1e-4;1e-6", "such as 1e-4,1e-8"),
        ("--error 1e-4,-6", "not its logarithm"),
        ("--error 1e-4 --format tex", "csv or latex"),
        ("--error 1e-4 --format csv --json", "not both"),
    ],
)
def test_a_bad_request_says_what_to_write(words, options, told):
    done = run(*words, *options.split(), status=2)
    assert told in done.stderr
    assert done.stdout == ""
