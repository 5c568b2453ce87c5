import pytest

from geomgen import SpecError
from geomgen.studies.sweep.grid import sweep_grid


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1, 2.5,7", [1, 2.5, 7]),
        ("600:1000:200,50", [600, 800, 1000, 50]),
        ("0.3:-0.1:-0.1", [0.3, 0.2, 0.1, 0, -0.1]),
        ("1 m:2 m:500 mm", ["1 m", "1.5 m", "2 m"]),
        ("20:30:5 m", ["20 m", "25 m", "30 m"]),
        ("12,5 м;13 м", ["12,5 м", "13 м"]),
        ("7,5:8,5:0,5 м;", ["7.5 м", "8 м", "8.5 м"]),
        ("1:2:1,5:6:1", [1, 2, 5, 6]),
        ("L90x6,tube 159x6", ["L90x6", "tube 159x6"]),
        ('[0, 0, "1,5 kN"],[0,1,0]', [[0, 0, "1,5 kN"], [0, 1, 0]]),
        ("true,false", [True, False]),
        ("160x10,208x14", ["160x10", "208x14"]),
    ],
)
def test_lists_and_ranges(text, values):
    assert sweep_grid([f"key={text}"]) == [{"key": value} for value in values]


@pytest.mark.parametrize(
    ("vary", "cause"),
    [
        ([], "what to vary"),
        (["key"], "key=a,b,c"),
        (["key=1,,2"], "key=a,b,c"),
        (["key=20,25,30 m"], "each its unit"),
        (["key=12,5 м"], "semicolons"),
        (["key=7,5:9:0,5 м"], "semicolon"),
        (["key=7:9,5:1"], "semicolon"),
        (["key=1:5"], "start:stop:step"),
        (["key=1:5:-1"], "does not lead"),
        (["key=1:5:0"], "does not lead"),
        (["key=1,2", "key=3"], "twice"),
        (["key=1:1e15:1"], "limit is 10,000"),
        ([f"k{i}=1:100:1" for i in range(9)], "limit is 10,000"),
    ],
)
def test_doubtful_values_are_refused(vary, cause):
    with pytest.raises(SpecError, match=cause):
        sweep_grid(vary)


@pytest.mark.parametrize(
    "content",
    [
        b"a.b (m),c\n1.5,L90x6\n2,L100x8\n",
        "Опыт 3\r\n\r\na.b, m;c;\r\n1,5;L90x6;\r\n;;\r\n2;L100x8;\r\n".encode("cp1251"),
    ],
)
def test_rows_from_a_file_cross_with_a_list(tmp_path, content):
    (tmp_path / "rows.csv").write_bytes(content)
    grid = sweep_grid(["d=1,2"], tmp_path / "rows.csv")
    rows = [{"a.b": "1.5 m", "c": "L90x6"}, {"a.b": "2 m", "c": "L100x8"}]
    assert grid == [row | {"d": d} for row in rows for d in (1, 2)]


def test_one_column_with_decimal_commas(tmp_path):
    (tmp_path / "rows.csv").write_text("a.b\n1,5\n2,250\n")
    assert sweep_grid([], tmp_path / "rows.csv") == [{"a.b": 1.5}, {"a.b": 2.25}]


@pytest.mark.parametrize("other", ["7500,5", "7.500,5", "7 500,5"])
def test_a_point_among_decimal_commas_may_mark_thousands(tmp_path, other):
    (tmp_path / "rows.csv").write_text(f"a;c\n2.000;{other}\n")
    with pytest.raises(SpecError, match=r"line 2: a = '2\.000': ambiguous"):
        sweep_grid([], tmp_path / "rows.csv")
