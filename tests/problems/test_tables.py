import datetime
import math
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from problems import ProblemError
from problems.tables.cells import to_numbers
from problems.tables.reading import read_table

NAMES = ["Höhe", "max stress"]
VALUES = [[1.5, -1234.5], [0, 0.002]]
CLEAN = "Höhe,max stress\n1.5,-1234.5\n0,2e-3\n"
GERMAN = "Höhe;max stress\n1,5;-1.234,5\n0;0,002\n"


@pytest.fixture
def read(tmp_path):
    """Write a table and read it. `content` is text, bytes, or a workbook as {sheet: rows}."""

    def read(content, names=NAMES, **options):
        """`content` is text, bytes, or a workbook as {sheet: rows}."""
        file = tmp_path / "results.csv"
        if isinstance(content, dict):
            book = openpyxl.Workbook(write_only=True)
            for title, rows in content.items():
                list(map(book.create_sheet(title).append, rows))
            book.save(file)
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(file, names, **options).values.tolist()

    return read


SAVED_AS = {
    "clean": CLEAN,
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "german excel": GERMAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac": CLEAN.replace("\n", "\r").encode("mac_roman"),
    "sep line": "sep=;\n" + GERMAN,
    "title and empty rows": "Study 3, May\n\nHöhe,max stress\n\n1.5,-1234.5\n,\n0,2e-3\n\n",
    "case and spaces": " HÖHE\xa0, Max_Stress \n 1.5 , −1234.5\n0,2D-3",
    "other columns": 'run,max stress,note,Höhe\na,"-1,234.5","two\nlines",1.5\nb,.002,,0\n',
    "quoted decimal commas": 'Höhe,max stress\n"1,5","-1234,5"\n0,"0,002"\n',
    "units in the header": CLEAN.replace("Höhe,max stress", "Höhe [mm],max stress (N/mm2)"),
    "units in a row": CLEAN.replace("stress\n", "stress\n1/s,N/mm2\n"),
    "joined files": "Höhe,max stress\n1.5,-1234.5\n# again\nHöhe,max stress\n0,2e-3\n",
    "full-width digits": CLEAN.replace("1.5", "１．５"),
    "markdown": "```\n|Höhe|max stress|\n|---|---|\n|1.5|-1234.5|\n|0|0.002|\n```",
    "an old header": "# max stress,Höhe\n\n" + CLEAN,
    "an old header below": CLEAN.replace("stress\n", "stress\n# max stress,Höhe\n"),
    "an old header in xlsx": {"s": [["# max stress", "Höhe"], NAMES, *VALUES]},
    "a unit of 1": CLEAN.replace("stress\n", "stress\n[mm],[1]\n"),
    "savetxt": "# Höhe max_stress\n1.500e+00 -1.2345e+03\n0.000e+00 2.000e-03\n",
    "savetxt with other commas": "# Höhe, max stress\n1.5 -1234.5\n0 0.002\n",
    "a counting column": "# Höhe max_stress\n1 1.5 -1234.5\n2 0 0.002\n",
    "comsol": "% Model: a.mph\n% Höhe (mm)    max stress (N/m^2)\n1.5    -1234.5\n0    0.002\n",
    "comsol csv": "% Model,a.mph\n% Höhe (mm),max stress (MPa)\n1.5,-1234.5\n0,0.002\n",
    "ansys": "#\n# ,P1 - max stress [MPa],P10 - Höhe [mm]\n#\nName,P10,P1\nUnits,mm,MPa\n"
    "DP 0,1.5,-1234.5\nDP 1,0,0.002\n",
    "xlsx": {"notes": [["read me"]], "runs": [["Study"], [], NAMES, ["1,5", -1234.5], VALUES[1]]},
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_form_gives_the_same_numbers(read, form):
    assert read(SAVED_AS[form]) == VALUES


@pytest.mark.parametrize(("name", "page"), [("масса", "cp1251"), ("質量", "cp932")])
def test_the_names_settle_the_code_page(read, name, page):
    assert read(f"x;{name}\n1;2,5\n".encode(page), ["x", name]) == [[1, 2.5]]


def test_names_that_differ_only_in_case_stay_apart(read):
    assert read("D,d\n1,2\n", ["d", "D"]) == [[2, 1]]


def test_a_missing_result_is_nan(read):
    assert np.isnan(read("a,b\n1,\n2,NaN\n3,#N/A\n4\n", ["a", "b"])).tolist() == [[0, 1]] * 4


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("a,b\n1.234,1\n", {}, 1.234),
        ("a;b\n1.234;1\n2,5;1\n", {}, 1234),
        ("a;b\n1,234;0,5\n", {}, 1.234),
        ("a;b\n1.234;1\n", {"decimal": ","}, 1234),
        ("a;b\n1.234;1\n", {"decimal": "."}, 1.234),
    ],
)
def test_a_mark_before_three_digits_needs_evidence(read, text, options, expected):
    assert read(text, ["a", "b"], **options)[0][0] == expected


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.booleans())
def test_a_number_survives_either_decimal_mark(numbers, comma):
    numbers = [*numbers, 0.5]
    cells = {i: repr(v).replace(".", ",") if comma else repr(v) for i, v in enumerate(numbers)}
    assert to_numbers({"a": cells}, None, ";") == [numbers]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a;b\n1;2\n1.234;5\n", "row 3, column 'a': '1.234' could be 1.234 or 1234"),
        ("a;b\n1.234;0,5\n", "row 2, column 'a': '1.234' could be"),
        ("title\na,b\n1,2 kg\n", "row 3, column 'b': '2 kg' is not a finite number"),
        ("a,b\n1,10²\n", "row 2, column 'b': '10²' is not a finite number"),
        ("a,b\n1,1e999\n", "not a finite number"),
        ("a,b\n1,5,2,5\n", "row 2 has a value in column 4.*semicolons"),
        ("a b c\n1 2\n", "row 2 lacks a cell"),
        ('a,b,note\n1,2,"open\n3,4,x\n', "row 2 opens a quote"),
        ("run,a,b\nx,1,2\nMean,1,2\n", r"row 3 \('Mean'\) is a summary"),
        ("a,b\n1,2\n# b,a\n3,4\n", "rows 1 and 3 are rival headers"),
        ("# b a\n# a b\n1.5 2.5\n", "rows 1 and 2 are rival headers"),
        ("# a b\n1.5 2.5 3.5\n", "is a header"),
        ("a,b,b\n1,2,3\n", "columns 2 and 3 could both be 'b'"),
        ("a,b (min),b (max)\n1,2,3\n", "columns 2 and 3 could both be 'b'"),
        ("a,bb\n1,2\n", "row 1, the header, has no column 'b'. Is it 'bb'"),
        ("", "Expected one with the columns a, b"),
        (b"\xd0\xcf\x11\xe0", "Save it as plain xlsx"),
        (b"PK\x03\x04 cut short", "damaged"),
        ({"s": [["a", "b"], [1, datetime.date(2024, 5, 1)]]}, "row 2, column 'b'.*is a date"),
        ({"s": [["a", "b"], [1, True]]}, "row 2, column 'b': 'True'"),
        ({"old": [["a", "b"]], "new": [["a", "b"]]}, "Choose with `sheet:`"),
    ],
)
def test_what_is_ambiguous_or_broken_is_named(read, content, message):
    with pytest.raises(ProblemError, match=f"results.csv: .*{message}"):
        read(content, ["a", "b"])


def test_a_sheet_can_be_chosen(read):
    book = {"old": [["a"], [1]], "new": [["a"], [math.pi]]}
    assert read(book, ["a"], sheet="new") == [[pytest.approx(math.pi)]]


def test_the_size_limits(read, tmp_path):
    assert len(read("a\n" + "1\n" * 10_000, ["a"])) == 10_000
    with pytest.raises(ProblemError, match="over 10,000 rows"):
        read("a\n" + "1\n" * 10_001, ["a"])
    with (large := tmp_path / "large.csv").open("wb") as stream:
        stream.truncate(10**9)
    with pytest.raises(ProblemError, match=r"1,000\.0 MB, over the limit of 20 MB"):
        read_table(large, ["a"])
    with zipfile.ZipFile(large, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", bytes(21_000_000))
    with pytest.raises(ProblemError, match="MB unpacked, over the limit"):
        read_table(large, ["a"])
