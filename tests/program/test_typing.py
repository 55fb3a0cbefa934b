"""Numbers in a job, typed as other languages spell them."""

import pytest
from conftest import run, run_json, write_job

JOB = {"N": "20", "aux_ratio": "0.8", "fil_ratio": "2", "shape": '{ kind = "circle", radius = 1 }'}
RANGE = "{ from = 20, to = 100, step = 10 }, or with count"


def job(**changes):
    return write_job("".join(f"{key} = {value}\n" for key, value in (JOB | changes).items()))


@pytest.mark.parametrize(
    ("key", "value", "advice"),
    [
        *[
            ("fil_ratio", value, "write inf")
            for value in ["Inf", "INF", "Infinity", "np.inf", '"inf"', "[2, Inf]", "float('inf')"]
        ],
        *[
            ("N", value, RANGE)
            for value in ["20:10:100", "10:10:50", "20:100", "[20:10:100]", "20..100", '"20:100"']
        ],
        ("aux_ratio", "0.5:0.1:0.9", RANGE),
        ("aux_ratio", "linspace(0.5, 0.9, 5)", RANGE),
        ("N", "np.arange(20, 100, 10)", RANGE),
        ("N", "logspace(1, 3, 5)", 'spacing = "log"'),
        ("shape", '{ kind = "circle", radius = 1:0.5:3 }', RANGE),
        ("phi_fil", "pi/2", "no arithmetic"),
        ("aux_ratio", "2/3", "no arithmetic"),
    ],
)
def test_the_refusal_gives_the_spelling_of_a_job(key, value, advice):
    in_file = run("plan", job(**{key: value}), status=2).stderr
    by_set = run("plan", job(), "--set", f"{key}={value}", status=2).stderr
    for message in (in_file, by_set):
        assert advice in message
        assert "a word needs quotes" not in message


@pytest.mark.parametrize("word", ["dirichlet", "range_1", "data/wall.csv", "neumann # Inf 1:2"])
def test_a_word_still_needs_quotes(word):
    assert "a word needs quotes" in run("plan", job(wall=word), status=2).stderr


def test_whole_numbers_may_carry_roundoff():
    star = '{{ kind = "star", radius = 1, amplitude = 0.05, arms = {} }}'
    run("run", job(N="[16, 32]", probes=64, precision=[32], shape=star.format(3)))
    rounded = job(
        N="[15.999999999999998, 32.00000000000001]",
        probes=63.99999999999999,
        precision=[32.00000000000001],
        shape=star.format(3.0000000000000004),
    )
    assert run_json("run", rounded)["computed"] == 0
    assert "32.000001" in run("plan", job(N=32.000001), status=2).stderr
    assert "repeated" in run("plan", job(N=[32, 32.00000000000001]), status=2).stderr
