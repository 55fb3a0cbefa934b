"""Formulas mean what they mean in Python, and give shapes."""

import random

import pytest
from conftest import run, run_json, write_job


def random_text(draw, depth=2):
    """Signs, numbers and operators in a row, so that only precedence groups them."""

    def operand():
        signs = "".join(draw.choices("+-", k=draw.choice([0, 0, 1, 2])))
        if depth and draw.random() < 0.2:
            return f"{signs}({random_text(draw, depth - 1)})"
        return signs + draw.choice(["2.", "3.", "0.5", "1.25", ".75", "11e-1"])

    text = operand()
    for _ in range(draw.randint(1, 4)):
        text += draw.choice(["+", " - ", "*", "/", "**", "**"]) + operand()
    return text


def test_precedence_is_pythons():
    draw = random.Random(24)
    values = {}
    while len(values) < 200:
        text = random_text(draw)
        try:
            value = eval(text)
        except (OverflowError, ZeroDivisionError):
            continue
        # Python's complex numbers have a negative zero, and so other values on a branch cut.
        if isinstance(value, float) and 1e-3 < abs(value) < 1e3:
            values[text.replace("**", draw.choice(["**", "^"]))] = value
    job = write_job(
        "".join(
            f'[[shape]]\nname = "{n}"\nkind = "polar"\nr = "{text}"\n'
            for n, text in enumerate(values)
        )
    )
    for shape, (text, value) in zip(run_json("shape", job), values.items(), strict=True):
        assert shape["modes"] == [[1, pytest.approx(value, rel=1e-10), 0]], text


def test_a_bad_shape_is_marked():
    refused = run("shape", "--set=shape.kind=polar", "--set=shape.r=1+coss(t)", status=2)
    assert refused.stderr.endswith('did you mean "cos"?\n    1+coss(t)\n      ^\n')


def test_shapes_from_python_are_stored_and_resumed():
    from package import mfsweep  # skips this test alone if the build has no package

    keys = {"N": 20, "aux_depth": 0.1, "fil_ratio": 2}
    shapes = [
        {"kind": "ellipse", "a": 2, "b": 1},
        {"kind": "curve", "z": "2*cos(t) + i*sin(t)"},
        {"kind": "circle", "radius": 1.5},
        {"kind": "polar", "r": 1.5},
    ]
    for _ in range(2):
        maps = mfsweep.sweep(shape=shapes, output="a.h5", **keys)
        assert list(maps["shape"].values[1::2]) == ["curve(z=2*cos(t) + i*sin(t))", "polar(r=1.5)"]
        errors = maps.log10_error.values.ravel()
        assert list(errors[1::2]) == list(errors[::2])
