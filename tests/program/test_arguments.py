"""What all commands share: help, version, bad arguments and failed output."""

import re

import pytest
from conftest import ROOT, run

COMMANDS = re.findall(r"^\| \[`(\w+)`\]", (ROOT / "docs/commands.md").read_text(), re.M)


def test_the_help_and_the_manual_list_the_same_commands():
    listed = run("--help").stdout.split("Commands:\n")[1].split("\n\n")[0]
    assert sorted(re.findall(r"^  (\w+) +\w", listed, re.M)) == sorted(COMMANDS)


@pytest.mark.parametrize("name", COMMANDS)
def test_every_command_has_examples_and_every_option_is_in_the_manual(name):
    options, examples = run(name, "--help").stdout.split("Examples:")
    assert f"mfsweep {name}" in examples
    manual = "".join(page.read_text() for page in (ROOT / "docs").glob("*.md"))
    flags = re.findall(r"^  (?:-\w,)?(--[\w-]+)", options, re.M)
    assert [flag for flag in flags if flag not in manual] == []


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_every_help_fits_100_columns_and_names_pages_that_exist(name):
    text = run(*name.split(), "--help").stdout
    assert max(map(len, text.splitlines())) <= 100
    pages = re.findall(r"docs/[\w-]+\.md", text)
    assert pages
    for page in pages:
        assert name in (ROOT / page).read_text(), page


def test_version():
    assert re.fullmatch(r"mfsweep \d+\.\d+\.\d+\n", run("--version").stdout)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "a command is needed"),
        (["plto"], 'did you mean "plot"?'),
        (["--verison"], 'did you mean "--version"?'),
        (["xyz"], "use run, solve"),
        (["doctor", "--jsno"], 'did you mean "--json"?'),
        (["doctor", "extra"], 'unexpected argument "extra"'),
        (["script", "slurm", "a.toml", "--node", "2"], 'did you mean "--nodes"?'),
        (["script", "slurm", "a.toml", "--time", "1:00:00"], "--nodes is required"),
        (["script", "slurm", "a.toml", "--time", "1:00:00", "--nodes", "two"], "--nodes"),
    ],
)
def test_bad_arguments(arguments, message):
    result = run(*arguments, status=2)
    assert message in result.stderr
    assert result.stdout == ""


def test_one_rank_answers_under_mpirun():
    assert run("run", "a.toml", "--frsh", ranks=3, status=2).stderr.count("did you mean") == 1
    assert run("--version", ranks=3).stdout.count("mfsweep") == 1


@pytest.mark.parametrize("name", ["--help", "doctor"])
def test_a_failed_write_to_standard_output_is_status_1(name):
    with open("/dev/full", "w") as full:
        assert "No space left" in run(name, stdout=full, status=1).stderr
