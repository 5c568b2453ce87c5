"""Whatever a spec holds, it gives a valid model or a spec error."""

import tomllib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geomgen import SpecError, load_spec
from geomgen.spec.values import value_rows
from geomgen.workflow.job import Job
from tests.support import CANTILEVER, write_spec

ODD_VALUES = st.sampled_from(
    [
        0,
        -1,
        1,
        2,
        3,
        0.5,
        1e-9,
        -1e-9,
        89.9,
        90,
        180,
        360,
        1e9,
        10**30,
        1e308,
        float("nan"),
        float("inf"),
        True,
        None,
        "",
        " ",
        "1 m",
        "0,5 кН",
        "1,250",
        "top",
        "L50x5",
        "tube 1x9",
        "\0",
        "../x",
        [],
        {},
        [0],
        [0, 0],
        [0, 0, 0],
        [1, 1],
        [[1]],
        [{}],
        {"a": 1},
    ]
)
SMALL = {
    "hyperboloid": {"geometry.generators": 5},
    "tower": {"geometry.generators": 5, "analysis": {}, "mesh.divisions": 1},
    "space-grid": {"geometry.span": [9000, 9000]},
}


def changes_to(spec):
    keys = sorted(
        {".".join(row.key[:end]) for row in value_rows(spec) for end in range(1, len(row.key) + 1)}
    )
    return st.dictionaries(st.sampled_from(keys), ODD_VALUES, min_size=1, max_size=2)


@pytest.mark.parametrize("template", ["frame", *SMALL])
@settings(max_examples=150)
@given(data=st.data())
def test_a_lattice(template, data):
    base = (
        load_spec(tomllib.loads(CANTILEVER))
        if template == "frame"
        else load_spec(template, SMALL[template])
    )
    try:
        model = Job(load_spec(base, data.draw(changes_to(base)))).model
    except SpecError as error:
        assert str(error)
    else:
        assert np.isfinite(model.nodes).all() and model.frame.lengths.min() > 0
        assert model.blocks[0].nodes.max() < len(model.nodes)


@pytest.mark.slow
@pytest.mark.parametrize("template", ["ball-node-test", "stele", "bracket"])
@settings(max_examples=40)
@given(data=st.data())
def test_a_solid(template, data):
    base = load_spec(template)
    try:
        geometry = Job(load_spec(base, data.draw(changes_to(base)))).summary()["geometry"]
    except SpecError as error:
        assert str(error)
    else:
        assert geometry["volume"] > 0


@settings(max_examples=200)
@given(start=st.integers(0, len(CANTILEVER)), length=st.integers(0, 9), junk=st.binary(max_size=6))
def test_a_mangled_file(tmp_path, start, length, junk):
    path = write_spec(tmp_path, "")
    path.write_bytes(CANTILEVER.encode()[:start] + junk + CANTILEVER.encode()[start + length :])
    try:
        assert Job(path).model.element_count > 0
    except SpecError as error:
        assert str(error)
