import contextlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from geomgen.errors import SolverError
from geomgen_calculix.reading.dat import read_dat
from geomgen_calculix.reading.frd import read_frd

NODES = np.array([[0.0, -1.5, 2.0], [-10.0, -0.25, 3e5]])
MOVED = np.array([[-1.23456e-3, -6.54321e-12, 1.0], [2.5, 7.0, -8e10]])


def frd(width=10, exponent=2):
    """Typed out from the format's description, in each of its dialects."""

    def value(number):
        mantissa, power = f"{number:.5E}".split("E")
        return f"{mantissa}E{int(power):+0{exponent + 1}d}".rjust(12)

    def rows(values):
        return [f" -1{i:{width}}" + "".join(map(value, row)) for i, row in enumerate(values, 1)]

    form = int(width == 10)
    lines = [
        "    1C",
        f"    2C{2:30}{form:38}",
        *rows(NODES),
        " -3",
        f"    3C{1:30}{form:38}",
        f" -1{1:{width}}   11    0    1",
        f" -2{2:{width}}{1:{width}}",
        " -3",
        "    1PSTEP                         1           1           1",
        f"  100CL  101 1.000000000{2:12}{0:22}{1:5}{form:12}",
        " -4  DISP        4    1",
        " -5  D1          1    2    1    0",
        *rows(MOVED),
        " -3",
        " 9999",
    ]
    return "\n".join(lines) + "\n"


def read(folder, content):
    path = folder / "job.frd"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [b.cells() if b.name == "ELEMENTS" else b.at_nodes(2, 3) for b in read_frd(path)]


@pytest.mark.parametrize("width", [5, 10])
@pytest.mark.parametrize("exponent", [2, 3])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_every_dialect_gives_the_same_numbers(width, exponent, newline, tmp_path):
    nodes, cells, moved = read(tmp_path, frd(width, exponent).replace("\n", newline))
    assert np.array_equal(nodes, NODES) and np.array_equal(moved, MOVED)
    assert cells == {0: [1, 0]}


def test_a_file_cut_anywhere_is_rejected(tmp_path):
    text = frd()
    for length in range(len(text) - 1):
        with pytest.raises(SolverError):
            read(tmp_path, text[:length])


def test_a_lost_row_and_nan_are_rejected(tmp_path):
    lines = frd().splitlines(keepends=True)
    with pytest.raises(SolverError, match="lacks rows"):
        read(tmp_path, "".join(lines[:-3] + lines[-2:]))
    with pytest.raises(SolverError, match="not finite"):
        read(tmp_path, frd().replace("7.00000E+00", "        NaN"))


PIECES = st.binary(max_size=6) | st.text("0123456789-+E. \n", max_size=14).map(str.encode)
EDITS = st.lists(st.tuples(st.integers(0, 700), st.integers(0, 14), PIECES), min_size=1, max_size=4)


@settings(derandomize=True, database=None, deadline=None, max_examples=300)
@given(EDITS, st.sampled_from([2, 3]))
def test_mangled_text_gives_finite_numbers_or_a_clear_error(tmp_path_factory, edits, exponent):
    content = frd(exponent=exponent).encode()
    for at, removed, added in edits:
        content = content[:at] + added + content[at + removed :]
    with contextlib.suppress(SolverError):
        found = read(tmp_path_factory.getbasetemp(), content)
        assert all(isinstance(each, dict) or np.isfinite(each).all() for each in found)


def test_printed_numbers_may_lack_the_e(tmp_path):
    path = tmp_path / "job.dat"
    path.write_text(
        "\n displacements (vx,vy,vz) for set NALL and time  0.2000000E+01\n\n"
        "         1 -1.500000-101  2.000000E+00  0.000000E+00\n"
    )
    (table,) = read_dat(path)
    assert table.time == 2 and table.at_nodes(1).tolist() == [[-1.5e-101, 2, 0]]
    with pytest.raises(SolverError, match="lack nodes"):
        table.at_nodes(2)
