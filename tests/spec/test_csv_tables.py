import csv

import pytest

from geomgen import SpecError
from geomgen.output.csv_files import write_csv
from geomgen.spec import csv_tables
from geomgen.spec.csv_tables import read_table

CLEAN = "name,x,y\nбалка,1.5,2000\nстойка,-0.25,1.25\n"


def read(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_table(path, ["x", "y"], ["name"])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.encode("cp1251"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        "name;x;y\nбалка;1,5;2 000\nстойка;-0,25;1,250\n",
        'name,x,y\nбалка,"1,5",2000\nстойка,"-0,25","1,25"\n',
        "sep=;\nNodes, second draft;;\n;;\n\n"
        " Y ; NAME ;X;\n2000; балка ;1.5;\n;;\n1.25;стойка;-0.25\n",
        "name;x, m;y (cm)\nбалка;0,0015;200\nстойка;-0,25 мм;0,125\n",
    ],
)
def test_files_as_people_save_them(tmp_path, content):
    table = read(tmp_path, content)
    assert table.texts("name") == ["балка", "стойка"]
    assert table.numbers("x", "mm") == pytest.approx([1.5, -0.25])
    assert table.numbers("y", "mm") == pytest.approx([2000, 1.25])


def test_western_code_page(tmp_path):
    table = read(tmp_path, "name,x,y\nTräger L125×8,1,2\n".encode("cp1252"))
    assert table.texts("name") == ["Träger L125×8"]


def test_numbers_with_no_header(tmp_path):
    assert read(tmp_path, "1;2,5\n3;4\n").numbers("y").tolist() == [2.5, 4]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("x;y\n1,250;2\n", "line 2: x = '1,250'.*ambiguous"),
        ("x;y\n1.250;2,5\n", "ambiguous"),
        ("x,y\n1,5,2,5\n", "line 2: a cell has no heading"),
        ("x,y\n,2\n", "line 2: x = ''"),
        ("x,y\nnan,2\n", "give a number"),
        ("x,z\n1,2\n", "no column 'y'"),
        ("x,y,nmae\n1,2,a\n", "Did you mean 'name'"),
        ("x,y,X\n1,2,3\n", "two columns"),
        ("x (kg),y\n1,2\n", "kg cannot be converted"),
        ("x,y\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04...", "workbook"),
    ],
)
def test_doubtful_files_name_the_cause(tmp_path, content, cause):
    with pytest.raises(SpecError, match=cause):
        read(tmp_path, content).numbers("x", "mm")


def test_an_oversized_file_is_refused_unread(tmp_path):
    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(csv_tables.MAX_BYTES + 1)
    with pytest.raises(SpecError, match="limit of 100 MB"):
        read_table(tmp_path / "big.csv", ["x"])


def test_written_text_never_starts_a_formula(tmp_path):
    texts = ["=1+1", "+7", "-x", "@SUM(A1)", " =2", "a;=3", 'say "hi",\nthen', "имя"]
    write_csv(tmp_path / "out.csv", ["text", "number"], [(text, -1.5) for text in texts])
    with (tmp_path / "out.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["text"] for row in rows] == [
        "'=1+1",
        "'+7",
        "'-x",
        "'@SUM(A1)",
        "' =2",
        "a;'=3",
        *texts[6:],
    ]
    assert {row["number"] for row in rows} == {"-1.5"}


def test_an_undecodable_file_names_the_code_page(tmp_path):
    path = tmp_path / "nodes.csv"
    path.write_bytes(b"x,y,z\n0,0,\x81\n")
    with pytest.raises(SpecError, match="not text in cp1252"):
        read_table(path, ("x", "y", "z"))
