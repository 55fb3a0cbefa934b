"""What the program says about a beginner's likely mistakes."""

import re

import pytest
from conftest import run, write_job
from scenes import sets

DISC = ["shape={kind=circle,radius=1}", "rho_fil=2"]
METHOD = ["N=20", "aux_depth=0.5"]
NEUMANN = 'a conductor needs wall = "dirichlet"'
FLOATING = "body 2 has no data, so it floats"


def wires(first, second, *settings):
    """Solves two discs with these keys of their own."""
    bodies = f"{{kind=circle,radius=1,x=-2{first}}},{{kind=circle,radius=1,x=2{second}}}"
    return run("solve", *sets(f"shape={{body=[{bodies}]}}", *METHOD, *settings))


@pytest.mark.parametrize(
    ("first", "second", "settings", "notices"),
    [
        (",data=1", ",data=-1", [], [NEUMANN]),
        (",data=1", ",data=-1", ["wall=neumann"], [NEUMANN]),
        (",data=1,wall=dirichlet", ",data=0", [], [NEUMANN]),
        (",data=1,wall=dirichlet", ",data=1,wall=neumann", [], []),
        (",data=1,wall=dirichlet", "", [], []),
        (",data=1", "", ["wall=dirichlet"], [FLOATING]),
        (",data=1", ",data=0", ["wall=dirichlet"], []),
    ],
)
def test_a_charge_that_is_no_capacitance_gets_a_notice(first, second, settings, notices):
    for measure, expected in (("[charge]", notices), ("[]", [])):
        said = wires(first, second, *settings, f"measure={measure}").stderr
        assert [notice for notice in (NEUMANN, FLOATING) if notice in said] == expected


def test_the_heading_names_the_walls_the_data_and_the_floating_bodies():
    def heading(*keys):
        return wires(*keys).stdout.split("\n\n")[0]

    grounded = heading(",data=1", ",data=0", "wall=dirichlet")
    assert "2 bodies, dirichlet walls" in grounded
    assert "data = 1 on body 1, data = 0 on body 2" in grounded
    assert "floating" not in grounded
    assert re.search("^floating.*: body 2$", heading(",data=1", "", "wall=dirichlet"), re.M)
    mixed = heading(",data=1,wall=dirichlet", "")
    assert "2 bodies, dirichlet and neumann walls" in mixed
    assert mixed.splitlines()[2:] == ["dirichlet wall: body 1", "neumann wall: body 2"]


@pytest.mark.parametrize("given", METHOD)
def test_a_missing_key_of_the_method_points_to_the_commands_that_find_it(given):
    said = run("solve", *sets(*DISC, given), status=2).stderr
    assert all(words in said for words in ("is missing", "mfsweep tune", "mfsweep solve --error"))


def test_several_shapes_for_solve_point_to_bodies():
    def refusal(setting):
        return run("solve", *sets(*DISC, *METHOD, setting), status=2).stderr

    assert "[[shape.body]]" in refusal("shape.radius=[0.5,1]")
    assert "[[shape.body]]" not in refusal("N=[20,30]")


def test_one_of_a_thing_is_singular():
    write_job('N = 20\naux_depth = 0.5\nrho_fil = 2\nshape = {kind = "circle", radius = 1}')
    commands = [("plan", "job.toml"), ("run", "job.toml"), ("status", "job.h5")]
    for words in commands:
        answer = run(*words, threads=1)
        said = answer.stdout + answer.stderr
        assert re.search(r"\b1 (cell|matrix)\b", said)
        assert not re.search(r"\b1 (cells|matrices|ranks|threads)", said)
